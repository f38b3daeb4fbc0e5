"""The answer that is being checked, and how large an effect on it matters."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.jobs.cases import Setting
from vitalaxes.population.environment import Environment
from vitalaxes.population.growth import precise_run, stochastic_growth
from vitalaxes.population.mesh_choice import choose_mesh
from vitalaxes.population.model import Population
from vitalaxes.population.projection import Run
from vitalaxes.spec.vital_rate import CROWDING
from vitalaxes.summaries import robust_sd
from vitalaxes.verdicts import Level

# In log growth. Sound models of the same records differ by about the first; the second matters whatever the interval.
SMALLEST_ALARM, LARGEST_ALARM = 0.02, 0.05


@dataclass
class LongRun:
    """With the seed and counts of the analysis `growth`, so that it has the same numbers."""

    setting: Setting

    @cached_property
    def environment(self) -> Environment:
        return self.setting.cycling(self.setting.population.study.disturbance_span)

    def meshed(self, population: Population) -> Population:
        return replace(population, mesh=choose_mesh(population, self.environment, self.setting.mesh_seed).mesh)

    @cached_property
    def population(self) -> Population:
        return self.meshed(self.setting.population)

    @cached_property
    def run(self) -> Run:
        setting = self.setting
        if self.population.cycle.regulated:
            return setting.run
        return precise_run(self.population, self.environment, setting.run, setting.runs.widening)

    def growth_of(self, population: Population, environment: Environment | None = None) -> Floats:
        """Log growth by draw."""
        environment = environment or self.environment
        run = self.run if population.parameters.draws > 1 else self.setting.run
        if environment.regime:
            run = replace(run, years=max(run.years, 3 * len(environment.regime.hazard)))
        return np.nan_to_num(stochastic_growth(population, environment, run).by_draw, neginf=-1e3)

    @cached_property
    def draws(self) -> Floats:
        """Zero where density sets the numbers."""
        return np.zeros(1) if self.population.cycle.regulated else self.growth_of(self.population)

    @property
    def median(self) -> float:
        return float(np.median(self.draws))

    @cached_property
    def in_the_past(self) -> Floats:
        """Log growth by draw in the study's average year, at its present density."""
        population = self.population
        if not population.study.drifts or population.cycle.regulated:
            return self.draws
        return self.growth_of(replace(population, parameters=population.parameters.as_of_the_past()))

    @cached_property
    def as_counted(self) -> Floats:
        """The same at its average crowding, which is what the counts of all its years can bear out."""
        population = self.population
        if not population.study.recruitment or population.cycle.regulated:
            return self.in_the_past
        parameters = population.parameters.as_of_the_past().updated({CROWDING: 0.0})
        return self.growth_of(replace(population, parameters=parameters))

    @property
    def limit(self) -> float:
        """The effect on log growth that raises an alarm: the posterior's SD, within bounds."""
        return float(np.clip(robust_sd(self.draws), SMALLEST_ALARM, LARGEST_ALARM))

    def judge(self, effect: float, noise: float = 0.0) -> Level:
        """An effect that chance alone could give raises nothing."""
        if abs(effect) <= max(self.limit / 2, noise):
            return "ok"
        return "caution" if abs(effect) <= self.limit else "alarm"
