"""The routes between the declared states, with age classes merged, as means over the years of a settled population."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Tables
from vitalaxes.errors import InputError
from vitalaxes.jobs.cases import prepare_case
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.jobs.integrated_cycle import from_fit, starting
from vitalaxes.population.environment import Environment, YearSource
from vitalaxes.population.mesh_choice import choose_mesh
from vitalaxes.population.model import TINY, Population
from vitalaxes.population.plain import Year
from vitalaxes.population.projection import undefined
from vitalaxes.population.weather import Weather
from vitalaxes.spec.analyses import MAIN, Case
from vitalaxes.spec.config import Runs

TRAJECTORIES, SETTLING_YEARS, YEARS = 24, 40, 60
POINTS, FAINT = 70, 1e-4  # of the picture; and the share of its darkest entry below which none is kept
DRAWS = 200
OUTSIDE = "(outside)"  # no state can have this name


class Route(NamedTuple):
    source: str
    target: str
    kind: str  # survival, offspring or immigration


def _routes(population: Population) -> dict[Route, str]:
    """Each with its rate, as the study file has it."""
    cycle, rates = population.declared, defaultdict(list)
    for step in cycle.transitions:
        rates[Route(step.source, step.target, "offspring" if step.offspring else "survival")].append(step.rate)
    arrivals = {Route(OUTSIDE, state, "immigration"): text for state, text in cycle.immigration.items()}
    return {route: " + ".join(texts) for route, texts in rates.items()} | arrivals


def _settled_years(population: Population, environment: Environment, seed: int) -> Iterator[tuple[Year, Floats]]:
    """Each with what arrives from outside, by row and trajectory."""
    numbers = np.repeat(population.start()[:, None], TRAJECTORIES, axis=1)
    source = YearSource(population, environment, population.inputs({}), seed)
    for index, inputs in enumerate(source.each_year(0, TRAJECTORIES, SETTLING_YEARS + YEARS)):
        year = Year(population, 0, inputs, numbers)
        residents = year.moved(numbers)
        numbers = year.completed(residents)
        if not (np.isfinite(numbers).all() and numbers.min() >= 0):
            raise InputError(undefined(population))
        if index >= SETTLING_YEARS:
            yield year, numbers - residents
        if not population.cycle.regulated:
            numbers = numbers / np.maximum(numbers.sum(axis=0), TINY)


def _flows(population: Population, environment: Environment, seed: int) -> tuple[dict[Route, float], dict[Route, Any]]:
    """Individuals for each one at the route's start, and the kernels (to, from). A year counts once, whatever its
    numbers; within it, age classes count by theirs."""
    classes, slices = {state: population.classes_of(state) for state in population.declared.states}, population.slices
    state_of = {own: state for state in classes for own in classes[state]}
    flows: dict[Route, float] = defaultdict(float)
    kernels: dict[Route, Any] = defaultdict(float)
    occupied: dict[str, float] = defaultdict(float)  # years in which a state had anyone, as a fire can leave none
    for year, arrivals in _settled_years(population, environment, seed):
        by_size = {state: np.sum([year.numbers[slices[own]] for own in classes[state]], axis=0) for state in classes}
        for state, numbers in by_size.items():
            occupied[state] += np.count_nonzero(numbers.sum(axis=0) > TINY)
        for flow, weight, sizes in year.parts():
            route = Route(state_of[flow.source], state_of[flow.target], "offspring" if flow.offspring else "survival")
            own, whole = year.numbers[slices[flow.source]], by_size[route.source]
            share = np.where(whole > TINY, own / np.maximum(whole, TINY), 1 / len(classes[route.source]))
            kernels[route] += np.einsum("ijt,jt->ij", sizes, weight * share) / (YEARS * TRAJECTORIES)
            flows[route] += (sizes.sum(axis=0) * weight * own / np.maximum(whole.sum(axis=0), TINY)).sum()
        for state in population.cycle.immigration:
            flows[Route(OUTSIDE, state, "immigration")] += arrivals[slices[state]].mean() / YEARS
    for route in kernels:
        flows[route] /= occupied[route.source] or np.nan
    return flows, kernels


def _entries(population: Population, route: Route, kernel: Floats) -> pd.DataFrame:
    """Into a continuous state, they are for each unit of size."""
    before, after = (population.sizes_of(population.classes_of(state)[0]) for state in route[:2])
    width = 1.0 if np.isnan(after[0]) else population.mesh.step
    to, of = np.meshgrid(*map(np.arange, kernel.shape), indexing="ij")
    # The edges stay, so that the table still spans the mesh.
    kept = (kernel > FAINT * kernel.max()) | (to == 0) | (of == 0)
    return pd.DataFrame(
        route._asdict() | {"size": before[of[kept]], "next_size": after[to[kept]], "value": kernel[kept] / width}
    )


def _table(routes: dict[Route, str], flows: dict[Route, float]) -> pd.DataFrame:
    return pd.DataFrame(route._asdict() | {"rate": rate, "value": flows.get(route)} for route, rate in routes.items())


def describe(population: Population, environment: Environment, seed: int) -> Tables:
    flows, kernels = _flows(population, environment, seed)
    entries = [_entries(population, route, kernel) for route, kernel in kernels.items()]
    return {"life_cycle": _table(_routes(population), flows), "kernel": pd.concat(entries)}


def _without_numbers(population: Population, error: InputError) -> Tables:
    """The study's own analyses may set what is lacking, and a picture must not stop them."""
    return {"life_cycle": _table(_routes(population), {}), "kernel": pd.DataFrame({"not_drawn_because": [str(error)]})}


def of_life_cycle(inputs: Inputs) -> Results:
    study, fit = inputs.study, inputs.fits.get(MAIN)
    try:
        setting, _ = prepare_case(study, Case(estimate="mean"), fit, Runs(), inputs.seed, inputs.read)
        population, environment = replace(setting.population, effects=()), setting.cycling(study.disturbance_span)
        if population.cycle.continuous:
            population = replace(population, mesh=choose_mesh(population, environment, setting.mesh_seed).mesh)
            # Uncorrected, a peak that so few points cannot resolve would invent individuals.
            population = population.with_mesh(points=POINTS, correct_eviction=population.mesh.correct_eviction or True)
        return describe(population, environment, inputs.seed)
    except InputError as error:
        return _without_numbers(Population.build(study, fit.estimate("mean", 1) if fit else None), error)


def of_integrated(inputs: Inputs) -> Results:
    spec, fit = inputs.study.integrated, inputs.fits[MAIN]
    assert spec is not None
    population = starting(from_fit(spec, fit, "none", DRAWS), fit, -1)
    population = replace(population, parameters=population.parameters.summarised(np.median))
    try:
        tables = describe(population, Environment(weather=(Weather({"climate": np.zeros(1)}),)), inputs.seed)
    except InputError as error:
        tables = _without_numbers(population, error)
    routes = tables["life_cycle"]
    routes.loc[routes["kind"] == "immigration", "rate"] = "immigrants_a_year"
    if spec.immigration:
        return tables
    local = "source != 'immigrant' and target != 'immigrant'"
    return {key: table.query(local) if "source" in table else table for key, table in tables.items()}
