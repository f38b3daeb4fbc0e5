"""The fitness of rare strategies in the environment that a resident sets (Metz et al. 1992; Childs et al. 2004)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logit

from vitalaxes.aliases import Floats
from vitalaxes.population.environment import Environment
from vitalaxes.population.growth import stochastic_growth
from vitalaxes.population.model import Population
from vitalaxes.population.plain import GROWTH
from vitalaxes.population.projection import Run, trajectories
from vitalaxes.questions.invasion.keys import Trait

INVADERS_AT_ONCE = 32


@dataclass(frozen=True)
class Contest:
    """One draw of a density-dependent population, whose `traits` evolve.

    A strategy is a position in the unit cube: 0 and 1 are each trait's bounds, on the trait's own scale.
    """

    population: Population
    environment: Environment
    run: Run
    traits: Mapping[str, Trait]

    def values(self, positions: Floats) -> dict[str, Floats]:
        values = {}
        for (key, trait), position in zip(self.traits.items(), np.moveaxis(positions, -1, 0), strict=True):
            lower, upper = logit(trait.bounds) if trait.logit else trait.bounds
            value = lower + (upper - lower) * position
            values[key] = expit(value) if trait.logit else value
        return values

    def current_position(self) -> Floats:
        """The strategy that the population's parameters stand for, moved inside the bounds."""
        position = []
        for key, trait in self.traits.items():
            points = np.array([*trait.bounds, np.clip(self.population.parameters[key][0], *trait.bounds)])
            lower, upper, value = logit(points) if trait.logit else points
            position.append((value - lower) / (upper - lower))
        return np.array(position)

    def resident(self, position: Floats, record: Mapping[str, str] | None = None) -> dict[str, Floats]:
        """Growth, the `density` numbers and anything to `record`, for every year from the first."""
        whole = replace(self.run, years=self.run.burn_in + self.run.years, burn_in=0)
        recorded = {key: key for key in self.population.cycle.density} | dict(record or {})
        return next(trajectories(self.population.with_values(self.values(position)), self.environment, whole, recorded))

    def persists(self, position: Floats) -> bool:
        """A regulated population has no trend. One that is dying out falls steadily."""
        with np.errstate(divide="ignore", invalid="ignore"):
            trend = np.log(self.resident(position)[GROWTH][self.run.burn_in :]).mean(axis=0)
            return bool(trend.mean() > -1e-3 - 4 * trend.std(ddof=1) / np.sqrt(len(trend)))

    def fitness(self, resident: Floats, invaders: Floats) -> Floats:
        """Invasion exponents, (invader, trajectory). Invaders meet the resident's years and its densities.

        The resident's own exponent is zero in the long run. Subtracting its value in these years removes most of the
        Monte Carlo error.
        """
        history = self.resident(resident)
        series = {**self.environment.series, **{key: history[key] for key in self.population.cycle.density}}
        rare, width = replace(self.population, rare=True), self.run.trajectories
        strategies, exponents = np.vstack([resident, invaders]), []
        for first in range(0, len(strategies), INVADERS_AT_ONCE):
            batch = strategies[first : first + INVADERS_AT_ONCE]
            population = rare.with_values(self.values(np.repeat(batch, width, axis=0)[None]))
            environment = replace(self.environment, series=series, copies=len(batch))
            growth = stochastic_growth(population, environment, replace(self.run, trajectories=len(batch) * width))
            exponents.append(growth.by_trajectory.reshape(len(batch), width))
        stacked = np.concatenate(exponents)
        return stacked[1:] - stacked[0]
