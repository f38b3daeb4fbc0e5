"""Every action meets the same posterior draws, starting numbers and years, so their differences are precise."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from vitalaxes.aliases import Floats, Tables
from vitalaxes.jobs.cases import Setting
from vitalaxes.jobs.horizon import Horizon, Outcome, Scenario
from vitalaxes.population.growth import stochastic_growth
from vitalaxes.population.model import TINY
from vitalaxes.population.risk import risk_of
from vitalaxes.population.runs_of_years import of_axes
from vitalaxes.questions.actions.goals import goal_tables
from vitalaxes.questions.actions.keys import NO_ACTION, Actions
from vitalaxes.questions.actions.limits import make_room, report_eviction
from vitalaxes.questions.actions.scenarios import check_possible, is_uncertain, scenario_of
from vitalaxes.summaries import quantiles

FEWEST_WITH_CUTS = 40
TIE = 10  # decimal places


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


def _growth_to_horizon(horizon: Horizon, scenario: Scenario) -> Floats:
    """By draw. A trajectory that is emptied counts until then, as ending with at most half an individual."""
    totals = horizon.totals(scenario, horizon.numbers[0], expected=True)[0]
    last = len(totals) - 1 - (totals[::-1] > 0).argmax(axis=0)
    final, emptied = np.take_along_axis(totals, last[None], axis=0)[0], last < len(totals) - 1
    change = np.log(np.where(emptied, np.minimum(final, 1) / 2, final) + TINY) - np.log(totals[0] + TINY)
    return np.mean(change / ((last + emptied) * horizon.step), axis=1)


def _chance_best(scores: Floats) -> Floats:
    """From (action, draw). Those that tie share a draw."""
    best = scores.round(TIE) == scores.round(TIE).max(axis=0)
    return (best / best.sum(axis=0)).mean(axis=1)


def _by_growth(growth: Floats) -> dict[str, Floats]:
    with np.errstate(invalid="ignore"):
        change = np.nan_to_num(growth - growth[0], nan=0.0, posinf=np.inf, neginf=-np.inf)
    changes = {f"change_{key}": value for key, value in quantiles(change.T).items()}
    levels = quantiles(growth.T)
    ranks = {
        "rank_by_growth": rankdata(-changes["change_median"].round(TIE), "min"),
        "chance_best_growth": _chance_best(growth),
    }
    return {
        "log_growth": levels["median"],
        **levels,
        **changes,
        "chance_better": (change > 0).mean(axis=1),
        **ranks,
    }


def _by_risk(outcomes: list[Outcome]) -> dict[str, Floats]:
    """Equal risks, as when all are 0, go by the mean smallest number (McCarthy and Thompson 2001)."""
    extinct, lowest = np.array([own.extinct for own in outcomes]), np.array([own.lowest for own in outcomes])
    risks = pd.DataFrame(map(risk_of, extinct)).add_prefix("risk_").rename(columns={"risk_risk": "risk"})
    change = extinct - 1.0 * extinct[0]
    units = change.mean(axis=2) if extinct.shape[1] > 1 else change[:, 0]
    minimum = lowest.mean(axis=2)
    scores = minimum / (2 * max(minimum.max(), TINY) * extinct[0].size) - extinct.mean(axis=2)
    return {
        **{str(key): column.to_numpy() for key, column in risks.items()},
        "risk_change": units.mean(axis=1),
        "risk_change_mc_error": units.std(axis=1, ddof=1) / np.sqrt(units.shape[1]),
        "minimum": minimum.mean(axis=1),
        "rank_by_risk": rankdata(-scores.mean(axis=1).round(TIE + 4), "min"),
        "chance_best_risk": _chance_best(rankdata(scores.round(TIE + 4), "min", axis=0)),
    }


def _ranked(setting: Setting, spec: Actions) -> Tables:
    if setting.population.parameters.draws == 1 and any(map(is_uncertain, spec.options.values())):
        run = replace(setting.run, trajectories=setting.runs.trajectories)
        setting = replace(setting, population=setting.population.repeated(setting.runs.draws), run=run)
    horizon = Horizon(setting, spec, setting.cycling(spec.interval))
    usual = horizon.population, horizon.usual
    scenarios = [usual, *(scenario_of(*option, usual, spec.years, setting.run.seed) for option in spec.options.items())]
    population = horizon.population
    long_run = all(action.has_long_run for action in spec.options.values())
    long_run &= not (population.cycle.regulated or of_axes(population, "trend"))
    growth = [stochastic_growth(*scenario, setting.run).by_draw for scenario in scenarios] if long_run else []
    if not (long_run := long_run and bool(np.isfinite(growth).all())):  # sooner or later, a year leaves no one
        growth = [_growth_to_horizon(horizon, scenario) for scenario in scenarios]
    outcomes, names = horizon.outcomes(scenarios, horizon.numbers), [NO_ACTION, *spec.options]
    table = pd.DataFrame({"action": names, **_by_growth(np.array(growth)), **_by_risk(outcomes)})
    table["cost"] = [np.nan, *(action.cost or np.nan for action in spec.options.values())]
    table["growth_gain_per_cost"] = table["change_median"] / table["cost"]
    table["risk_drop_per_cost"] = -table["risk_change"] / table["cost"]
    terms = {"growth_over": "long run" if long_run else "horizon", **horizon.terms()}
    fans = [own.fan.assign(action=key) for key, own in zip(names, outcomes, strict=True)]
    return {"actions": table.assign(draws=len(growth[0]), **terms), "actions_fan": pd.concat(fans)}


def actions(setting: Setting, spec: Actions) -> Tables:
    usual = setting.cycling(spec.interval)
    setting.settle_mesh(usual)
    for option in spec.options.items():
        check_possible(*option, setting.population)
    if setting.rehearsed is not None:  # its mesh stays, and a search would only repeat the same projections
        return _ranked(setting, spec)
    tables = goal_tables(setting, spec, spec.goal) if spec.goal else {}
    if spec.options:
        _refine_mesh(setting, spec)
        tables |= _ranked(setting, spec)
    return tables
