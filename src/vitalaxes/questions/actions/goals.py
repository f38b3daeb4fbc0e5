"""How far one rate must change, for good and at all sizes, to reach a goal."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Integers, Tables
from vitalaxes.jobs.cases import Setting
from vitalaxes.jobs.horizon import Horizon
from vitalaxes.jobs.present import at_present_density
from vitalaxes.population.effects import Effect
from vitalaxes.population.environment import Environment
from vitalaxes.population.growth import stochastic_growth
from vitalaxes.population.model import Population
from vitalaxes.population.possible import is_possible
from vitalaxes.population.runs_of_years import of_axes
from vitalaxes.progress import track
from vitalaxes.questions.actions.growth import growth_to_horizon
from vitalaxes.questions.actions.keys import Actions, Goal
from vitalaxes.questions.actions.room import make_room, report_eviction
from vitalaxes.spec.expression import evaluate, name
from vitalaxes.spec.vital_rate import SIZE
from vitalaxes.summaries import Stacks

AMOUNT = "amount tried"
UP, DOWN = np.array([1, 1.1, 1.3, 1.7, 2.5, 5, 10, 30, 100]), np.array([1, 0.8, 0.6, 0.4, 0.2, 0])
SHIFTS = np.array([0, 0.01, 0.03, 0.06, 0.12, 0.25])  # of the range of sizes
FROM_ZERO = np.array([0, 0.02, 0.1, 0.3, 1])
REFINEMENTS, HALVINGS, PROBED_DRAWS, SURE = 3, 24, 8, 0.9
Surplus = Callable[[Floats, Integers], Floats]  # over the goal, with an amount for each draw, in these draws


@dataclass(frozen=True)
class Lever:
    rate: str
    how: str
    ladders: tuple[Floats, ...]  # amounts from no change to the largest that is tried, in each direction

    def pulled(self, population: Population, amounts: Floats) -> Population:
        return population.with_values({AMOUNT: amounts}).with_effects(Effect(self.how, name(AMOUNT), self.rate))


def _mostly_happens(population: Population, key: str) -> bool:
    """Whether a chance passes one half, at some size, in a middling year."""
    values = {key: own[0] for key, own in population.parameters.summarised(np.median).values.items()}
    trees = [population.resolve(key, state) for state in population.cycle.states]
    values = {name: 0.0 for tree in trees for name in tree.names()} | values | {SIZE: population.mesh.sizes}
    return any(np.max(evaluate(tree, values)) > 0.5 for tree in trees if not any(n.op == "total" for n in tree.walk()))


def levers(population: Population) -> list[Lever]:
    """Each rate and constant that the life cycle names. Survival is raised by cutting its losses."""
    cycle, study = population.declared, population.study
    factors = [(step, factor) for step in cycle.transitions for factor in cycle.factors(step)]
    named, (lower, upper) = cycle.named, population.size_range
    found = []
    for key in (key for key in (*study.rates, *cycle.constants) if key in named):
        uses = [(step.offspring, factor is name(key)) for step, factor in factors if key in factor.names()]
        surviving = (False, True) in uses and all(alone for _, alone in uses)
        if key in cycle.size_rates:
            found.append(Lever(key, "plus", (SHIFTS * (upper - lower), SHIFTS * (lower - upper))))
        elif key in cycle.constants and not population.parameters[key].any():  # no multiple of it would differ
            found.append(Lever(key, "plus", (FROM_ZERO,)))
        elif key in cycle.chances(study.rates) and surviving and _mostly_happens(population, key):
            found.append(Lever(key, "losses_times", (DOWN,)))
        else:
            value = float(population.parameters[key].max()) if key in cycle.constants else 1.0
            is_share = key in cycle.constants and key in cycle.chances(study.rates)
            found.append(Lever(key, "times", (_up_to(UP, 1 / value) if is_share else UP, DOWN)))
    return [replace(own, ladders=tuple(_possible(population, own, ladder) for ladder in own.ladders)) for own in found]


def _up_to(ladder: Floats, last: float) -> Floats:
    nearer = np.abs(ladder - ladder[0]) < abs(last - ladder[0])
    return ladder if nearer.all() else np.array([ladder[0], *ladder[nearer][1:], last])


def _possible(population: Population, lever: Lever, ladder: Floats) -> Floats:
    """As far as the routes of survival from each state add up to no more than 1."""

    def allows(amount: float) -> bool:
        return is_possible(population, lever.pulled(population, np.array([amount])))

    if allows(ladder[-1]):
        return ladder
    near, far = ladder[0], ladder[-1]
    for _ in range(HALVINGS):
        near, far = (middle, far) if allows(middle := (near + far) / 2) else (near, middle)
    return _up_to(ladder, near)


def first_reached(surplus: Surplus, ladder: Floats, now: Floats) -> tuple[Floats, Floats]:
    """For each draw: the least amount that meets the goal, or NaN if none on the ladder does; and the best surplus."""
    short, enough = np.full((2, len(now)), ladder[0])
    deficit, excess = now.copy(), now.copy()
    best = now.copy()

    def attempt(amounts: Floats, draws: Integers) -> None:
        found = surplus(amounts, draws)
        met, best[draws] = draws[found >= 0], np.fmax(best[draws], found)
        failed = draws[~(found >= 0)]
        enough[met], excess[met] = amounts[met], found[found >= 0]
        short[failed], deficit[failed] = amounts[failed], found[~(found >= 0)]

    def between() -> Floats:
        with np.errstate(all="ignore"):
            share = deficit / (deficit - excess)
        return short + (enough - short) * np.where(np.isfinite(share) & (share > 0), share, 0.5)

    for amount in ladder[1:]:
        if len(draws := np.flatnonzero(~(excess >= 0))):
            attempt(np.full(len(now), amount), draws)
    bracketed = np.flatnonzero((excess >= 0) & ~(now >= 0))
    for _ in range(REFINEMENTS if len(bracketed) else 0):
        attempt(between(), bracketed)
    return np.where(excess >= 0, between(), np.nan), best


def _either_way(surplus: Surplus, ladders: tuple[Floats, ...], now: Floats) -> tuple[Floats, Floats, Floats]:
    """The first direction that meets the goal in most draws, or else the one that comes nearest; and what it gave."""
    tried = []
    for ladder in ladders:
        tried.append((ladder, *first_reached(surplus, ladder, now)))
        if np.median(tried[-1][2]) >= 0:
            break
    return max(tried, key=lambda found: np.median(found[2]))


def _log_growth(horizon: Horizon, population: Population, draws: Integers) -> Floats:
    """Weather that is met in order has no long run."""
    if horizon.usual.in_order:
        return growth_to_horizon(horizon, (population, horizon.usual))[draws]
    return stochastic_growth(
        population, horizon.usual, replace(horizon.setting.run, draws=tuple(draws.tolist()))
    ).by_draw


def _growth_surplus(horizon: Horizon, lever: Lever, goal: float) -> Surplus:
    def surplus(amounts: Floats, draws: Integers) -> Floats:
        return _log_growth(horizon, lever.pulled(horizon.population, amounts), draws) - np.log(goal)

    return surplus


def _for_growth(horizon: Horizon, lever: Lever, goal: float, now: Floats) -> tuple[dict[str, Any], pd.DataFrame]:
    surplus, probed = _growth_surplus(horizon, lever, goal), np.arange(len(now))[:: -(-len(now) // PROBED_DRAWS)]
    helps = np.nansum(surplus(np.full(len(now), lever.ladders[0][1]), probed) - now[probed]) >= 0
    ladder, needed, best = _either_way(surplus, lever.ladders[:: 1 if helps else -1], now)
    ordered = needed[np.argsort(np.abs(needed - ladder[0]))]
    chances = np.arange(1, len(now) + 1) / len(now)
    even, sure = (ordered[np.searchsorted(chances, level - 1e-9)] for level in (0.5, SURE))
    row = {"change": even, "change_to_be_sure": sure if len(now) > 1 else np.nan, "largest_tried": ladder[-1]}
    row |= {
        "now": goal * np.exp(np.median(now)),
        "at_best": goal * np.exp(np.median(best)) if np.isnan(even) else np.nan,
    }
    row |= {"chance_now": np.mean(now >= 0), "chance_reachable": np.mean(~np.isnan(needed))}
    curve = pd.DataFrame({"change": [ladder[0], *ordered], "value": [0, *chances]}).dropna().groupby("change").max()
    return row, curve.reset_index()


def _for_risk(horizon: Horizon, lever: Lever, goal: float, now: float) -> tuple[dict[str, Any], pd.DataFrame]:
    tried = {float(lever.ladders[0][0]): now}

    def surplus(amounts: Floats, _: Integers) -> Floats:
        if (amount := float(amounts[0])) not in tried:
            (outcome,) = horizon.one_batch((lever.pulled(horizon.population, amounts), horizon.usual), horizon.numbers)
            tried[amount] = outcome.extinct.mean()
        return np.array([goal - tried[amount]])

    helps = now <= goal or surplus(lever.ladders[0][:3][-1:], np.zeros(1, dtype=int))[0] >= goal - now
    ladder, (needed,), (best,) = _either_way(surplus, lever.ladders[:: 1 if helps else -1], np.array([goal - now]))
    row = {
        "change": needed,
        "largest_tried": ladder[-1],
        "now": now,
        "at_best": goal - best if np.isnan(needed) else np.nan,
    }
    curve = pd.Series(tried).sort_index().loc[ladder.min() : ladder.max()]
    return row, pd.DataFrame({"change": curve.index, "value": curve.to_numpy()})


def goal_tables(setting: Setting, spec: Actions, goal: Goal, environment: Environment) -> Tables:
    tried = levers(setting.population)
    if goal.growth and not environment.in_order and setting.population.cycle.regulated:
        setting = replace(setting, population=at_present_density(setting, environment))
    for lever in (lever for lever in tried if lever.rate in setting.population.cycle.size_rates):
        make_room(setting, lever.pulled(setting.population, lever.ladders[0][-1:]), environment)
    horizon = Horizon(setting, spec, environment)
    stacks, usual = Stacks(), (horizon.population, environment)
    long_run = bool(goal.growth) and not environment.in_order
    has_trend = bool(long_run and of_axes(horizon.population, "trend"))
    terms = horizon.terms() | {
        "assumes": setting.assumptions(with_trend=not long_run),
        "growth_over": "long run" if long_run else "horizon",
        "leaves_out_trend": has_trend,
    }
    measure, level = ("growth", goal.growth) if goal.growth else ("risk", goal.risk)
    assert level is not None
    now: Any
    if goal.growth:
        now = _log_growth(horizon, horizon.population, np.arange(horizon.population.parameters.draws)) - np.log(level)
    else:
        now = horizon.one_batch(usual, horizon.numbers)[0].extinct.mean()
    for lever in track(tried, "goal"):
        row, curve = (_for_growth if goal.growth else _for_risk)(horizon, lever, level, now)
        labels = {"measure": measure, "goal": level, "rate": lever.rate, "how": lever.how}
        stacks.add("goal", pd.DataFrame([labels | row | terms]))
        if lever.rate in setting.population.cycle.size_rates:
            reached = row["largest_tried"] if np.isnan(row["change"]) else row["change"]
            report_eviction(setting, lever.pulled(horizon.population, np.array([reached])), environment)
        stacks.add("goal_curve", pd.DataFrame(labels | curve.to_dict("list")))
    return stacks.tables()
