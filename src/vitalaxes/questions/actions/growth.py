"""Mean yearly growth up to the horizon, for a future that has no long run."""

from dataclasses import replace

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.jobs.horizon import Horizon, Scenario
from vitalaxes.population.model import TINY


def _without_late_additions(horizon: Horizon, scenario: Scenario) -> Floats:
    """The expected totals, (census, draw, trajectory). Once a population is lost, nobody is added to it."""
    population, environment = scenario
    totals = horizon.totals(scenario, horizon.numbers[0], expected=True)[0]
    lost = totals < horizon.spec.threshold
    others = tuple(effect for effect in population.effects if effect.how != "add")
    if len(others) == len(population.effects) or not lost.any():
        return totals
    unaided = horizon.totals((replace(population, effects=others), environment), horizon.numbers[0], expected=True)[0]
    aided_then, unaided_then = (np.take_along_axis(own, lost.argmax(axis=0)[None], axis=0) for own in (totals, unaided))
    going_on = aided_then * np.divide(unaided, unaided_then, out=np.zeros_like(unaided), where=unaided_then > 0)
    return np.where((lost.cumsum(axis=0) - lost) > 0, going_on, totals)


def growth_to_horizon(horizon: Horizon, scenario: Scenario) -> Floats:
    """By draw. A trajectory that is emptied counts until then, as ending with at most half an individual."""
    totals = _without_late_additions(horizon, scenario)
    last = len(totals) - 1 - (totals[::-1] > 0).argmax(axis=0)
    final, emptied = np.take_along_axis(totals, last[None], axis=0)[0], last < len(totals) - 1
    change = np.log(np.where(emptied, np.minimum(final, 1) / 2, final) + TINY) - np.log(totals[0] + TINY)
    return np.mean(change / ((last + emptied) * horizon.step), axis=1)
