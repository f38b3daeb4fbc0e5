"""How good a forecast of the log change in numbers was, and the rival that knows only the counts."""

import numpy as np
from scipy.special import stdtrit

from vitalaxes.aliases import Floats
from vitalaxes.summaries import LEVELS

CHANCES = np.array(list(LEVELS.values()))
NARROWEST = 0.01  # side of a band, in logs


def no_change(steps: Floats, ahead: int) -> Floats:
    """(census, quantile) for a random walk with no trend, whose variance is estimated from the earlier steps."""
    return np.sqrt(np.arange(1, ahead + 1) * np.mean(steps**2))[:, None] * stdtrit(len(steps), CHANCES)


def interval_score(levels: Floats, outcomes: Floats) -> Floats:
    """The weighted interval score of each census (Bracher et al. 2021). It is a typical miss, and lower is better."""
    miss = outcomes[:, None] - levels
    return 2 * np.maximum(CHANCES * miss, (CHANCES - 1) * miss).mean(axis=1)


def chance_of_miss(futures: Floats, outcomes: Floats) -> float:
    """The share of the futures, (census, future), that stray as far at some census as the counts did.

    Misses in one year carry over to the next, so the years cannot be tested one by one. Each is measured against that
    side of its own 95% band. The counts are among the futures, so the share is never 0.
    """
    paths = np.column_stack([outcomes, futures])
    lower, middle, upper = np.quantile(paths, [0.025, 0.5, 0.975], axis=1)[:, :, None]
    reach = np.maximum(np.where(paths < middle, middle - lower, upper - middle), NARROWEST)
    furthest = np.max(np.abs(paths - middle) / reach, axis=0)
    return float(np.mean(furthest >= furthest[0]))
