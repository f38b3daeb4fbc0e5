"""Regressions among the few years of a census, for what a model takes for granted."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from vitalaxes.aliases import Floats

FEWEST_SPARE_YEARS = 3


class Slope(NamedTuple):
    value: float
    chance_below: float  # of a slope as far below zero, where the true one is zero

    @property
    def chance_one_way(self) -> float:
        """Of a slope as far from zero on the same side."""
        return min(self.chance_below, 1 - self.chance_below)


def slope_among_years(response: Floats, term: Floats, *others: Floats, least_variance: float = 0.0) -> Slope:
    """By least squares, beside an intercept and the other terms. Too few years, or a constant term, show nothing.

    `least_variance` is that of sampling alone, which a few residuals can fall short of by luck.
    """
    rest = np.column_stack([np.ones(len(term)), *others])
    own, left = (values - rest @ np.linalg.lstsq(rest, values)[0] for values in (term, response))
    spare = len(term) - np.linalg.matrix_rank(rest) - 1
    if spare < FEWEST_SPARE_YEARS or own @ own < 1e-12 or left @ left < 1e-24:
        return Slope(0.0, 0.5)
    value = own @ left / (own @ own)
    error = np.sqrt(max(np.sum((left - value * own) ** 2) / spare, least_variance) / (own @ own))
    return Slope(float(value), float(stdtr(spare, value / max(error, 1e-300))))
