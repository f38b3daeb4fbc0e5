"""The quantiles that every table reports."""

from typing import Any

import numpy as np

from vitalaxes.aliases import Floats

LEVELS = {"lower_95": 0.025, "lower_50": 0.25, "median": 0.5, "upper_50": 0.75, "upper_95": 0.975}


def quantiles(values: Floats) -> dict[str, Any]:
    """Equal-tailed intervals and the median, over the first axis."""
    # Interpolation next to an infinity would give NaN.
    method: Any = "linear" if np.isfinite(values).all() else "nearest"
    return dict(zip(LEVELS, np.quantile(values, list(LEVELS.values()), axis=0, method=method), strict=True))


def robust_sd(values: Floats) -> float:
    """The SD of a normal distribution with the same quartiles."""
    lower, upper = np.quantile(values, [0.25, 0.75])
    return float(upper - lower) / 1.349
