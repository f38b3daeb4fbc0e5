"""Cubic regression splines: coefficients are the curve's values at the knots (Wood 2017, section 5.3.1)."""

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

Floats = NDArray[np.float64]


def cubic_regression_spline(x: Floats, knots: Floats) -> tuple[Floats, Floats]:
    """The basis at `x`, and the penalty: the integral of the squared second derivative."""
    splines = CubicSpline(knots, np.eye(len(knots)), bc_type="natural")
    # The second derivative is linear between knots, so Simpson's rule is exact for its square.
    widths, middles = np.diff(knots), (knots[1:] + knots[:-1]) / 2
    bends = splines(np.concatenate([knots[:-1], middles, knots[1:]]), 2)
    return splines(x), (bends.T * np.concatenate([widths, 4 * widths, widths]) / 6) @ bends


def independent_parts(length: int, knots: int) -> tuple[Floats, Floats]:
    """Bases of the straight and the wiggly part of a curve over `length` lags.

    Equal, independent normal coefficients on each give the two-penalty prior of Wood (2016).
    """
    basis, penalty = cubic_regression_spline(np.arange(length, dtype=float), np.linspace(0, length - 1, knots))
    values, vectors = np.linalg.eigh(penalty)
    return basis @ vectors[:, :2], basis @ vectors[:, 2:] / np.sqrt(values[2:])
