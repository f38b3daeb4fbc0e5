"""A rough mixed-model fit of one rate. It tells the sampler where to look, and never enters a result."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from vitalaxes.aliases import Floats
from vitalaxes.data.observations import Census
from vitalaxes.inference.priors import link_unit, mean_predictor, prior_moments
from vitalaxes.rates.families import log_likelihood
from vitalaxes.spec.priors import Prior
from vitalaxes.spec.vital_rate import Rate

ROUNDS = 30


@dataclass(frozen=True)
class Pilot:
    coefficients: Floats
    covariance: Floats
    spread: float
    year_effects: Floats
    year_sd: float
    # Year t's data act like a normal observation of its effect, with this precision, at
    # (year_pull[t] - year_design[t] @ coefficients) / year_precision[t].
    year_precision: Floats
    year_pull: Floats
    year_design: Floats


def fit_pilot(key: str, rate: Rate, census: Census, priors: dict[str, Prior]) -> Pilot:
    """Penalised Newton steps, with a Fellner-Schall update of the year SD (Wood and Fasiolo 2017)."""
    observed = census.rates[key]
    design = census.design(rate.design, observed.year, observed.size)
    n_terms, n_years = design.shape[1], len(census.years)
    unit = link_unit(rate, observed)
    prior_mean, prior_precision = np.array([prior_moments(priors[f"{key}.{term}"]) for term in rate.design]).T

    def density(predictor: Floats, spread: float) -> Floats:
        return log_likelihood(rate, predictor, spread, observed.response, observed.trials)

    def by_year(values: Floats) -> Floats:
        return np.bincount(observed.year, values, n_years).astype(float)

    estimate = np.zeros(n_terms + n_years)
    estimate[0] = mean_predictor(rate, observed)
    predictor = np.full(len(design), estimate[0])
    spread, year_sd = unit, unit if rate.year_effect else 1e-6 * unit
    for _ in range(ROUNDS):
        step = 1e-3 * unit
        below, here, above = (density(predictor + shift, spread) for shift in (-step, 0, step))
        score = (above - below) / (2 * step)
        weight = np.maximum((2 * here - above - below) / step**2, 1e-6 / unit**2)
        pull = score + weight * predictor
        year_design = np.column_stack([by_year(weight * column) for column in design.T])
        of_terms = (design.T * weight) @ design + np.diag(prior_precision)
        information = np.block([[of_terms, year_design.T], [year_design, np.diag(year_design[:, 0] + year_sd**-2)]])
        covariance = _inverse(information)
        change = covariance @ np.append(design.T @ pull + prior_precision * prior_mean, by_year(pull)) - estimate
        movement = design @ change[:n_terms] + change[n_terms:][observed.year]
        damping = 1.0 if rate.family == "gaussian" else min(1.0, 2 / max(np.abs(movement).max(), 1e-12))
        estimate, predictor = estimate + damping * change, predictor + damping * movement
        before = (spread, year_sd)
        if rate.spread:
            spread = _best_spread(rate, predictor, observed.response, unit)
        if rate.year_effect:
            freedom = n_years - np.trace(covariance[n_terms:, n_terms:]) / year_sd**2
            # The floor keeps the SD on the scale that the data could still hide.
            floor = np.sqrt(0.1 * n_years / year_design[:, 0].sum())
            year_sd = float(max(np.linalg.norm(estimate[n_terms:]) / np.sqrt(max(freedom, 1e-3)), floor))
        if np.abs(movement).max() < 0.02 * unit and np.allclose(before, (spread, year_sd), rtol=0.05, atol=0):
            break
    return Pilot(
        coefficients=estimate[:n_terms],
        covariance=covariance[:n_terms, :n_terms],
        spread=spread,
        year_effects=estimate[n_terms:],
        year_sd=year_sd,
        year_precision=year_design[:, 0],
        year_pull=by_year(pull),
        year_design=year_design,
    )


def _inverse(matrix: Floats) -> Floats:
    scale = np.outer(*[np.diag(matrix) ** -0.5] * 2)
    return np.linalg.inv(matrix * scale) * scale


def _best_spread(rate: Rate, predictor: Floats, response: Floats, unit: float) -> float:
    if rate.family == "gaussian":
        return float(max(np.sqrt(np.mean((response - predictor) ** 2)), 1e-4 * unit))

    def cost(log_spread: float) -> float:
        return -float(log_likelihood(rate, predictor, np.exp(log_spread), response, response).sum())

    bounds = (-3, 5) if rate.family == "negative_binomial" else (-2, 1)
    return float(np.exp(minimize_scalar(cost, bounds=bounds, options={"xatol": 0.02}).x))
