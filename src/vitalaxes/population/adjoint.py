"""The derivative of log growth in each rate at each size, by a pass forward through the years and one back.

With structure w and reproductive value v, a change C in year t's kernel K adds v' C w / v' K w to log growth
(Tuljapurkar 1990). A rate is its expected value at each size; for a size, that is the mean.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.errors import InputError
from vitalaxes.population.compiled.backward import SLOPE_STEP
from vitalaxes.population.compiled.fast import FastPasses
from vitalaxes.population.environment import Environment, YearSource
from vitalaxes.population.model import NextSize, Population
from vitalaxes.population.plain import Year
from vitalaxes.population.projection import Run
from vitalaxes.progress import track
from vitalaxes.spec.derivative import differentiate
from vitalaxes.spec.expression import Expr, combine, name
from vitalaxes.spec.vital_rate import COMPENSATION

Key = tuple[str, str]  # a rate, and the state that it acts on


def _weight_slopes(population: Population) -> list[dict[str, Expr]]:
    slopes = []
    for flow, factors in zip(population.flows, population.events, strict=True):
        weight = combine("multiply", factors)
        rates = [rate for rate in population.study.rates if rate in weight.names()]
        own = {rate: population.written_out(differentiate(weight, rate), flow.source) for rate in rates}
        if (recruits := population.study.recruitment) and name(recruits) in factors:
            # More output is also more crowding, which takes back part of the gain.
            output = {key for factor in factors[: factors.index(name(recruits))] for key in factor.names()}
            own |= {rate: own[rate] * (1.0 - name(f"{recruits}.{COMPENSATION}")) for rate in rates if rate in output}
        slopes.append(own)
    return slopes


def _gain_with_mean(year: Year, size: NextSize, gain: Floats, shares: Floats, worth: Floats) -> Floats:
    """The slope of `worth` in the mean of next size."""
    mesh = year.population.mesh
    if size.family == "gaussian" and mesh.correct_eviction != "ends":
        centre = np.einsum("i,ijt->jt", mesh.sizes, shares) if mesh.correct_eviction else year.value(size.mean)
        moment = np.einsum("it,ijt->jt", gain * mesh.sizes[:, None], shares)
        return (moment - centre * worth) / year.value(size.spread[0]) ** 2
    step = SLOPE_STEP * mesh.step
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


class PlainPasses:
    """The oracle for the compiled ones."""

    def __init__(self, population: Population, slopes: list[dict[str, Expr]]) -> None:
        self.population, self.slopes = population, slopes

    def _year(self, draw: int, inputs: Mapping[str, Floats], index: int, numbers: Floats) -> Year:
        return Year(self.population, draw, {key: series[index] for key, series in inputs.items()}, numbers)

    def forward(self, draw: int, start: Floats, inputs: Mapping[str, Floats], years: int) -> Floats:
        """(year, row, trajectory): the structure at the start of each year."""
        structures = [start]
        for index in range(years - 1):
            following = self._year(draw, inputs, index, structures[-1]).next_numbers()
            with np.errstate(invalid="ignore"):  # the caller reports it
                structures.append(following / following.sum(axis=0))
        return np.array(structures)

    def backward(
        self, draw: int, structures: Floats, inputs: Mapping[str, Floats], counted: range
    ) -> dict[Key, Floats]:
        """(3, size, trajectory): over the counted years, sums of the derivative, of it x the rate, and of the rate."""
        value = np.ones_like(structures[0])
        sums: dict[Key, Floats] = {}
        for index in reversed(range(counted.start, len(structures))):
            year = self._year(draw, inputs, index, structures[index])
            value, effects = _backward(year, value, self.slopes)
            for key, effect in effects.items() if index in counted else []:
                level = np.broadcast_to(year.value(self.population.resolve(*key)), effect.shape)
                sums[key] = sums.get(key, 0) + np.array([effect, effect * level, level])
        return sums


def derivatives(
    population: Population, environment: Environment, run: Run
) -> Iterator[tuple[dict[Key, Floats], Floats]]:
    """For each draw, the means of what `backward` sums, and the structures after the burn-in.

    As many years as the burn-in are dropped at the end too.
    """
    kind = FastPasses if population.study.projection.path == "fast" else PlainPasses
    passes, names = kind(population, _weight_slopes(population)), population.inputs({})
    source, years = YearSource(population, environment, names, run.seed), run.years + 2 * run.burn_in
    start = np.repeat(population.start()[:, None] / population.start().sum(), run.trajectories, axis=1)
    for draw in track(range(population.parameters.draws), "draws"):
        chunks = [chunk for _, chunk in source.chunks(draw, run.trajectories, years)]
        inputs = {key: np.concatenate([chunk[key] for chunk in chunks]) for key in names}
        structures = passes.forward(draw, start, inputs, years)
        if not (structures.sum(axis=1) > 0).all():
            raise InputError(
                f"{population.study.name}: the population can die out in one year, so it has no elasticities"
            )
        sums = passes.backward(draw, structures, inputs, range(run.burn_in, run.burn_in + run.years))
        yield {key: own / run.years for key, own in sums.items()}, structures[run.burn_in :]
