"""The plain path: every year's kernel is built in full. It is the oracle for the fast path."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.population.model import TINY, Flow, NextSize, Population, resident_name
from vitalaxes.population.next_census import completed
from vitalaxes.rates.predictors import noise_name
from vitalaxes.spec.expression import OPERATIONS, Expr, evaluate, name
from vitalaxes.spec.vital_rate import SIZE

GROWTH = "growth"
_OPERATIONS = OPERATIONS | {"total": lambda by_size: np.sum(by_size, axis=0)}


class Year:
    """One year of one draw. Arrays are (size, trajectory)."""

    def __init__(self, population: Population, draw: int, inputs: Mapping[str, Any], numbers: Floats) -> None:
        self.population, self.numbers = population, numbers
        self.values = {key: population.parameters[key][draw] for key in population.parameters.values}
        self.values |= {**inputs, SIZE: population.mesh.sizes[:, None]}
        self.values |= self._by_state(numbers)
        self.known: dict[Expr, Any] = {}
        self.operations = _OPERATIONS

    def _by_state(self, numbers: Floats) -> dict[str, Floats]:
        continuous, slices = self.population.cycle.continuous, self.population.slices
        return {state: numbers[rows if state in continuous else rows.start] for state, rows in slices.items()}

    def value(self, expression: Expr) -> Floats:
        with np.errstate(all="ignore"):
            return evaluate(expression, self.values, self.known, self.operations)

    def shares(self, size: NextSize, shape: tuple[int, ...], shift: float = 0.0) -> Floats:
        """(to, from, trajectory), with the mean moved by `shift`. What is the same for all is worked out once."""
        mean, spread = self.value(size.mean) + shift, list(map(self.value, size.spread))
        needed = np.broadcast_shapes((1, 1), *map(np.shape, (mean, *spread)))
        shares = self.population.mesh.shares(size.family, np.broadcast_to(mean, needed), spread)
        return np.broadcast_to(shares, (len(shares), *shape))

    def parts(self) -> Iterator[tuple[Flow, Floats, Floats]]:
        """Each flow's weight (from, trajectory) and distribution of next size (to, from, trajectory)."""
        return iter(self._parts)

    @cached_property
    def _parts(self) -> list[tuple[Flow, Floats, Floats]]:
        parts, shared = [], {}
        for flow in self.population.flows:
            shape = self.numbers[self.population.slices[flow.source]].shape
            if (key := (flow.size, shape)) not in shared:
                shared[key] = self.shares(flow.size, shape) if flow.size else np.ones((1, *shape))
            parts.append((flow, np.broadcast_to(self.value(flow.weight), shape), shared[key]))
        return parts

    def moved(self, numbers: Floats, *, offspring: bool | None = None, among: Any = slice(None)) -> Floats:
        """The kernel times these numbers, of the trajectories `among`. With many states, the kernel is mostly empty."""
        following, slices = np.zeros_like(numbers), self.population.slices
        with np.errstate(invalid="ignore"):
            for flow, weight, sizes in self.parts():
                if offspring in (None, flow.offspring):
                    amount = weight[:, among] * numbers[slices[flow.source]]
                    following[slices[flow.target]] += np.einsum("ijt,jt->it", sizes[:, :, among], amount)
        return following

    def summed_kernel(self, weights: Iterable[Floats], among: Any = slice(None)) -> Floats:
        """(to, from), added over the trajectories `among`, with these weights for the flows in place of their own."""
        kernel, slices = np.zeros((len(self.numbers), len(self.numbers))), self.population.slices
        for (flow, own, sizes), weight in zip(self.parts(), weights, strict=True):
            if np.any(weight):
                block = np.einsum("ijt,jt->ij", sizes[:, :, among], np.broadcast_to(weight, own.shape)[:, among])
                kernel[slices[flow.target], slices[flow.source]] += block
        return kernel

    def weights(self, *, offspring: bool) -> list[Floats]:
        """Of each flow; zero for those of the other kind."""
        return [weight if flow.offspring == offspring else np.zeros(1) for flow, weight, _ in self.parts()]

    def column_sums(self, *, offspring: bool, but: Collection[str] = ()) -> Floats:
        """(from, trajectory): the survivors or offspring of each individual, in all states `but` these."""
        sums = np.zeros_like(self.numbers)
        for flow, weight, sizes in self.parts():
            if flow.offspring == offspring and flow.target not in but:
                sums[self.population.slices[flow.source]] += weight * sizes.sum(axis=0)
        return sums

    def kernel(self, *, offspring: bool | None = None) -> Floats:
        """(to, from, trajectory); only the survivors' or the offspring's part if asked."""
        kernel = np.zeros((len(self.numbers), *self.numbers.shape))
        slices = self.population.slices
        with np.errstate(invalid="ignore"):
            for flow, weight, sizes in self.parts():
                if offspring in (None, flow.offspring):
                    kernel[slices[flow.target], slices[flow.source]] += weight * sizes
        return kernel

    def next_numbers(self) -> Floats:
        return self.completed(self.moved(self.numbers))

    def completed(self, residents: Floats, *, drawn: bool = False) -> Floats:
        """Next year's numbers, given those that the transitions leave."""
        population = self.population
        if not (population.arrivals or population.effects):
            return residents
        named = {state: name(resident_name(state)) for state in population.cycle.states}
        expressions = population.once(("completed", drawn), lambda: completed(population, named, drawn=drawn))
        self.values |= {resident_name(state): own for state, own in self._by_state(residents).items()}
        return np.vstack([self.value(expression) for expression in expressions.values()])


def average_kernel(
    population: Population, inputs: Mapping[str, float] | None = None, *, draw: int = 0, offspring: bool | None = None
) -> Floats:
    """The matrix of a year in which all noise that `inputs` does not set is zero."""
    quiet = {key: 0.0 for key in population.inputs({}) if key.endswith(noise_name(""))}
    year = Year(population, draw, {**quiet, **(inputs or {})}, population.start()[:, None])
    return year.kernel(offspring=offspring)[:, :, 0]


class PlainPath:
    def __init__(self, population: Population, recorded: Mapping[str, Expr], *, rescale: bool) -> None:
        self.population, self.recorded, self.rescale = population, recorded, rescale

    def step(self, year: Year) -> Floats:
        return year.next_numbers()

    def advance(self, draw: int, numbers: Floats, inputs: Mapping[str, Floats], years: int) -> dict[str, Floats]:
        """Move `numbers` on in place, and return each year's growth and recorded values."""
        results = {key: np.empty((years, numbers.shape[1])) for key in [GROWTH, *self.recorded]}
        for index in range(years):
            year = Year(self.population, draw, {key: series[index] for key, series in inputs.items()}, numbers)
            for key, expression in self.recorded.items():
                results[key][index] = year.value(expression)
            following = self.step(year)
            total = following.sum(axis=0)
            with np.errstate(invalid="ignore"):  # the caller reports it
                results[GROWTH][index] = total / np.maximum(numbers.sum(axis=0), TINY)
                numbers[:] = following / np.maximum(total, TINY) if self.rescale else following
        return results
