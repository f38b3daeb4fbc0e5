"""The order of the actions: by the risk that they leave, and by growth where the risks are as good as equal.

Doing nothing is always the first of them.
"""

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from vitalaxes.aliases import Floats, Integers, Mask
from vitalaxes.jobs.horizon import Outcome
from vitalaxes.population.risk import risk_of
from vitalaxes.summaries import quantiles

TIE = 10  # decimal places
LARGEST_TIE = 0.01  # in risk, however noisy the runs are
NEGLIGIBLE = 0.005  # a risk that is reported as "under 1%"


def _chance_best(scores: Floats) -> Floats:
    """From (action, draw). Those that tie share a draw."""
    best = scores.round(TIE) == scores.round(TIE).max(axis=0)
    return (best / best.sum(axis=0)).mean(axis=1)


def _gains(growth: Floats) -> Floats:
    with np.errstate(invalid="ignore"):
        return np.nan_to_num(growth - growth[0], nan=0.0, posinf=np.inf, neginf=-np.inf)


def by_growth(growth: Floats) -> dict[str, Floats]:
    """The table's columns about growth, from the log growth of (action, draw)."""
    change = _gains(growth)
    changes = {f"change_{key}": value for key, value in quantiles(change.T).items()}
    levels = quantiles(growth.T)
    return {
        "log_growth": levels["median"],
        **levels,
        **changes,
        "chance_better": (change > 0).mean(axis=1),
        "rank_by_growth": rankdata(-changes["change_median"].round(TIE), "min"),
        "chance_best_growth": _chance_best(growth),
    }


def _error(differences: Floats) -> Floats:
    """The Monte Carlo error of each row's mean."""
    return differences.std(axis=1, ddof=1) / np.sqrt(differences.shape[1])


def _as_low(risks: Floats, lowest: int) -> Mask:
    """Which rows of (action, run) are within two Monte Carlo errors of this one."""
    above = risks - risks[lowest]
    return above.mean(axis=1) <= np.minimum(2 * _error(above), LARGEST_TIE) + 10.0**-TIE


def ranks(risks: Floats, gains: Floats) -> Integers:
    """Rank the actions from their risk in each independent run, (action, run), and their gains in growth.

    Equal risks tie. So do those within the noise of the runs, where they are all but 0 or 1, or no lower than that of
    doing nothing: only noise would order them there.
    """
    means, left, order = risks.mean(axis=1), np.ones(len(risks), dtype=bool), []
    extreme = np.minimum(means, 1 - means) < NEGLIGIBLE
    while left.any():
        lowest = int(np.where(left, means, np.inf).argmin())
        as_low = _as_low(risks, lowest)
        tied = np.flatnonzero(left & as_low & (extreme | as_low[0] | np.isclose(means, means[lowest])))
        order.append(tied[gains[tied].round(TIE).argmax()])
        left[order[-1]] = False
    return np.argsort(order) + 1


def by_risk(outcomes: list[Outcome], growth: Floats, waits: list[int]) -> dict[str, Floats]:
    """The table's columns about risk. `waits` has the years that pass before each action begins."""
    # Growth breaks a tie only so far as there is still a population when the action begins.
    in_time = np.array([np.mean(outcomes[0].falls >= wait) for wait in waits])
    gains = np.where(in_time[:, None] > 0, _gains(growth), 0.0) * in_time[:, None]
    extinct = np.array([own.extinct for own in outcomes])
    risks = pd.DataFrame(map(risk_of, extinct)).add_prefix("risk_").rename(columns={"risk_risk": "risk"})
    # Draws are independent of each other. With only one, its trajectories are.
    runs = extinct.mean(axis=2) if extinct.shape[1] > 1 else 1.0 * extinct[:, 0]
    in_each_draw = -extinct.sum(axis=2) + rankdata(gains.round(TIE), "min", axis=0) / (len(growth) + 1)
    return {
        **{str(key): column.to_numpy() for key, column in risks.items()},
        "risk_change": (runs - runs[0]).mean(axis=1),
        "risk_change_mc_error": _error(runs - runs[0]),
        "minimum": np.array([own.lowest.mean() for own in outcomes]),
        "rank_by_risk": ranks(runs, quantiles(gains.T)["median"]).astype(int),
        "risk_as_low": _as_low(runs, int(runs.mean(axis=1).argmin())),
        "chance_best_risk": _chance_best(in_each_draw),
    }
