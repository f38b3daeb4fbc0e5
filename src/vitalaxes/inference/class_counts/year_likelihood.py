"""The likelihood of one year's counts, with its latent axes integrated out."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln

from vitalaxes.aliases import Floats
from vitalaxes.inference.class_counts.quadrature import integrate
from vitalaxes.inference.class_counts.stan_data import yearly_counts
from vitalaxes.rates.parameters import Parameters
from vitalaxes.rates.predictors import driven_means
from vitalaxes.records.fitted.census import Census
from vitalaxes.spec.rates import RateModel


def year_log_likelihood(model: RateModel, census: Census, parameters: Parameters, years: NDArray[np.intp]) -> Floats:
    """(draw, year), with the binomial coefficients."""
    rates, axes, draws = list(model.fitted), list(model.axes), parameters.draws
    successes, trials = (counts[:, years].T.copy() for counts in yearly_counts(model, census))
    fixed = np.zeros((draws, len(years), len(rates)))
    for index, (key, rate) in enumerate(model.fitted.items()):
        coefficients = np.column_stack([parameters[name] for name in model.fixed_parameters(key)])
        fixed[:, :, index] = coefficients @ census.yearly_design(rate.design)[years].T
    # A second axis that no rate loads on stands in where there is only one.
    padding = [(0, 0), (0, 0), (0, 2 - len(axes))]
    means = np.pad(driven_means(model, census.covariates, parameters, len(census.years))[:, :, years].mT, padding)
    loadings = np.pad(parameters.loading_matrix(rates, axes), padding)
    sds = np.ones((draws, 2))
    sds[:, : len(axes)] = parameters.axis_sds(axes)
    correlation = parameters.residual_correlation(axes)[:, 0, -1] if len(axes) == 2 else np.zeros(draws)
    thresholds = parameters.threshold_matrix(rates, axes)[:, :, 0].copy()
    ways = np.zeros(len(census.years))
    for part in census.rates.values():
        own = gammaln(part.trials + 1) - gammaln(part.response + 1) - gammaln(part.trials - part.response + 1)
        np.add.at(ways, part.year, own)
    return integrate(successes, trials, fixed, means, loadings, thresholds, sds, correlation) + ways[years]
