"""How good a forecast of the log change in numbers was, and the rival that knows only the counts."""

import numpy as np
from scipy.special import stdtrit

from vitalaxes.aliases import Floats
from vitalaxes.summaries import LEVELS

CHANCES = np.array(list(LEVELS.values()))


def no_change(steps: Floats, ahead: int) -> Floats:
    """(census, quantile) for a random walk with no trend, whose variance is estimated from the earlier steps."""
    return np.sqrt(np.arange(1, ahead + 1) * np.mean(steps**2))[:, None] * stdtrit(len(steps), CHANCES)


def interval_score(levels: Floats, outcomes: Floats) -> Floats:
    """The weighted interval score of each census (Bracher et al. 2021). It is a typical miss, and lower is better."""
    miss = outcomes[:, None] - levels
    return 2 * np.maximum(CHANCES * miss, (CHANCES - 1) * miss).mean(axis=1)


def chance_of_miss(futures: Floats, outcomes: Floats) -> float:
    """The share of the futures, (census, future), that stray as far into a tail at some census as the counts did.

    Misses in one year carry over to the next, so the years cannot be tested one by one.
    """
    paths = np.column_stack([outcomes, futures])
    tails = [
        np.minimum(np.searchsorted(order, own, "right"), len(own) - np.searchsorted(order, own, "left"))
        for own, order in zip(paths, np.sort(paths), strict=True)
    ]
    furthest = np.min(tails, axis=0)
    return float(np.mean(furthest <= furthest[0]))
