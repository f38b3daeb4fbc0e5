"""Cubic regression splines: coefficients are the curve's values at the knots (Wood 2017, section 5.3.1)."""

import numpy as np
from scipy.interpolate import CubicSpline

from vitalaxes.aliases import Floats

SHRINKAGE = 0.1  # of the smallest positive penalty, given to the straight part (Marra and Wood 2011)


def _cardinal(knots: Floats) -> CubicSpline:
    return CubicSpline(knots, np.eye(len(knots)), bc_type="natural")


def place_knots(x: Floats, count: int) -> Floats:
    """Evenly through the distinct values."""
    values = np.unique(x)
    return np.quantile(values, np.linspace(0, 1, min(count, len(values))))


def cubic_regression_spline(x: Floats, knots: Floats, derivative: int = 2) -> tuple[Floats, Floats]:
    """The basis at `x`, straight beyond the knots, and the penalty: the integral of a squared derivative."""
    splines, inside = _cardinal(knots), np.clip(x, knots[0], knots[-1])
    # Three Gauss points between each pair of knots are exact for the square of either derivative.
    nodes, weights = np.polynomial.legendre.leggauss(3)
    halves = np.diff(knots)[:, None] / 2
    slopes = splines((knots[:-1, None] + halves * (1 + nodes)).ravel(), derivative)
    basis = splines(inside) + (x - inside)[:, None] * splines(inside, 1)
    return basis, (slopes.T * (halves * weights).ravel()) @ slopes


def shrinking(penalty: Floats) -> Floats:
    values, vectors = np.linalg.eigh(penalty)
    values[:2] = SHRINKAGE * values[2]
    return (vectors * values) @ vectors.T


def power_form(knots: Floats) -> Floats:
    """From values at the knots to (a, b, c_1 ... c_k) of a + b x + sum of c_j max(x - knot_j, 0)^3, which is the
    same curve as plain arithmetic, for a projection to use."""
    splines = _cardinal(knots)
    slope = splines(knots[0], 1)
    bends = np.diff(splines.c[0], axis=0, prepend=0, append=0)
    return np.vstack([splines(knots[0]) - knots[0] * slope, slope, bends])


def independent_parts(length: int, knots: int) -> tuple[Floats, Floats]:
    """Bases of the straight and the wiggly part of a curve over `length` lags.

    Equal, independent normal coefficients on each give the two-penalty prior of Wood (2016).
    """
    basis, penalty = cubic_regression_spline(np.arange(length, dtype=float), np.linspace(0, length - 1, knots))
    values, vectors = np.linalg.eigh(penalty)
    return basis @ vectors[:, :2], basis @ vectors[:, 2:] / np.sqrt(values[2:])
