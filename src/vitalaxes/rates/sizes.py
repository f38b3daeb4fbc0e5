"""Distributions of size, each from its mean and `spread`.

| Family | Spread |
|---|---|
| gaussian | SD |
| student_t | scale, degrees of freedom |
| johnson_su | SD, skew nu, tau: the mean-and-SD form of Rigby et al. (2019). A large tau gives a normal. |
| lognormal | SD of the log |
| gamma | SD over the mean |
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import gammaln

from vitalaxes.aliases import Floats

LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)


def johnson_origin_and_scale(mean: Any, sd: Any, skew: Any, tau: Any) -> tuple[Any, Any]:
    """Size is origin + scale x sinh((standard normal + skew) / tau)."""
    excess = np.expm1(tau**-2.0)
    scale = sd / np.sqrt(0.5 * excess * ((excess + 1) * np.cosh(2 * skew / tau) + 1))
    return mean - scale * np.sqrt(excess + 1) * np.sinh(skew / tau), scale


def log_density(family: str, size: Any, mean: Any, spread: Sequence[Any]) -> Floats:
    sd = spread[0]
    if family == "gaussian":
        return -0.5 * ((size - mean) / sd) ** 2 - (np.log(sd) + LOG_ROOT_TWO_PI)
    if family == "student_t":
        freedom = spread[1]
        height = gammaln((freedom + 1) / 2) - gammaln(freedom / 2) - np.log(sd * np.sqrt(np.pi * freedom))
        return height - (freedom + 1) / 2 * np.log1p(((size - mean) / sd) ** 2 / freedom)
    if family == "johnson_su":
        origin, scale = johnson_origin_and_scale(mean, *spread)
        score = (size - origin) / scale
        normal = spread[2] * np.arcsinh(score) - spread[1]
        return np.log(spread[2] / scale) - LOG_ROOT_TWO_PI - 0.5 * (np.log1p(score**2) + normal**2)
    log_size = np.log(np.where(size > 0, size, 1.0))
    if family == "lognormal":
        density = log_density("gaussian", log_size, np.log(mean) - 0.5 * sd**2, spread)
    else:
        shape = sd**-2.0
        density = shape * (np.log(shape / mean) + log_size - size / mean) - gammaln(shape)
    return np.where(size > 0, density - log_size, -np.inf)


def draw(family: str, mean: Floats, spread: Sequence[Any], rng: np.random.Generator) -> Floats:
    """For the family `observed`, the spread is its sizes and then their shares."""
    sd = spread[0]
    if family == "student_t":
        return mean + sd * rng.standard_t(spread[1], mean.shape)
    if family == "johnson_su":
        origin, scale = johnson_origin_and_scale(mean, *spread)
        return origin + scale * np.sinh((rng.standard_normal(mean.shape) + spread[1]) / spread[2])
    if family == "lognormal":
        return rng.lognormal(np.log(mean) - 0.5 * sd**2, sd)
    if family == "gamma":
        return rng.gamma(sd**-2.0, mean * sd**2)
    if family == "observed":
        sizes, shares = np.reshape(spread, (2, -1))
        return rng.choice(sizes, mean.shape, p=shares / shares.sum())
    return rng.normal(mean, sd)
