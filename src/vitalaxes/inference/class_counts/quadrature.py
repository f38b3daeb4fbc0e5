"""Integrate one or two latent axes out of binomial counts, by adaptive quadrature.

The counts pin the first axis down far more sharply than its prior does, so draws from the prior would nearly all
miss. Thresholds also put kinks in it, which spoil a Gauss rule. So a coarse scan finds where the integrand lives,
and the trapezoid rule is applied there. The second axis is smooth: it gets a Gauss-Hermite rule about its mode.
"""

import numpy as np
from numpy.polynomial.hermite_e import hermegauss

from vitalaxes.aliases import Floats
from vitalaxes.machine_code import compiled

SCAN_POINTS, SCAN_SDS, NEGLIGIBLE = 25, 12.0, 14.0
TRAPEZOID_POINTS = 33
NODES, WEIGHTS = hermegauss(5)


@compiled()
def _binomial(successes: float, trials: float, predictor: float) -> float:
    return successes * predictor - trials * (max(predictor, 0.0) + np.log(1 + np.exp(-abs(predictor))))


@compiled()
def _over_second_axis(
    successes: Floats, trials: Floats, predictor: Floats, slope: Floats, mode: float
) -> tuple[float, float]:
    """Log of the likelihood averaged over a standard normal z, which adds slope x z; and the mode of z."""
    total, curvature = 0.0, 1.0
    for r in range(len(slope)):
        if slope[r] == 0:
            total += _binomial(successes[r], trials[r], predictor[r])
    for _ in range(50):
        gradient, curvature = -mode, 1.0
        for r in range(len(slope)):
            if slope[r] != 0:
                chance = 1 / (1 + np.exp(-predictor[r] - slope[r] * mode))
                gradient += slope[r] * (successes[r] - trials[r] * chance)
                curvature += slope[r] ** 2 * trials[r] * chance * (1 - chance)
        step = gradient / curvature
        mode += step / max(1.0, abs(step) * np.abs(slope).max()) if abs(step) > 0.5 else step
        if step * gradient < 0.01:
            break
    area, first = 0.0, 0.0
    for k in range(len(NODES)):
        z = mode + NODES[k] / np.sqrt(curvature)
        height = 0.5 * (NODES[k] ** 2 - z**2)
        for r in range(len(slope)):
            if slope[r] != 0:
                height += _binomial(successes[r], trials[r], predictor[r] + slope[r] * z)
        first = height if k == 0 else first
        area += WEIGHTS[k] * np.exp(min(height - first, 600.0))
    return total + first + np.log(area / np.sqrt(2 * np.pi * curvature)), mode


@compiled()
def integrate(
    successes: Floats,
    trials: Floats,
    fixed: Floats,
    means: Floats,
    loadings: Floats,
    thresholds: Floats,
    sds: Floats,
    correlation: Floats,
) -> Floats:
    draws, years, rates = fixed.shape
    result, predictor = np.empty((draws, years)), np.empty(rates)
    for d in range(draws):
        slope = loadings[d, :, 1] * sds[d, 1] * np.sqrt(1 - correlation[d] ** 2)
        for t in range(years):
            lower, upper, points, mode = -SCAN_SDS, SCAN_SDS, SCAN_POINTS, 0.0
            while True:
                grid, heights = np.linspace(lower, upper, points), np.empty(points)
                for i in range(points):
                    first = means[d, t, 0] + sds[d, 0] * grid[i]
                    second = means[d, t, 1] + sds[d, 1] * correlation[d] * grid[i]
                    for r in range(rates):
                        felt = first if np.isnan(thresholds[d, r]) else max(first - thresholds[d, r], 0.0)
                        predictor[r] = fixed[d, t, r] + loadings[d, r, 0] * felt + loadings[d, r, 1] * second
                    heights[i], mode = _over_second_axis(successes[t], trials[t], predictor, slope, mode)
                    heights[i] -= 0.5 * grid[i] ** 2
                alive = np.flatnonzero(heights > heights.max() - NEGLIGIBLE)
                if len(alive) == 0 or (points == TRAPEZOID_POINTS and 2 * len(alive) > points) or upper - lower < 1e-6:
                    break
                narrowed = grid[max(alive[0] - 1, 0)], grid[min(alive[-1] + 1, points - 1)]
                if points == TRAPEZOID_POINTS and narrowed[1] - narrowed[0] > 0.9 * (upper - lower):
                    break
                (lower, upper), points = narrowed, TRAPEZOID_POINTS
            area = np.exp(heights - heights.max()).sum() * (grid[1] - grid[0]) / np.sqrt(2 * np.pi)
            result[d, t] = heights.max() + np.log(area)
    return result
