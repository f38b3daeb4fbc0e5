"""From the draws of stan/vital_rates.stan to named, identified parameters."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from vitalaxes.data.observations import Census
from vitalaxes.inference.stan_data import Problem, residual_ratio
from vitalaxes.rates.parameters import Parameters
from vitalaxes.rates.predictors import driven_means
from vitalaxes.spec.rates import RateModel

Floats = NDArray[np.float64]
DRAWS = ("chain", "draw")


def label_draws(
    model: RateModel, census: Census, problem: Problem, variables: dict[str, Floats], rng: np.random.Generator
) -> xr.Dataset:
    shape = variables["value"].shape[:2]
    pooled = {key: draws.reshape(-1, *draws.shape[2:]) for key, draws in variables.items()}
    values = _identified(model, problem, pooled)
    posterior = xr.Dataset(
        {key: (DRAWS, draws.reshape(shape)) for key, draws in values.items()},
        coords={"chain": np.arange(shape[0]), "draw": np.arange(shape[1]), "year": census.years},
    )
    if model.varying:
        effects = pooled["year_effect"][:, [problem.varying.index(rate) for rate in model.varying]]
        posterior["year_effect"] = ((*DRAWS, "rate", "year"), effects.reshape(*shape, *effects.shape[1:]))
        posterior.coords["rate"] = model.varying
    if model.axes:
        axes = recover_axes(model, census.covariates, Parameters(values), effects, rng)
        posterior["axis_value"] = ((*DRAWS, "axis", "year"), axes.reshape(*shape, *axes.shape[1:]))
        posterior.coords["axis"] = list(model.axes)
    return posterior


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
    return values


def recover_axes(
    model: RateModel,
    covariates: dict[str, Floats],
    parameters: Parameters,
    effects: Floats,
    rng: np.random.Generator,
) -> Floats:
    """Draw the axes given the year effects, by conditioning a prior draw on them (Hoffman and Ribak 1991)."""
    rates, axes = model.varying, list(model.axes)
    loadings = parameters.loading_matrix(rates, axes)
    means = driven_means(model, covariates, parameters, effects.shape[2])
    prior_axes = means + rng.standard_normal(means.shape)
    prior_effects = loadings @ prior_axes + parameters.residual_factor(rates) @ rng.standard_normal(effects.shape)
    surprise = np.linalg.solve(parameters.year_covariance(rates, axes), effects - prior_effects)
    return prior_axes + loadings.mT @ surprise
