"""Stochastic sensitivities and elasticities of each vital-rate function (Rolph 2021, equations 4.6 to 4.13).

With structure w and reproductive value v, a change C in year t's kernel K adds v' C w / v' K w to log growth
(Tuljapurkar 1990). A rate is its expected value at each size; for a size, that is the mean. An elasticity scales the
rate in every year; it is the sum of those to its mean and to its SD over the years (Haridas and Tuljapurkar 2005).
"""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Tables
from vitalaxes.errors import InputError
from vitalaxes.jobs.cases import Setting
from vitalaxes.population.environment import Environment, YearSource
from vitalaxes.population.model import NextSize, Population
from vitalaxes.population.plain import Year
from vitalaxes.population.projection import Run
from vitalaxes.progress import track
from vitalaxes.questions.sensitivity.keys import Sensitivity
from vitalaxes.spec.derivative import differentiate
from vitalaxes.spec.expression import Expr, combine
from vitalaxes.summaries import Stacks, quantiles

Key = tuple[str, str]  # a rate, and the state that it acts on
MEASURES = ("sensitivity", "elasticity", "elasticity_to_mean", "elasticity_to_sd")


def _weight_slopes(population: Population) -> list[dict[str, Expr]]:
    slopes = []
    for flow, factors in zip(population.flows, population.events, strict=True):
        weight = combine("multiply", factors)
        rates = [rate for rate in population.study.rates if rate in weight.names()]
        slopes.append({rate: population.written_out(differentiate(weight, rate), flow.source) for rate in rates})
    return slopes


def _gain_with_mean(year: Year, size: NextSize, gain: Floats, shares: Floats, worth: Floats) -> Floats:
    """The slope of `worth` in the mean of next size."""
    mesh = year.population.mesh
    if size.family == "gaussian" and mesh.correct_eviction != "ends":
        centre = np.einsum("i,ijt->jt", mesh.sizes, shares) if mesh.correct_eviction else year.value(size.mean)
        moment = np.einsum("it,ijt->jt", gain * mesh.sizes[:, None], shares)
        return (moment - centre * worth) / year.value(size.spread[0]) ** 2
    step = 1e-6 * mesh.step
    return (np.einsum("it,ijt->jt", gain, year.shares(size, worth.shape, step)) - worth) / step


def _backward(year: Year, value: Floats, slopes: list[dict[str, Expr]]) -> tuple[Floats, dict[Key, Floats]]:
    """From next year's reproductive value: this year's, and the derivative of log growth in each rate at each size."""
    population, earlier = year.population, np.zeros_like(value)
    effects: dict[Key, Any] = defaultdict(float)
    for (flow, weight, sizes), step, own in zip(year.parts(), population.cycle.transitions, slopes, strict=True):
        source, gain = population.slices[flow.source], value[population.slices[flow.target]]
        worth = np.einsum("it,ijt->jt", gain, sizes)
        earlier[source] += weight * worth
        for rate, slope in own.items():
            effects[rate, flow.source] += year.value(slope) * worth * year.numbers[source]
        if step.size and flow.size:
            shift = _gain_with_mean(year, flow.size, gain, sizes, worth)
            effects[step.size, flow.source] += weight * shift * year.numbers[source]
    total = np.sum(earlier * year.numbers, axis=0)
    return earlier / total, {key: effect / total for key, effect in effects.items()}


def perturb(population: Population, environment: Environment, run: Run, draw: int) -> tuple[dict[Key, Floats], Floats]:
    """For each rate and state, (measure, size, trajectory); and the structure, (year, row, trajectory)."""
    slopes = _weight_slopes(population)
    source = YearSource(population, environment, population.inputs({}), run.seed)
    years = source.each_year(draw, run.trajectories, run.years + 2 * run.burn_in)
    structures = [np.repeat(population.start()[:, None] / population.start().sum(), run.trajectories, axis=1)]
    for inputs in years[:-1]:
        following = Year(population, draw, inputs, structures[-1]).next_numbers()
        if not (following.sum(axis=0) > 0).all():
            name = population.study.name
            raise InputError(f"{name}: the population can die out in one year, so it has no elasticities")
        structures.append(following / following.sum(axis=0))
    value = np.ones_like(structures[0])
    sums: dict[Key, Floats] = {}
    for index in reversed(range(run.burn_in, len(years))):
        year = Year(population, draw, years[index], structures[index])
        value, effects = _backward(year, value, slopes)
        for key, effect in effects.items() if index < run.burn_in + run.years else []:
            level = np.broadcast_to(year.value(population.resolve(*key)), effect.shape)
            sums[key] = sums.get(key, 0) + np.array([effect, effect * level, level]) / run.years
    results = {}
    for key, (slope, whole, level) in sums.items():
        results[key] = np.array([slope, whole, slope * level, whole - slope * level])
        results[key] /= population.study.step  # of growth in one year
    return results, np.array(structures[run.burn_in :])


def sensitivity(setting: Setting, spec: Sensitivity) -> Tables:
    environment = setting.cycling(spec.interval)
    population = setting.settle_mesh(environment, smooth=True)
    every_draw = track(range(population.parameters.draws), "draws")
    draws = [perturb(population, environment, setting.run, draw) for draw in every_draw]
    widths = defaultdict(lambda: 1.0, dict.fromkeys(population.cycle.continuous, population.mesh.step))
    stacks = Stacks()
    totals: dict[Key, Any] = defaultdict(float)

    def summary(units: Floats) -> dict[str, Floats]:
        """From (draw, ..., trajectory). Intervals are over draws, or for a point estimate over trajectories."""
        units = units.mean(axis=-1) if len(units) > 1 else np.moveaxis(units[0], -1, 0)
        error = units.std(axis=0, ddof=1) / np.sqrt(len(units))
        return {"mean": units.mean(axis=0), "mc_error": error, **quantiles(units)}

    for rate, state in draws[0][0]:
        for index, measure in enumerate(MEASURES):
            units = np.array([effects[rate, state][index] for effects, _ in draws])
            labels = {"rate": rate, "state": state, "measure": measure, "size": population.sizes_of(state)}
            stacks.add("sensitivity", pd.DataFrame(labels | summary(units / widths[state])))
            totals[rate, measure] += units.sum(axis=1)
    structures = np.concatenate([structure for _, structure in draws], axis=2)
    for state, rows in population.slices.items():
        share, sizes = (
            structures[:, rows] / widths[state],
            pd.DataFrame({"state": state, "size": population.sizes_of(state)}),
        )
        stacks.add("stable_sizes", sizes, mean=share.mean(axis=(0, 2)), sd=share.std(axis=(0, 2)))
    for (rate, measure), units in totals.items():
        row = {"rate": rate, "measure": measure, "is_size": population.study.rates[rate].is_size}
        stacks.add("sensitivity_totals", pd.DataFrame([row | summary(np.asarray(units))]))
    return stacks.tables()
