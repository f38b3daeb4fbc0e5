from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.errors import InputError
from vitalaxes.jobs.cases import Setting
from vitalaxes.jobs.present import at_present_density, settling
from vitalaxes.population.environment import Environment
from vitalaxes.population.growth import LogGrowth, precise_run, stochastic_growth
from vitalaxes.population.model import Population
from vitalaxes.population.projection import Run
from vitalaxes.questions.growth.keys import Growth
from vitalaxes.rates.predictors import LEAST_CROWDING
from vitalaxes.spec.vital_rate import CROWDING

HARDLY_LESS = 0.1  # in log crowding
UNCHANGED = 1e-9  # in log growth


def _against_the_past(population: Population, environment: Environment, run: Run, now: LogGrowth) -> dict[str, float]:
    """Growth in the average year of the whole study, in the same draws and years."""
    past = replace(population, parameters=population.parameters.as_of_the_past())
    before = stochastic_growth(past, environment, run).by_draw
    return {
        "past_log_growth": float(np.median(before)),
        "chance_worse_now": float(np.mean(now.by_draw < before - UNCHANGED)),
        "chance_better_now": float(np.mean(now.by_draw > before + UNCHANGED)),
    }


def growth(setting: Setting, spec: Growth) -> Tables:
    environment, free = setting.cycling(spec.interval), setting.population
    study, has_present = free.study, False
    with suppress(InputError):  # with no numbers to start from, a regulated population has only its long run
        setting.population, has_present = at_present_density(setting, environment), study.feels_density
    population = setting.settle_mesh(environment)
    run = precise_run(population, environment, setting.run, setting.runs.widening)
    estimate = stochastic_growth(population, environment, run)
    row: dict[str, Any] = estimate.summary()
    row |= {"place": setting.place} if population.parameters.places else {}
    row |= {"assumes": assumes} if (assumes := setting.assumptions(with_trend=False)) else {}
    row |= {"leaves_out_trend": True} if assumes != setting.assumptions(with_trend=True) else {}
    row |= {"at_present_density": True} if has_present else {}
    row |= {"steady_years": len(setting.fit.years)} if setting.fit and setting.years_are_alike else {}
    if setting.first and study.drifts and population.parameters.draws > 1 and not environment.period:
        row |= _against_the_past(population, environment, run, estimate)
    if study.recruitment and np.median(free.parameters[CROWDING] - free.parameters[LEAST_CROWDING]) < HARDLY_LESS:
        row["least_crowded_now"] = True
    if setting.first and has_present:
        with suppress(InputError):  # such as a density of all places, where only some are projected
            row |= settling(replace(setting, population=replace(free, mesh=population.mesh)), environment)
    return {"growth": pd.DataFrame([row])}
