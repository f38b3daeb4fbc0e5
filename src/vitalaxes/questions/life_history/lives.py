"""Individuals' lives in a random environment.

Years are independent, so an individual that meets a new one at each step follows the Markov chain of the mean kernel.
The kernel over state and environment together (Ellner, Childs and Rees 2016, chapter 7) is never built.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from math import prod
from typing import Any

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats
from vitalaxes.errors import InputError
from vitalaxes.matrices.life_history import LifeHistory
from vitalaxes.matrices.spectrum import Undefined, measure
from vitalaxes.population.environment import Environment, YearSource
from vitalaxes.population.model import TINY, Population
from vitalaxes.population.plain import Year
from vitalaxes.rates.predictors import noise_name
from vitalaxes.spec.expression import combine, literal, name

LIVES = ("lifespan", "lifespan_variance", "chance_of_breeding", "age_at_first_breeding", "size_at_death")
BATCH, BATCHES = 64, 8
RAREST_BIRTH = 0.01  # of the commonest size; the rates say little about newborns that hardly occur


def years_side_by_side(
    population: Population, environment: Environment, seed: int, draw: int, count: int, batch: int = BATCH
) -> Iterator[Year]:
    shape = (1, count) if environment.order else (count, 1)
    ((_, inputs),) = YearSource(population, environment, population.inputs({}), seed).chunks(draw, *shape)
    for first in range(0, count, batch):
        numbers = np.ones((len(population.start()), min(batch, count - first)))
        yield Year(population, draw, {key: own.ravel()[first : first + batch] for key, own in inputs.items()}, numbers)


def _years(population: Population, environment: Environment, seed: int, draw: int) -> Iterator[Year]:
    """Each fitted year once where those are resampled, and otherwise a sample."""
    fitted, count = population.parameters.fitted_years, BATCH * BATCHES if population.inputs({}) else 1
    if environment.selection == "kernel" and fitted and not (fitted.sites or population.parameters.places):
        environment = replace(environment, order=tuple(fitted.years.tolist()))
        count = len(fitted.years) * (1 if set(population.parameters.residuals) <= set(fitted.noise) else 16)
    return years_side_by_side(population, environment, seed, draw, count)


def _by_catastrophe(population: Population, environment: Environment, draw: int) -> Iterator[tuple[float, Environment]]:
    """Each set of catastrophes that a year can have, with its chance. A sample of years would hold too few of them."""
    chances = {
        noise_name(key): population.parameters[f"{key}.chance"][draw]
        for key in population.study.projection.catastrophes
    }
    for struck in product((0.0, 1.0), repeat=len(chances)):
        weight = prod(chance if hit else 1 - chance for chance, hit in zip(chances.values(), struck, strict=True))
        if weight:
            yield weight, replace(environment, series={**environment.series, **dict(zip(chances, struck, strict=True))})


def _breeding(year: Year, rates: list[str]) -> tuple[Floats, Floats]:
    """The chance of breeding in the coming step, and the kernel of those that survive without doing so. Both are
    added over the years."""
    population, chance, waiting = year.population, np.zeros_like(year.numbers), year.weights(offspring=False)
    if not rates:
        barren = np.exp(-year.column_sums(offspring=True))
        steps = zip(population.flows, waiting, strict=True)
        unbred = year.summed_kernel(weight * barren[population.slices[flow.source]] for flow, weight in steps)
        return (1 - barren).sum(axis=1), unbred
    own = {}
    for flow, factors in zip(population.flows, population.events, strict=True):
        for rate in rates if flow.offspring else []:
            if name(rate) in factors and flow.source not in own:
                own[flow.source] = rate
                reached = combine("multiply", factors[: factors.index(name(rate)) + 1])
                chance[population.slices[flow.source]] = year.value(population.written_out(reached, flow.source))
    if unused := [rate for rate in rates if rate not in own.values()]:
        raise InputError(f"analyses.life_history.breeding: '{unused[0]}' is not a factor of a state's offspring")
    for position, (flow, factors) in enumerate(zip(population.flows, population.events, strict=True)):
        if not flow.offspring and (event := own.get(flow.source)):
            whole = combine("multiply", factors)
            parts = {key: literal(0) if key == event else name(key) for key in whole.names()}
            without = whole.substitute(parts.__getitem__) * (1.0 - name(event))
            waiting[position] = year.value(population.written_out(without, flow.source))
    return chance.sum(axis=1), year.summed_kernel(waiting)


@dataclass
class Lives:
    """Of the stable population's newborns. Age is 0 at the first census, and a lifespan counts the censuses."""

    history: LifeHistory
    breeding: Floats
    waiting: Floats
    sizes: Floats  # NaN in discrete states

    @cached_property
    def _visits(self) -> Floats:
        return self.history.visits(self.history.cohort)

    def _moments(self, visits: Floats) -> tuple[Floats, Floats]:
        """The mean and variance of lifespan, from the visits of one cohort or of one in each column."""
        mean = visits.sum(axis=0)
        return mean, 2 * self.history.visits(visits).sum(axis=0) - mean - mean**2

    def _ever_breeding(self, starts: Floats) -> Floats:
        return self.breeding @ self._unbred.visits(starts)

    @property
    def lifespan(self) -> float:
        return float(self._visits.sum())

    @property
    def lifespan_variance(self) -> float:
        return float(self._moments(self._visits)[1])

    @cached_property
    def _unbred(self) -> LifeHistory:
        return LifeHistory(self.waiting, self.history.fecundity, names=self.history.names)

    @cached_property
    def chance_of_breeding(self) -> float:
        try:
            return float(self._ever_breeding(self.history.cohort))
        except Undefined as why:  # without its value: an endless life is infinite, but a chance is not
            raise Undefined(str(why)) from None

    @property
    def age_at_first_breeding(self) -> float:
        """At the census before it, among those that ever breed."""
        if self.chance_of_breeding == 0:
            raise Undefined("no one breeds")
        return float(self._ever_breeding(self._unbred.visits(self.history.cohort)) / self.chance_of_breeding - 1)

    def by_birth_size(self, ages: Sequence[int]) -> pd.DataFrame:
        """The same measures for one newborn of each size, with the share of newborns that have that size."""
        cohort, survival = self.history.cohort, self.history.survival
        born = np.flatnonzero(cohort > RAREST_BIRTH * cohort.max())
        starts = np.eye(len(cohort))[:, born]
        lifespan, variance = self._moments(self.history.visits(starts))
        measures: dict[tuple[str, float], Floats] = {
            ("lifespan", np.nan): lifespan,
            ("lifespan_variance", np.nan): variance,
            ("chance_of_breeding", np.nan): self._ever_breeding(starts),
        }
        for age in ages:
            alive = np.linalg.matrix_power(survival, age) @ starts
            number, young = alive.sum(axis=0), (self.history.fecundity @ alive).sum(axis=0)
            measures["survivorship", age], measures["fecundity", age] = number, young / np.maximum(number, TINY)
        return pd.concat(
            pd.DataFrame({"measure": key, "age": age, "size": self.sizes[born], "share": cohort[born], "value": values})
            for (key, age), values in measures.items()
        )

    @property
    def size_at_death(self) -> float:
        """At the last census, among those that die in a state with a size."""
        sized = np.isfinite(self.sizes)
        if not sized.any() or measure(self, ["lifespan"])["lifespan"].reason:
            raise Undefined("no one dies in a state with a size")
        deaths = (1 - self.history.survival.sum(axis=0)) * self._visits
        return float(np.average(self.sizes[sized], weights=deaths[sized]))


def lives_of(
    population: Population, environment: Environment, breeding: list[str], seed: int, draw: int
) -> tuple[Lives, Year]:
    """And some single years, side by side."""
    sums: list[Any] = [0.0] * 4
    count, some = 0.0, None
    for weight, kind_of_year in _by_catastrophe(population, environment, draw):
        for year in _years(population, kind_of_year, seed, draw):
            kernels = [year.summed_kernel(year.weights(offspring=born)) for born in (False, True)]
            parts = (*kernels, *_breeding(year, breeding))
            sums = [total + weight * part for total, part in zip(sums, parts, strict=True)]
            count, some = count + weight * year.numbers.shape[1], some or year
    if some is None or population.study.projection.catastrophes:
        some = next(_years(population, environment, seed, draw))
    survival, fecundity, chance, waiting = (np.asarray(total) / count for total in sums)
    continuous = population.cycle.continuous
    rows = [(state, size) for state in population.slices for size in population.sizes_of(state)]
    names = [f"{state} of size {size:.3g}" if state in continuous else state for state, size in rows]
    history = LifeHistory(survival, fecundity, names=names)
    return Lives(history, chance, waiting, np.array([size for _, size in rows])), some
