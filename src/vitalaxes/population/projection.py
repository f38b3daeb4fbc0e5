"""Project a population through an environment, on either path."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.errors import InputError
from vitalaxes.population.compiled.fast import FastPath, compile_loop, load_loop, loop_is_compiled
from vitalaxes.population.crowding import Crowding, set_free
from vitalaxes.population.demographic import DemographicPath, rounded_along
from vitalaxes.population.environment import Environment, YearSource
from vitalaxes.population.model import TINY, Population
from vitalaxes.population.plain import GROWTH, PlainPath
from vitalaxes.progress import Progress
from vitalaxes.seeds import generator
from vitalaxes.spec.vital_rate import CROWDING

__all__ = [
    "Chunk",
    "Run",
    "Start",
    "compile_loop",
    "load_loop",
    "loop_is_compiled",
    "project",
    "trajectories",
    "undefined",
]

Chunk = dict[str, Floats]
Start = Callable[[int], Floats]  # a draw's first numbers, (row, trajectory)


@dataclass(frozen=True)
class Run:
    """How much to project for each draw."""

    seed: int
    trajectories: int
    years: int
    burn_in: int = 0
    draws: tuple[int, ...] | None = None  # only these, each with the years that it always has


def undefined(population: Population) -> str:
    cause = "the population became negative, infinite or undefined"
    advice = "look for a division by zero, or a log or difference that can go below zero"
    return f"{population.study.name}: life_cycle: {cause}; {advice}"


def _year_by_year(path: FastPath | PlainPath, draw: int, numbers: Floats, inputs: Chunk, crowding: Crowding) -> Chunk:
    """Trajectories cannot see each other within a path, so crowding is added up over the places between its years."""
    years = []
    for index in range(len(inputs[CROWDING])):
        own = {key: series[index : index + 1] for key, series in inputs.items()}
        years.append(path.advance(draw, numbers, own | {CROWDING: crowding.of(numbers)[None]}, 1))
    return {key: np.concatenate([year[key] for year in years]) for key in years[0]}


def project(
    population: Population,
    environment: Environment,
    run: Run,
    record: Mapping[str, str] | None = None,
    *,
    counts: bool = False,
    start: Start | None = None,
) -> Iterator[Iterator[Chunk]]:
    """For each draw, chunks of years, burn-in included. Memory does not grow with the number of years.

    A chunk maps names to (year, trajectory): "growth" is next year's total over this year's, and the others
    are the `record` expressions at the start of each year. Unless `counts` is set, a density-independent
    population is rescaled to a total of 1 every year, so that it can neither overflow nor vanish.
    The array that `start` gives is moved on in place.
    """
    held, crowds = population, environment.crowding and CROWDING in population.parameters.values
    if crowds:
        population, environment = set_free(held), replace(environment, series={**environment.series, CROWDING: 0.0})
    recorded = {key: population.resolve(text) for key, text in (record or {}).items()}
    rescale = not (counts or crowds or population.density_dependent or environment.demographic)
    rng = generator(run.seed, "fates") if environment.demographic else None
    path: FastPath | PlainPath
    if population.study.projection.path == "fast":
        path = FastPath(population, recorded, rescale=rescale, rng=rng)
    else:
        path = DemographicPath(population, recorded, rng) if rng else PlainPath(population, recorded, rescale=rescale)
    source = YearSource(population, environment, population.inputs(recorded), run.seed)
    usual = population.start()[:, None]
    usual = usual / usual.sum() if rescale else usual

    def chunks(draw: int) -> Iterator[Chunk]:
        numbers = start(draw) if start else np.repeat(usual, run.trajectories, axis=1)
        if start and rescale:
            numbers /= np.maximum(numbers.sum(axis=0), TINY)
        crowding = Crowding(held, draw, numbers, len(environment.together) or 1) if crowds else None
        if rng:
            numbers[:] = rounded_along(numbers, rng.random(run.trajectories))
        for years, inputs in source.chunks(draw, run.trajectories, run.burn_in + run.years):
            if crowding and CROWDING in inputs:  # an action may have set the rate that felt it
                chunk = _year_by_year(path, draw, numbers, inputs, crowding)
            else:
                chunk = path.advance(draw, numbers, inputs, years)
            if not (chunk[GROWTH].min() >= 0 and np.isfinite(chunk[GROWTH].max())):
                raise InputError(undefined(population))
            yield chunk

    progress = Progress("projection")
    for draw in range(population.parameters.draws) if run.draws is None else run.draws:
        yield chunks(draw)
        progress.report(f"draw {draw + 1} of {population.parameters.draws}")


def trajectories(
    population: Population, environment: Environment, run: Run, record: Mapping[str, str] | None = None
) -> Iterator[Chunk]:
    """For each draw, whole series of counts after the burn-in."""
    for chunks in project(population, environment, run, record, counts=True):
        parts = list(chunks)
        # A copy, because a view would keep the burn-in in memory.
        yield {key: np.concatenate([part[key] for part in parts])[run.burn_in :].copy() for key in parts[0]}
