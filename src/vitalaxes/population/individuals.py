"""An individual-based model of any density-independent life cycle, and the records that it leaves.

Each individual draws each rate once a year, and a transition's factors are taken as events from left to right. So
in `survival * breeding`, breeding is recorded for survivors only.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vitalaxes.aliases import Floats
from vitalaxes.errors import InputError
from vitalaxes.population.demographic import thin
from vitalaxes.population.model import Population
from vitalaxes.population.plain import average_kernel
from vitalaxes.rates.simulation import RateSimulator
from vitalaxes.spec.expression import Expr, evaluate
from vitalaxes.spec.vital_rate import SIZE

SETTLING_YEARS = 50


@dataclass(frozen=True)
class IndividualYear:
    """`records` has the size of everyone present, and each rate's response, NaN where it could not be seen."""

    records: dict[str, Floats]
    growth: float


def simulate_individuals(population: Population, number: int, rng: np.random.Generator) -> Iterator[IndividualYear]:
    """Years without end, from the first draw of the parameters. Each starts with `number` individuals, resampled
    with replacement from the last (Metcalf et al. 2015)."""
    study, cycle = population.study, population.cycle
    unset = set(study.covariates(study.rates)) - set(cycle.constants)
    if cycle.regulated or cycle.disturbance or unset or population.state_values or population.effects:
        parts = "density, disturbance, catastrophes, covariates, ages or stages"
        raise InputError(f"{study.name}: individuals cannot be simulated with {parts}")
    rates = RateSimulator(study, {key: float(value[0]) for key, value in population.parameters.values.items()}, rng)

    # From near the stable distribution: an even spread of sizes would hold giants with millions of offspring.
    start, kernel = population.start(), average_kernel(population)
    for _ in range(SETTLING_YEARS):
        start = kernel @ start / start.sum()
    rows = rng.choice(len(start), number, p=start / start.sum())
    first_rows = np.array([part.start for part in population.slices.values()])
    states = np.searchsorted(first_rows, rows, side="right") - 1
    sizes = population.mesh.sizes[rows - first_rows[states]]
    while True:
        rates.new_year()
        records, states, sizes = one_year(population, population.events, rates, states, sizes)
        yield IndividualYear(records, len(states) / number)
        if not len(states):
            raise InputError(f"{study.name}: all {number} simulated individuals died in one year; simulate more")
        kept = rng.integers(len(states), size=number)
        states, sizes = states[kept], sizes[kept]


def one_year(
    population: Population, events: list[list[Expr]], rates: RateSimulator, states: NDArray[np.intp], sizes: Floats
) -> tuple[dict[str, Floats], NDArray[np.intp], Floats]:
    rng, order = rates.rng, list(population.cycle.states)
    drawn = {key: rates.draw(key, sizes) for key in population.study.rates}
    seen = {key: np.zeros(len(sizes), dtype=bool) for key in drawn}
    values: Mapping[str, Any] = rates.values | drawn | {SIZE: sizes}
    # One number decides among an individual's routes of survival, so that it takes at most one.
    fate, taken = rng.random(len(sizes)), np.zeros(len(sizes))
    next_states, next_sizes = [], []
    for transition, factors in zip(population.cycle.transitions, events, strict=True):
        amount = (states == order.index(transition.source)).astype(float)
        for factor in factors:
            for key in factor.names() & seen.keys():
                seen[key] |= amount > 0
            value = evaluate(factor, values)
            rate = population.study.rates.get(factor.value)
            if (
                transition.offspring
                and rate
                and rate.family == "poisson"
                and not rate.zero_truncated
                and amount.max() > 1
            ):
                # After another count, as in stems * seedlings, each of those has a draw of its own.
                amount = value * (amount > 0) + rates.draw(factor.value, sizes, np.maximum(amount - 1, 0))
                continue
            amount = thin(amount, value, rng) if transition.offspring else amount * value
        if not transition.offspring:
            chosen, taken = (taken <= fate) & (fate < taken + amount), taken + amount
            amount = chosen.astype(float)
        parents = np.repeat(np.arange(len(sizes)), amount.astype(int))
        size = np.zeros(len(parents))
        if transition.size:
            seen[transition.size] |= amount > 0
            size = drawn[transition.size][parents]
            siblings = np.flatnonzero(np.diff(parents) == 0) + 1
            if len(siblings):
                size[siblings] = rates.draw(transition.size, sizes[parents[siblings]])
        next_states.append(np.full(len(parents), order.index(transition.target)))
        next_sizes.append(size)
    if taken.max() > 1 + 1e-9:
        raise InputError(f"{population.study.name}: an individual's survival adds up to more than 1; mark `offspring`")
    records = {SIZE: sizes} | {key: np.where(seen[key], drawn[key], np.nan) for key in drawn}
    return records, np.concatenate(next_states), np.concatenate(next_sizes)
