"""Integrate one or two latent axes out of binomial counts, by adaptive quadrature.

The counts pin the first axis down far more sharply than its prior does, so draws from the prior would nearly all
miss. Thresholds also put kinks in it, which spoil a Gauss rule. So a coarse scan finds where the integrand lives,
and the trapezoid rule is applied there. The second axis is smooth: it gets a Gauss-Hermite rule about its mode.
"""

from typing import Any

import numpy as np
from numpy.polynomial.hermite_e import hermegauss

from vitalaxes.aliases import Floats
from vitalaxes.lanes import LANES, exp, fill, load, log, maximum, minimum, store
from vitalaxes.machine_code import compiled

POINTS = 2 * LANES  # of the scan, and of the rule
SCAN_SDS, NEGLIGIBLE = 12.0, 14.0
NODES, WEIGHTS = hermegauss(5)


@compiled(forceinline=True)
def _binomial(successes: float, trials: float, predictor: Any) -> Any:
    return (
        predictor * successes - (maximum(predictor, 0.0) + log(exp(minimum(predictor, 0.0 - predictor)) + 1.0)) * trials
    )


@compiled(error_model="numpy")
def _over_second_axis(successes: Floats, trials: Floats, work: Floats, slope: Floats) -> Any:
    """Log of the likelihood averaged over a standard normal z, which adds slope x z. `work` has each rate's predictors
    at some points of the first axis, and a spare row."""
    rates, total, mode, curvature, steepest = len(slope), fill(0.0), fill(0.0), fill(1.0), 0.0
    for r in range(rates):
        steepest = max(steepest, abs(slope[r]))
        if slope[r] == 0:
            total = total + _binomial(successes[r], trials[r], load(work, r))
    if steepest == 0:
        return total
    for _ in range(50):
        gradient, curvature = 0.0 - mode, fill(1.0)
        for r in range(rates):
            if slope[r] != 0:
                chance = 1.0 / (exp(0.0 - load(work, r) - mode * slope[r]) + 1.0)
                gradient = gradient + (successes[r] - chance * trials[r]) * slope[r]
                curvature = curvature + chance * (1.0 - chance) * (slope[r] ** 2 * trials[r])
        step = gradient / curvature
        mode = mode + maximum(minimum(step, 1 / steepest), -1 / steepest)
        store(work, rates, step * gradient)
        settled = True
        for lane in range(LANES):
            settled &= work[rates, lane] < 0.01
        if settled:
            break
    area, first, width = fill(0.0), fill(0.0), exp(log(curvature) * -0.5)
    for k in range(len(NODES)):
        z = mode + width * NODES[k]
        height = (NODES[k] ** 2 - z * z) * 0.5
        for r in range(rates):
            if slope[r] != 0:
                height = height + _binomial(successes[r], trials[r], load(work, r) + z * slope[r])
        first = height if k == 0 else first
        area = area + exp(minimum(height - first, 600.0)) * WEIGHTS[k]
    return total + first + log(area * width * (1 / np.sqrt(2 * np.pi)))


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
    result, work = np.empty((draws, years)), np.empty((rates + 1, LANES))
    grid, heights, slope = np.empty(POINTS), np.empty(POINTS), np.empty(rates)
    for d in range(draws):
        for r in range(rates):
            slope[r] = loadings[d, r, 1] * sds[d, 1] * np.sqrt(1 - correlation[d] ** 2)
        for t in range(years):
            lower, upper = -SCAN_SDS, SCAN_SDS
            while True:
                spacing = (upper - lower) / (POINTS - 1)
                for i in range(POINTS):
                    grid[i] = lower + i * spacing
                for block in range(POINTS // LANES):
                    score = load(grid, block)
                    first = score * sds[d, 0] + means[d, t, 0]
                    second = score * (sds[d, 1] * correlation[d]) + means[d, t, 1]
                    for r in range(rates):
                        felt = first if np.isnan(thresholds[d, r]) else maximum(first - thresholds[d, r], 0.0)
                        store(work, r, felt * loadings[d, r, 0] + second * loadings[d, r, 1] + fixed[d, t, r])
                    store(heights, block, _over_second_axis(successes[t], trials[t], work, slope) - score * score * 0.5)
                peak, earliest, latest = heights.max(), POINTS, -1
                for i in range(POINTS):
                    if heights[i] > peak - NEGLIGIBLE:
                        earliest, latest = min(earliest, i), i
                # The scan itself is too coarse for a kink, however many of its points count.
                resolved = upper - lower < 2 * SCAN_SDS and 2 * (latest - earliest + 1) > POINTS
                if latest < 0 or resolved or upper - lower < 1e-6:
                    break
                narrowed = grid[max(earliest - 1, 0)], grid[min(latest + 1, POINTS - 1)]
                if narrowed[1] - narrowed[0] > 0.9 * (upper - lower):
                    break
                lower, upper = narrowed
            area = 0.0
            for i in range(POINTS):
                area += np.exp(heights[i] - peak)
            result[d, t] = peak + np.log(area * spacing / np.sqrt(2 * np.pi))
    return result
