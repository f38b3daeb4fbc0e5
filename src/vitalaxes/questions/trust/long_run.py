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
from vitalaxes.spec.analyses import LongRunAnalysis
from vitalaxes.spec.study import Study
from vitalaxes.summaries import robust_sd
from vitalaxes.verdicts import Level

# In log growth. Sound models of the same records differ by about the first; the second matters whatever the interval.
SMALLEST_ALARM, LARGEST_ALARM = 0.02, 0.05
USUAL_INTERVALS = (5, 15)


def disturbance_span(study: Study) -> tuple[int, int] | None:
    """The intervals that the study asks about."""
    if not (study.life_cycle and study.life_cycle.disturbance):
        return None
    long_run_first = sorted(study.analyses.asked, key=lambda spec: not isinstance(spec, LongRunAnalysis))
    spans = [span for spec in long_run_first for span in spec.spans]
    return spans[0] if spans else USUAL_INTERVALS


@dataclass
class LongRun:
    """With the seed and counts of the analysis `growth`, so that it has the same numbers."""

    setting: Setting

    @cached_property
    def environment(self) -> Environment:
        return self.setting.cycling(disturbance_span(self.setting.population.study))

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

    @property
    def limit(self) -> float:
        """The effect on log growth that raises an alarm: the posterior's SD, within bounds."""
        return float(np.clip(robust_sd(self.draws), SMALLEST_ALARM, LARGEST_ALARM))

    def judge(self, effect: float, noise: float = 0.0) -> Level:
        """An effect that chance alone could give raises nothing."""
        if abs(effect) <= max(self.limit / 2, noise):
            return "ok"
        return "caution" if abs(effect) <= self.limit else "alarm"
