"""The present density of a regulated population, at which growth is measured, and the numbers at which it settles."""

from dataclasses import replace

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.errors import InputError
from vitalaxes.jobs.cases import Setting
from vitalaxes.jobs.horizon import Horizon
from vitalaxes.population.censused import find_groups
from vitalaxes.population.environment import Environment
from vitalaxes.population.model import TINY, Population
from vitalaxes.population.plain import Year
from vitalaxes.population.runs_of_years import of_axes
from vitalaxes.rates.predictors import FULL_CROWDING, WANDER
from vitalaxes.spec.horizon import HorizonAnalysis
from vitalaxes.summaries import quantiles

# Numbers are followed for so many censuses, and judged over the last third of them.
SETTLING_CENSUSES, SETTLING_DRAWS, SETTLING_TRAJECTORIES = 150, 200, 8
NEVER_FULL = 1e3
STILL_MOVING = 0.005  # log growth a census, from the middle third to the last


class _FromThePresent(HorizonAnalysis):
    key = "growth"  # in messages


def from_the_present(setting: Setting, environment: Environment, censuses: int = 1) -> Horizon:
    """Start from the last census. Numbers under `life_cycle.start` come first where the records may be a sample."""
    population, study = setting.population, setting.population.study
    groups = find_groups(population, setting.read(study.data_in_use())) if setting.fit else []
    has_start = bool(population.declared.start)
    if not (groups or has_start):
        raise InputError(f"{study.name}: life_cycle.start: give the numbers now, since growth is at their density")
    counted = bool(groups) and (all(group.records.linked for group in groups) or not has_start)
    spec = _FromThePresent(start="last_census" if counted else "life_cycle")
    spec = spec.model_copy(update={"years": censuses * study.step})  # which may pass the limit of a study file
    return Horizon(setting, spec, environment)


def _densities(horizon: Horizon) -> dict[str, Floats]:
    """By draw, in an average year. Where each place has its own, it is that which the average individual meets."""
    population = horizon.population
    expressions = {key: population.resolve(key) for key in population.cycle.density}
    usual = population.usual_inputs(expressions)
    values: dict[str, list[float]] = {key: [] for key in expressions}
    for draw in range(population.parameters.draws):
        numbers = horizon.start(draw).mean(axis=2)
        year, weights = Year(population, draw, usual, numbers), numbers.sum(axis=0) + TINY
        for key, expression in expressions.items():
            values[key].append(float(np.sum(year.value(expression) * weights) / weights.sum()))
    return {key: np.array(own) for key, own in values.items()}


def at_present_density(setting: Setting, environment: Environment) -> Population:
    """With each number under `density` held at its value now, and no immigrants, so that it has a growth rate.

    Estimated recruitment needs nothing here, since its crowding is held unless the numbers are followed.
    """
    population = setting.population
    if not population.cycle.regulated:
        return population
    everywhere = replace(environment, at={})
    values = _densities(from_the_present(replace(setting, environment=everywhere), everywhere))
    return population.with_values(values).with_cycle(density={}, immigration={})


def settling(setting: Setting, environment: Environment) -> dict[str, float]:
    """The numbers now, and those about which they would come to swing. Make it once the mesh is settled.

    They are of the draws that do settle. Others dwindle, or are still growing after all the years that are run.
    """
    population = replace(setting.population, parameters=setting.population.parameters.thinned(SETTLING_DRAWS))
    trends = population.study.axis_parameters("trend")  # neither they nor further drift have a long run
    population = population.with_values({trends[axis]: 0.0 for axis in of_axes(population, "trend")})
    environment = replace(environment, series={**environment.series, WANDER: 0.0})
    if population.study.recruitment:  # only a limit that the records show is reported, not that of the prior
        population = population.with_values({FULL_CROWDING: NEVER_FULL})
    run = replace(setting.run, trajectories=SETTLING_TRAJECTORIES) if population.parameters.draws > 1 else setting.run
    censuses = SETTLING_CENSUSES if setting.rehearsed is None else 3
    horizon = from_the_present(replace(setting, population=population, run=run), environment, censuses)
    totals = horizon.totals((population, environment), horizon.numbers[0], expected=True)[1]
    _, middle, last = (part.mean(axis=(0, 2)) for part in np.array_split(np.log(totals + TINY), 3))
    pace = (last - middle) / (censuses / 3)
    lost = (last < 0) | (pace < -STILL_MOVING)
    unlimited = (pace > STILL_MOVING) & ~lost
    levels = np.exp(last[~lost & ~unlimited])
    found = {"number_now": np.median(totals[0]), "chance_dwindles": lost.mean(), "chance_unlimited": unlimited.mean()}
    found["chance_settles"] = len(levels) / len(last)
    return found | {f"settles_{key}": value for key, value in (quantiles(levels) if len(levels) else {}).items()}
