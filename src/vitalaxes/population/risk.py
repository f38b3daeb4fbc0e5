"""The risk of extinction over posterior draws, without the noise of each draw's few trajectories."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.stats import beta

# Enough trajectories: their noise is this share of the variance between draws, or this small an SD.
NOISE_SHARE, SMALL_NOISE = 0.1, 0.005
SHRINKINGS = np.linspace(0, 1, 41)


def _variances(values: Any) -> tuple[float, float]:
    """Of (draw, trajectory): that between the draws' means, and the part of it that is noise."""
    return values.mean(axis=1).var(ddof=1), values.var(axis=1, ddof=1).mean() / values.shape[1]


def enough_trajectories(extinct: NDArray[np.bool_]) -> bool:
    between, noise = _variances(extinct)
    return noise <= max(NOISE_SHARE * between, SMALL_NOISE**2)


def interval_of_means(values: Any) -> tuple[float, float]:
    """That holds 95% of the draws' true means, from (draw, trajectory) values within 0 and 1.

    The means are drawn in until their variance is the observed less the noise (Louis 1984). That is done on the arcsine
    scale, where a proportion's noise is even, so a draw that is safe or doomed stays so.
    """
    means, (between, noise) = values.mean(axis=1), _variances(values)
    angles, centre = np.arcsin(np.sqrt(means)), np.arcsin(np.sqrt(means.mean()))
    variances = np.sin(centre + np.outer(SHRINKINGS, angles - centre)) ** 2
    kept = np.interp(between - noise, variances.var(axis=1, ddof=1), SHRINKINGS)
    lower, upper = np.quantile(np.sin(centre + kept * (angles - centre)) ** 2, [0.025, 0.975])
    return round(float(lower), 12), round(float(upper), 12)


def risk_of(extinct: NDArray[np.bool_]) -> dict[str, float]:
    """From (draw, trajectory). With draws the interval is the posterior's, and otherwise an exact binomial one."""
    (draws, count), risk = extinct.shape, float(extinct.mean())
    if draws > 1:
        error, (lower, upper) = extinct.mean(axis=1).std(ddof=1) / np.sqrt(draws), interval_of_means(extinct)
    else:
        lost, error = extinct.sum(), np.sqrt(risk * (1 - risk) / count)
        lower = beta.ppf(0.025, lost, count - lost + 1) if lost else 0.0
        upper = beta.ppf(0.975, lost + 1, count - lost) if lost < count else 1.0
    return {"risk": risk, "mc_error": error, "lower_95": lower, "upper_95": upper}
