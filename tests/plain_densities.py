"""Each family's density, straight from SciPy or by brute-force integration."""

import numpy as np
from scipy import stats
from scipy.special import expit, logsumexp

FAMILIES = [("gaussian", False), ("bernoulli", False), ("binomial", False)] + [
    (family, truncated)
    for family in ("poisson", "negative_binomial", "poisson_lognormal")
    for truncated in (False, True)
]


def log_density(family, truncated, predictor, spread, response, trials):
    if family == "gaussian":
        return stats.norm.logpdf(response, predictor, spread)
    if family in ("bernoulli", "binomial"):
        return stats.binom.logpmf(response, trials, expit(predictor))

    def count(value):
        if family == "poisson":
            return stats.poisson.logpmf(value, np.exp(predictor))
        if family == "negative_binomial":
            return stats.nbinom.logpmf(value, spread, spread / (spread + np.exp(predictor)))
        errors = np.linspace(-12, 12, 1201)[:, None]
        terms = stats.poisson.logpmf(value, np.exp(predictor + spread * errors)) + stats.norm.logpdf(errors)
        return logsumexp(terms, axis=0) + np.log(0.02)

    return count(response) - truncated * np.log1p(-np.exp(count(0 * response)))


def at_points(model, points):
    """The program's outputs at unconstrained points: one step of NUTS that is too small to move."""
    fit = model.sample(
        chains=len(points),
        parallel_chains=1,
        inits=points,
        warmup=0,
        samples=1,
        adapt_engaged=False,
        step_size=1e-200,
        max_depth=1,
        refresh=0,
    )
    return {key: fit.draws(key) for key in fit.variables if fit.draws(key).size}


def size_law(family, predictor, sd, second=None, third=None):
    """SciPy's distribution for a rate's predictor and the `spread` of rates/sizes.py."""
    if family == "johnson_su":
        standard = stats.johnsonsu(-second, third)
        scale = sd / standard.std()
        return stats.johnsonsu(-second, third, predictor - scale * standard.mean(), scale)
    if family == "student_t":
        return stats.t(second, predictor, sd)
    if family == "lognormal":
        return stats.lognorm(sd, scale=np.exp(predictor))
    return stats.gamma(sd**-2, scale=np.exp(predictor) * sd**2) if family == "gamma" else stats.norm(predictor, sd)


def drift_mixture(years, covariance):
    """Each part of the prior on drift: its weight, and its covariance over (rate, year). The first is no drift."""
    time, centring, rates = years - years[0], np.eye(len(years)) - 1 / len(years), len(covariance)
    line, walk = (centring @ own @ centring for own in (np.outer(time, time), np.minimum.outer(time, time)))
    over_years = (line / np.diag(line).mean() + walk / np.diag(walk).mean()) / 2
    alone = [np.diag(np.eye(rates)[rate]) / np.linalg.inv(covariance)[rate, rate] for rate in range(rates)]
    kinds = [*((0.25 / rates, own) for own in alone), (0.25, covariance)]
    strengths = {0.5: 0.35, 1: 0.3, 2: 0.2, 4: 0.15}
    parts = [(a * b, size**2 * np.kron(own, over_years)) for a, own in kinds for size, b in strengths.items()]
    return [(0.5, 0 * parts[0][1]), *parts]
