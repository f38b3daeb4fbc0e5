"""Demographic stochasticity for discrete classes: every event is a binomial draw (Hindle 2017, appendix 5.A2).

Rates that are counts, and immigrants, are Poisson (Gamelon et al. 2017).
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.errors import InputError
from vitalaxes.population.model import Population
from vitalaxes.population.plain import PlainPath, Year
from vitalaxes.spec.expression import Expr
from vitalaxes.spec.vital_rate import COUNT_FAMILIES


def thin(offspring: Floats, factor: Any, rng: np.random.Generator) -> Floats:
    """Whole numbers whose mean is offspring x factor: a whole factor multiplies, and a fraction is a chance."""
    whole = np.floor(factor)
    return offspring * whole + (rng.binomial(offspring.astype(int), factor - whole) if np.any(factor > whole) else 0)


class DemographicPath(PlainPath):
    """Transitions of one class that start with the same factors share those draws, and `1 - x` gets whoever `x` did
    not. So only survivors breed, and a lamb is either female or male."""

    def __init__(self, population: Population, recorded: Mapping[str, Expr], rng: np.random.Generator) -> None:
        if population.cycle.continuous:
            raise InputError(f"{population.study.name}: demographic stochasticity needs discrete states")
        super().__init__(population, recorded, rescale=False)
        self.rng = rng
        rates = population.study.rates
        counts = [key for key, rate in rates.items() if rate.family in COUNT_FAMILIES]
        self.counts = {population.resolve(key, state) for key in counts for state in population.cycle.states}
        steps = zip(population.flows, population.events, strict=True)
        self.chains = [[population.written_out(factor, flow.source) for factor in factors] for flow, factors in steps]

    def step(self, year: Year) -> Floats:
        following, rows = np.zeros_like(year.numbers), self.population.slices
        drawn: dict[tuple[Any, ...], Floats] = {}
        for flow, chain in zip(self.population.flows, self.chains, strict=True):
            count = np.round(year.numbers[rows[flow.source].start])
            for position, factor in enumerate(chain):
                opposite = factor.op == "subtract" and factor.args[0].value == 1
                event = factor.args[1] if opposite else factor
                if (key := (flow.source, *chain[:position], event)) not in drawn:
                    mean = year.value(event)
                    drawn[key] = self.rng.poisson(count * mean) if event in self.counts else thin(count, mean, self.rng)
                count = count - drawn[key] if opposite else drawn[key]
            following[rows[flow.target].start] += count
        return following + self.rng.poisson(year.arrivals(following)) if self.population.arrivals else following
