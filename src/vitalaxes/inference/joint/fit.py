"""Fit stan/vital_rates.stan, and turn its draws into named, identified parameters."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import xarray as xr

from vitalaxes.aliases import Floats, Integers
from vitalaxes.inference.fitter import Likelihood, StanRateFitter
from vitalaxes.inference.further_draws import with_drift, with_effects
from vitalaxes.inference.joint.autocorrelation import draw_axis
from vitalaxes.inference.joint.drift import DriftPrior
from vitalaxes.inference.joint.stan_data import Problem, lay_out, residual_ratio
from vitalaxes.inference.joint.year_likelihood import YearLikelihood
from vitalaxes.inference.labelling import labelled, pool_chains
from vitalaxes.inference.posterior import Fit
from vitalaxes.inference.priors import resolve_priors
from vitalaxes.inference.settings import FitSettings
from vitalaxes.inference.stan.convergence import Focus, sample_until_converged
from vitalaxes.inference.stan.engines import Samples
from vitalaxes.inference.stan.programs import PROGRAM_OF
from vitalaxes.rates.parameters import Parameters
from vitalaxes.rates.predictors import driven_means
from vitalaxes.records.fitted.census import Census
from vitalaxes.seeds import generator
from vitalaxes.spec.priors import Prior
from vitalaxes.spec.rates import RateModel


@dataclass(frozen=True)
class JointFitter(StanRateFitter):
    priors: dict[str, Prior] | None = None  # of another census, in place of the defaults that would follow this one

    def fit(self, settings: FitSettings, focus: Focus | None = None) -> Fit:
        problem = lay_out(self.model, self.census, exact=settings.stan.likelihood == "exact", priors=self.priors)

        def label(samples: Samples) -> xr.Dataset:
            return label_draws(self.model, self.census, problem, samples.variables, generator(settings.seed, "axes"))

        made = sample_until_converged(PROGRAM_OF["joint"], problem.data, label, settings, 0.95, focus)
        details = {
            "priors": {key: str(prior) for key, prior in problem.priors.items()},
            "compression": {key: {"nodes": rows.nodes, "error": rows.error} for key, rows in problem.rows.items()},
        }
        return Fit(self._tree(*made, details | self._places(problem.designs)))

    def year_likelihood(self) -> Likelihood:
        return YearLikelihood(self.model, self.census)

    def without_year(self, year: int) -> Self:
        rates = {key: rows.subset(rows.year != year) for key, rows in self.census.rates.items()}
        census = replace(self.census, rates=rates, whole=self.census)
        return replace(self, census=census, priors=resolve_priors(self.model, self.census))


def label_draws(
    model: RateModel, census: Census, problem: Problem, variables: dict[str, Floats], rng: np.random.Generator
) -> xr.Dataset:
    pooled, effects, axes, drift = pool_chains(variables), None, None, None
    values = _identified(model, problem, pooled)
    if model.varying:
        effects = noise = pooled["year_effect"][:, [problem.varying.index(rate) for rate in model.varying]]
        if model.drifts:
            drift = _draw_drift(model, census, Parameters(values), effects, rng)
            noise = effects - drift
        if model.axes:
            axes = recover_axes(model, census.covariates, Parameters(values), noise, rng, census.gaps)
    posterior = labelled(model, census, len(variables["value"]), values, effects, axes)
    posterior = posterior if drift is None else with_drift(posterior, model, drift)
    return with_effects(posterior, model, census, problem.designs, variables.get("effect", variables["value"]), rng)


def _draw_drift(
    model: RateModel, census: Census, parameters: Parameters, effects: Floats, rng: np.random.Generator
) -> Floats:
    rates, axes = model.varying, list(model.axes)
    means = parameters.loading_matrix(rates, axes) @ driven_means(
        model, census.covariates, parameters, len(census.years)
    )
    covariance = parameters.year_covariance(rates, axes) * (1 + 1e-9 * np.eye(len(rates)))
    return DriftPrior.over(census.years, len(rates)).draw(effects - means, covariance, rng)


def _identified(model: RateModel, problem: Problem, pooled: dict[str, Floats]) -> dict[str, Floats]:
    """Make the SDs, and each axis's anchor, positive. The sampler leaves their signs free."""
    raw = dict(zip(problem.value_names, pooled["value"].T, strict=True))
    values = {key: raw[key] for key in model.estimated}
    for rate, axis in model.loadings:
        if share := model.rates[rate].axis_share:
            raw[f"{rate}.year_sd"] = residual_ratio(share) * raw[f"{rate}.loading.{axis}"]
    for rate in model.varying:
        values[f"{rate}.year_sd"] = np.abs(raw[f"{rate}.year_sd"])
    for key, spec in model.axes.items():
        sign = np.sign(raw[f"{spec.anchor}.loading.{key}"])
        flipped = [f"{rate}.loading.{key}" for rate in spec.rates or []]
        flipped += [f"{axis}.{driver}" for axis, driver in model.drivers if axis == key]
        values |= {parameter: sign * raw[parameter] for parameter in flipped}
    for index, pair in enumerate(model.pairs):
        if problem.data["unstructured"]:
            first, second = (pooled["correlation_factor"][:, problem.varying.index(rate)] for rate in pair)
            correlation = np.sum(first * second, axis=1)
        else:
            correlation = pooled["pair_correlation"][:, index]
        signs = np.sign(raw[f"{pair[0]}.year_sd"] * raw[f"{pair[1]}.year_sd"])
        values["correlation.{}.{}".format(*pair)] = signs * correlation
    return values | {f"{axis}.autocorrelation": pooled["autocorrelation"][:, 0] for axis in model.autocorrelated}


def recover_axes(
    model: RateModel,
    covariates: dict[str, Floats],
    parameters: Parameters,
    effects: Floats,
    rng: np.random.Generator,
    gaps: Integers | None = None,
) -> Floats:
    """Draw the axes given the year effects, by conditioning a prior draw on them (Hoffman and Ribak 1991)."""
    rates, axes = model.varying, list(model.axes)
    loadings = parameters.loading_matrix(rates, axes)
    means = driven_means(model, covariates, parameters, effects.shape[2])
    prior_axes = means + rng.standard_normal(means.shape)
    covariance = parameters.year_covariance(rates, axes)
    for key in model.autocorrelated:  # once it is known, the years are independent again
        assert gaps is not None
        index = axes.index(key)
        own = loadings[:, :, [index]]
        weights = np.linalg.solve(covariance, own).mT
        scores, share = (weights @ (effects - loadings @ means))[:, 0], (weights @ own)[:, 0, 0]
        prior_axes[:, index] = means[:, index] + draw_axis(
            scores, share, parameters[f"{key}.autocorrelation"], gaps, rng
        )
        covariance, effects = covariance - own @ own.mT, effects - own * prior_axes[:, [index]]
        loadings[:, :, index] = 0
    prior_effects = loadings @ prior_axes + parameters.residual_factor(rates) @ rng.standard_normal(effects.shape)
    surprise = np.linalg.solve(covariance, effects - prior_effects)
    return prior_axes + loadings.mT @ surprise
