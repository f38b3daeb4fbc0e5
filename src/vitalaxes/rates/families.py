"""Response distributions, as functions of the linear predictor.

`spread` is the family's second parameter; or, for a rate with a `shape`, the list that sizes.py describes.
"""

from typing import Any

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy.special import expit, gammaln, log_expit, logsumexp

from vitalaxes.aliases import Floats
from vitalaxes.rates import sizes
from vitalaxes.spec.expression import Expr, combine
from vitalaxes.spec.vital_rate import TRANSLATED_FAMILIES, Rate

# A Gauss-Hermite rule for expectations over a standard normal.
NORMAL_NODES, NORMAL_WEIGHTS = hermegauss(21)
NORMAL_WEIGHTS = NORMAL_WEIGHTS / NORMAL_WEIGHTS.sum()
NEWTON_STEPS = 6


def is_probability(rate: Rate) -> bool:
    return rate.family in ("bernoulli", "binomial")


def link(rate: Rate, mean: Any) -> Any:
    if is_probability(rate):
        return np.log(mean / (1 - mean))
    return mean if rate.family in TRANSLATED_FAMILIES else np.log(mean)


def spread_from(rate: Rate, predictors: list[Any]) -> list[Any]:
    """From the value of each of the rate's further predictors."""
    return [value if part == "skew" else np.exp(value) for part, value in zip(rate.shape, predictors, strict=True)]


def _mean_and_spread(rate: Rate, predictor: Floats, spread: Any) -> tuple[Floats, list[Any]]:
    parts = spread if isinstance(spread, list) else [spread]
    if rate.family in ("lognormal", "gamma"):
        return np.exp(predictor + (0.5 * parts[0] ** 2 if rate.family == "lognormal" else 0)), parts
    return predictor, parts


def mean_response(rate: Rate, predictor: Expr, spread: Expr) -> Expr:
    """The expected response (per trial), with zeros excluded where the count is truncated."""
    if rate.family in TRANSLATED_FAMILIES:
        return predictor
    if is_probability(rate):
        return Expr("logistic", predictor)
    median = Expr("exp", predictor)
    mean = median * Expr("exp", spread * spread * 0.5) if rate.family.endswith("lognormal") else median
    if not rate.zero_truncated:
        return mean
    # 1 - P(0) loses its digits as the mean nears 0, where the truncated mean is 1 anyway.
    floor = Expr("max", median, 1e-8)
    if rate.family == "poisson":
        zero = Expr("exp", floor * -1.0)
    elif rate.family == "negative_binomial":
        zero = Expr("power", floor / spread + 1.0, spread * -1.0)
    else:
        rule = zip(NORMAL_NODES, NORMAL_WEIGHTS, strict=True)
        zero = combine("add", [Expr("exp", floor * (Expr("exp", spread * x) * -1.0)) * w for x, w in rule])
    return Expr("max", mean / (1.0 - zero), 1.0)


def log_likelihood(rate: Rate, predictor: Floats, spread: Any, response: Floats, trials: Floats) -> Floats:
    """Log density of each row, without the binomial coefficient."""
    if rate.family == "gaussian" and not rate.log_sd:
        return -0.5 * ((response - predictor) / spread) ** 2 - np.log(spread * np.sqrt(2 * np.pi))
    if rate.is_size:
        return sizes.log_density(rate.family, response, *_mean_and_spread(rate, predictor, spread))
    if is_probability(rate):
        return response * predictor + trials * log_expit(-predictor)
    if rate.family == "poisson":
        density = response * predictor - trials * np.exp(predictor)
    elif rate.family == "negative_binomial":
        odds = predictor - np.log(spread)
        ways = gammaln(response + spread) - gammaln(spread)
        density = ways + response * odds + (response + spread) * log_expit(-odds)
    else:
        density = _poisson_lognormal(predictor, spread, response)
    density = density - gammaln(response + 1)
    return density - np.log(chance_above_zero(rate, predictor, spread)) if rate.zero_truncated else density


def chance_above_zero(rate: Rate, predictor: Floats, spread: Any) -> Floats:
    if rate.family == "poisson":
        return -np.expm1(-np.exp(predictor))
    if rate.family == "negative_binomial":
        return -np.expm1(-spread * np.log1p(np.exp(predictor) / spread))
    return -np.expm1(-np.exp(predictor[:, None] + np.reshape(spread, (-1, 1)) * NORMAL_NODES)) @ NORMAL_WEIGHTS


def _poisson_lognormal(predictor: Floats, sd: Any, count: Floats) -> Floats:
    """Integrate the log mean out, by a Gauss-Hermite rule centred and scaled on its mode."""
    mode = (predictor / sd**2 + (count + 0.5) * np.log(count + 0.5)) / (1 / sd**2 + count + 0.5)
    for _ in range(NEWTON_STEPS):
        mode = mode + (count - np.exp(mode) - (mode - predictor) / sd**2) / (np.exp(mode) + 1 / sd**2)
    width = (np.exp(mode) + 1 / sd**2) ** -0.5
    x = mode[:, None] + width[:, None] * NORMAL_NODES
    scores = (x - predictor[:, None]) / np.reshape(sd, (-1, 1))
    terms = count[:, None] * x - np.exp(x) - 0.5 * scores**2 + 0.5 * NORMAL_NODES**2
    return logsumexp(terms, b=NORMAL_WEIGHTS, axis=1) + np.log(width / sd)


def simulate(rate: Rate, predictor: Floats, spread: Any, rng: np.random.Generator, trials: Any = 1) -> Floats:
    """Draw a response for each value of the linear predictor."""
    if rate.is_size:
        return sizes.draw(rate.family, *_mean_and_spread(rate, predictor, spread), rng)
    if is_probability(rate):
        return rng.binomial(np.asarray(trials, dtype=np.int64), expit(predictor)).astype(float)
    mean = np.exp(predictor)
    if rate.family == "poisson":
        return _poisson(mean * trials, rate.zero_truncated, rng)
    if rate.family == "negative_binomial" and rate.zero_truncated:
        # A negative binomial is a Poisson number of logarithmic counts, so only that number need be truncated.
        clusters = _poisson(spread * np.log1p(mean / spread), True, rng).astype(np.int64)
        owner = np.repeat(np.arange(len(mean)), clusters)
        return np.bincount(owner, rng.logseries((mean / (mean + spread))[owner]), len(mean)).astype(float)
    if rate.family == "negative_binomial":
        return _poisson(rng.gamma(spread, mean / spread), False, rng)
    counts = _poisson(mean * rng.lognormal(0, spread, mean.shape), False, rng)
    while rate.zero_truncated and (zero := counts == 0).any():
        counts[zero] = rng.poisson(mean[zero] * rng.lognormal(0, spread, zero.sum()))
    return counts


def _poisson(mean: Floats, zero_truncated: bool, rng: np.random.Generator) -> Floats:
    if not zero_truncated:
        return rng.poisson(mean).astype(float)
    # Draw the time of a first event within the interval, then count the rest after it.
    first = -np.log1p(rng.random(mean.shape) * np.expm1(-mean))
    return (1 + rng.poisson(np.maximum(mean - first, 0))).astype(float)
