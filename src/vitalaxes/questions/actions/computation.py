"""Every action meets the same posterior draws, starting numbers and years, so their differences are precise."""

from dataclasses import replace

import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.cases import Setting
from vitalaxes.jobs.horizon import Horizon
from vitalaxes.population.environment import Environment
from vitalaxes.population.growth import stochastic_growth
from vitalaxes.population.possible import check_possible
from vitalaxes.population.runs_of_years import of_axes
from vitalaxes.questions.actions.goals import goal_tables
from vitalaxes.questions.actions.growth import growth_to_horizon
from vitalaxes.questions.actions.keys import NO_ACTION, Actions
from vitalaxes.questions.actions.ranking import by_growth, by_risk
from vitalaxes.questions.actions.room import make_room, report_eviction
from vitalaxes.questions.actions.scenarios import held_constants, is_uncertain, scenario_of
from vitalaxes.summaries import Stacks

FEWEST_WITH_CUTS = 40


def _refine_mesh(setting: Setting, spec: Actions) -> None:
    """An action may take individuals beyond the sizes of no action, and a cut in a rate needs small steps."""
    population, usual = setting.population, setting.cycling(spec.interval)
    for key, action in spec.options.items() if population.cycle.continuous else []:
        if moving := [own for own in action.change if own.axis or own.rate in population.cycle.size_rates]:
            lasting = action.model_copy(update={"change": moving, "from_year": 1, "years": None, "interval": None})
            changed, _ = scenario_of(key, lasting, (population, usual), spec.years, setting.run.seed)
            make_room(setting, changed, usual)
            report_eviction(setting, changed, usual)
    cuts = any(change.above or change.below for action in spec.options.values() for change in action.change)
    if cuts and not population.cycle.mesh.points:  # whole multiples keep any corner between two points
        mesh = setting.population.mesh
        setting.use_mesh(replace(mesh, points=mesh.points * -(-FEWEST_WITH_CUTS // mesh.points)))


def _ranked(setting: Setting, spec: Actions, environment: Environment) -> Tables:
    if setting.population.parameters.draws == 1 and any(map(is_uncertain, spec.options.values())):
        run = replace(setting.run, trajectories=setting.runs.trajectories)
        setting = replace(setting, population=setting.population.repeated(setting.runs.draws), run=run)
    horizon = Horizon(setting, spec, environment)
    usual = horizon.population, horizon.usual
    scenarios = [usual, *(scenario_of(*option, usual, spec.years, setting.run.seed) for option in spec.options.items())]
    population = horizon.population
    long_run = all(action.has_long_run for action in spec.options.values())
    long_run &= not (population.study.feels_density or of_axes(population, "trend"))
    long_run &= not environment.in_order
    growth = [stochastic_growth(*scenario, setting.run).by_draw for scenario in scenarios] if long_run else []
    if not (long_run := long_run and bool(np.isfinite(growth).all())):  # sooner or later, a year leaves no one
        growth = [growth_to_horizon(horizon, scenario) for scenario in scenarios]
    outcomes, names = horizon.outcomes(scenarios, horizon.numbers), [NO_ACTION, *spec.options]
    waits = [0, *(action.from_year - 1 for action in spec.options.values())]
    table = pd.DataFrame({"action": names, **by_growth(np.array(growth)), **by_risk(outcomes, np.array(growth), waits)})
    table["cost"] = [np.nan, *(action.cost or np.nan for action in spec.options.values())]
    table["growth_gain_per_cost"] = table["change_median"] / table["cost"]
    table["risk_drop_per_cost"] = -table["risk_change"] / table["cost"]
    table["held"] = ["", *(", ".join(held_constants(action, population)) for action in spec.options.values())]
    terms = {"growth_over": "long run" if long_run else "horizon", **horizon.terms()}
    fans = [own.fan.assign(action=key) for key, own in zip(names, outcomes, strict=True)]
    return {"actions": table.assign(draws=len(growth[0]), **terms), "actions_fan": pd.concat(fans)}


def actions(setting: Setting, spec: Actions) -> Tables:
    regime = setting.cycling(spec.interval).regime
    climates = {name: replace(own, regime=regime) for name, own in setting.climates(spec).items()}
    setting.settle_mesh(next(iter(climates.values())))
    for key, action in spec.options.items():
        place = f"analyses.actions.options.{key}"
        setting.population.check_sizes(action.change, place)
        check_possible(action.change, setting.population, place)
    # A rehearsal keeps its mesh, and a search would only repeat the same projections.
    rehearsal, stacks = setting.rehearsed is not None, Stacks()
    if spec.goal and not rehearsal:
        for name, environment in climates.items():
            for key, table in goal_tables(setting, spec, spec.goal, environment).items():
                stacks.add(key, table, climate=name)
    if spec.options and not rehearsal:
        _refine_mesh(setting, spec)
    for name, environment in climates.items() if spec.options or rehearsal else []:
        for key, table in _ranked(setting, spec, environment).items():
            stacks.add(key, table, climate=name)
    return stacks.tables()
