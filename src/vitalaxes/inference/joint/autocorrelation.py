"""Draw an autocorrelated axis, given the year effects that stan/vital_rates.stan integrated it out of."""

import numpy as np

from vitalaxes.aliases import Floats, Integers


def draw_axis(scores: Floats, share: Floats, rho: Floats, gaps: Integers, rng: np.random.Generator) -> Floats:
    """(draw, year), by filtering forward and sampling backward (Carter and Kohn 1994).

    The scores are `share` x the axis, plus noise of variance `share` x (1 - `share`); see year_effects.stan.
    """
    carried = [np.zeros_like(rho), *(rho**gap for gap in gaps)]
    means, variances = [np.zeros_like(rho)], [np.ones_like(rho)]
    for score, kept in zip(scores.T, carried, strict=True):
        mean, variance = kept * means[-1], kept**2 * variances[-1] + 1 - kept**2
        gain = variance / (share * variance + 1 - share)
        means.append(mean + gain * (score - share * mean))
        variances.append(gain * (1 - share))
    axis, later = np.empty_like(scores), np.zeros_like(rho)
    for year, kept in reversed(list(enumerate([*carried[1:], carried[0]]))):
        mean, variance = means[year + 1], variances[year + 1]
        gain = variance * kept / (kept**2 * variance + 1 - kept**2)
        axis[:, year] = later = rng.normal(mean + gain * (later - kept * mean), np.sqrt(variance * (1 - gain * kept)))
    return axis
