"""Rules that sum a smooth function over many values, from its heights at a few."""

import numpy as np
from scipy.linalg import eigh_tridiagonal

from vitalaxes.aliases import Floats


def gauss_rule(values: Floats, weights: Floats, nodes: int | None) -> tuple[Floats, Floats]:
    """Points and weights that sum polynomials up to degree 2 x nodes - 1 as the weighted values do."""
    values, position = np.unique(values[weights > 0], return_inverse=True)
    weights = np.bincount(position, weights[weights > 0]).astype(float)
    if nodes is None or len(values) <= nodes:
        return values, weights
    centre, scale = values.mean(), np.ptp(values)
    standard = (values - centre) / scale
    basis = [np.sqrt(weights / weights.sum())]
    diagonal, beside = [], []
    for _ in range(nodes):
        vector = standard * basis[-1]
        diagonal.append(vector @ basis[-1])
        earlier = np.array(basis)
        for _ in range(2):  # one pass of Gram-Schmidt is not enough when sizes nearly tie
            vector = vector - (earlier @ vector) @ earlier
        if (length := np.linalg.norm(vector)) < 1e-10:
            break
        beside.append(length)
        basis.append(vector / length)
    points, vectors = eigh_tridiagonal(np.array(diagonal), np.array(beside[: len(diagonal) - 1]))
    return np.clip(centre + scale * points, values[0], values[-1]), weights.sum() * vectors[0] ** 2


def lagrange_basis(points: Floats, x: Floats) -> Floats:
    """(x, point): the polynomial that is 1 at one point and 0 at the others."""
    basis = np.ones((len(x), len(points)))
    for position, point in enumerate(points):
        others = np.arange(len(points)) != position
        basis[:, others] *= (x - point)[:, None] / (points[others] - point)
    return basis
