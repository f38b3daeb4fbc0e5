"""A year's worth is log v' K w, less its value with every rate at its mean over the fitted years.

w and v are the structure and reproductive value of that mean year. So a year is judged by what it does for the long
run (Tuljapurkar 1990), and many seedlings count for less than as many adults.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Tables
from vitalaxes.jobs.cases import Setting
from vitalaxes.jobs.present import at_present_density
from vitalaxes.population import mixtures
from vitalaxes.population.environment import Environment, YearSource
from vitalaxes.population.model import TINY, Population
from vitalaxes.population.plain import Year
from vitalaxes.population.projection import Run
from vitalaxes.progress import track
from vitalaxes.questions.good_years.keys import GoodYears
from vitalaxes.spec.vital_rate import CROWDING
from vitalaxes.summaries import quantiles

MOST_STEPS, SETTLED = 2000, 1e-6


def _as_observed(setting: Setting, environment: Environment) -> Population:
    """At the present density, with no catastrophes, and meeting the covariates that a projection holds constant."""
    study, population = setting.population.study, at_present_density(setting, environment)
    held = {*setting.population.cycle.density, *([CROWDING] if study.recruitment else [])}
    recorded = set(study.covariates(study.fitted)) - held
    values = {key: own for key, own in population.parameters.values.items() if key not in recorded}
    return replace(population, parameters=replace(population.parameters, values=values), effects=())


def _fitted_years(
    population: Population, environment: Environment, run: Run, years: list[int]
) -> list[dict[str, Floats]]:
    """For each draw, the inputs as (year, trajectory). Trajectories differ only in their place or site."""
    disturbance = population.cycle.disturbance
    names = set(population.inputs({})) | ({disturbance.since} if disturbance else set())
    fixed = replace(environment, selection="kernel", weather=(), series={disturbance.name: 0.0} if disturbance else {})
    sources = [YearSource(population, replace(fixed, period=(year,)), sorted(names), run.seed) for year in years]
    draws = []
    for draw in range(population.parameters.draws):
        met = [source.each_year(draw, run.trajectories, 1)[0] for source in sources]
        inputs = {key: np.array([own[key] for own in met]) for key in names}
        draws.append(inputs | ({disturbance.name: 1.0 * (inputs[disturbance.since] == 0)} if disturbance else {}))
    return draws


def _settled(move: Callable[[Floats], Floats], vector: Floats) -> Floats:
    """Damped, in case the life cycle is periodic."""
    for _ in range(MOST_STEPS):
        moved = move(vector)
        vector, before = (vector + 3 * moved / np.maximum(moved.sum(axis=0), TINY)) / 4, vector
        if np.abs(vector - before).sum(axis=0).max() < SETTLED:
            break
    return vector


def _worths(year: Year, value: Floats) -> list[Floats]:
    """For each flow: the value of one that takes it, from each size."""
    slices = year.population.slices
    return [np.einsum("it,ijt->jt", value[slices[flow.target]], sizes) for flow, _, sizes in year.parts()]


def _moved_back(year: Year, value: Floats) -> Floats:
    earlier = np.zeros_like(value)
    for (flow, weight, _), worth in zip(year.parts(), _worths(year, value), strict=True):
        earlier[year.population.slices[flow.source]] += weight * worth
    return earlier


def _shares(
    population: Population, means: mixtures.Means, draw: int, inputs: dict[str, Floats], mean_year: Year, value: Floats
) -> dict[str, Floats]:
    """What each rate adds to each year's worth."""
    years, width = next(iter(inputs.values())).shape
    flat = {key: own.ravel() for key, own in inputs.items()}
    flat |= {key: np.tile(own[draw], years) for key, own in means.values.items()}
    year = Year(population, draw, flat, np.tile(mean_year.numbers, years))
    worths = _worths(year, np.tile(value, years)), [np.tile(own, years) for own in _worths(mean_year, value)]
    rates, steps = mixtures.rates_of(population), population.cycle.transitions

    def worth_with(taken: frozenset[str]) -> Floats:
        flows = population.once(
            ("mixed", taken), lambda: mixtures.flows_from(population, mixtures.mixed(means.rates, rates, taken))
        )
        total = sum(
            np.sum(
                year.value(flow.weight)
                * (own if step.size in taken else mean)
                * year.numbers[population.slices[flow.source]],
                axis=0,
            )
            for flow, step, own, mean in zip(flows, steps, *worths, strict=True)
        )
        return np.log(np.maximum(total, TINY)).reshape(years, width).mean(axis=1) / population.study.step

    return mixtures.split(means.varying, worth_with)


def good_years(setting: Setting, spec: GoodYears) -> Tables:
    environment = setting.cycling((5, 15) if setting.population.cycle.disturbance else None)
    setting.population = _as_observed(setting, environment)
    population = setting.settle_mesh(environment)
    fitted = population.parameters.fitted_years
    assert fitted is not None
    years = list(setting.followed_years())
    run = setting.run if population.parameters.places or fitted.sites else replace(setting.run, trajectories=1)
    inputs = _fitted_years(population, setting.environment, run, years)
    means = mixtures.held_at_means(population, inputs)
    held = mixtures.with_rates(population, means.rates, means.values)
    structure = value = np.ones((len(population.start()), run.trajectories)) / len(population.start())
    draws = []
    for draw in track(range(population.parameters.draws), "draws"):
        mean_year = Year(held, draw, {}, structure)
        mean_year.numbers = structure = _settled(mean_year.moved, structure)
        value = _settled(partial(_moved_back, mean_year), value)
        draws.append(list(_shares(population, means, draw, inputs[draw], mean_year, value).values()))
    shares = np.array(draws)  # (draw, rate, year)
    totals, names = shares.sum(axis=1), list(map(mixtures.label, means.varying))
    by_year = [
        pd.DataFrame({"rate": rate, "year": years, "mean": own.mean(axis=0), **quantiles(own)})
        for rate, own in zip(["all", *names], [totals, *shares.swapaxes(0, 1)], strict=True)
    ]
    centred = totals - totals.mean(axis=1, keepdims=True)
    explained = np.einsum("drt,dt->dr", shares, centred) / np.maximum((centred**2).sum(axis=1, keepdims=True), TINY)
    variance = pd.DataFrame({"rate": names, "mean": explained.mean(axis=0), **quantiles(explained)})
    return {"good_years": pd.concat(by_year), "good_years_shares": variance}
