"""From Stan's draws to named, identified parameters."""

import numpy as np
import xarray as xr

from vitalaxes.aliases import Floats
from vitalaxes.data.observations import Census
from vitalaxes.inference.axes_data import AxesProblem
from vitalaxes.inference.stan_data import Problem, residual_ratio
from vitalaxes.rates.parameters import Parameters
from vitalaxes.rates.predictors import driven_means
from vitalaxes.spec.rates import RateModel

DRAWS = ("chain", "draw")


def _pooled(variables: dict[str, Floats]) -> dict[str, Floats]:
    return {key: draws.reshape(-1, *draws.shape[2:]) for key, draws in variables.items()}


def labelled(
    model: RateModel,
    census: Census,
    chains: int,
    values: dict[str, Floats],
    effects: Floats | None,
    axes: Floats | None,
) -> xr.Dataset:
    posterior = xr.Dataset({key: (DRAWS, draws.reshape(chains, -1)) for key, draws in values.items()})
    posterior = posterior.assign_coords(
        {key: np.arange(posterior.sizes[key]) for key in DRAWS} | {"year": census.years}
    )
    arrays = (("year_effect", "rate", model.varying, effects), ("axis_value", "axis", list(model.axes), axes))
    for variable, dimension, labels, draws in arrays:
        if draws is not None:
            posterior[variable] = ((*DRAWS, dimension, "year"), draws.reshape(chains, -1, *draws.shape[1:]))
            posterior.coords[dimension] = labels
    return posterior


def label_draws(
    model: RateModel, census: Census, problem: Problem, variables: dict[str, Floats], rng: np.random.Generator
) -> xr.Dataset:
    """For stan/vital_rates.stan."""
    pooled, effects, axes = _pooled(variables), None, None
    values = _identified(model, problem, pooled)
    if model.varying:
        effects = pooled["year_effect"][:, [problem.varying.index(rate) for rate in model.varying]]
        axes = recover_axes(model, census.covariates, Parameters(values), effects, rng) if model.axes else None
    return labelled(model, census, len(variables["value"]), values, effects, axes)


def label_axes_draws(
    model: RateModel, census: Census, problem: AxesProblem, variables: dict[str, Floats], rng: np.random.Generator
) -> xr.Dataset:
    """For stan/latent_axes.stan."""
    pooled, names = _pooled(variables), list(model.axes)
    values, axes = dict(zip(problem.value_names, pooled["value"].T, strict=True)), pooled["axis"]
    without_weather = Parameters(values).updated({f"{axis}.{lag}": 0.0 for axis, lag in model.lag_drivers})
    factor = without_weather.axis_factor(names)
    noise = axes - driven_means(model, census.covariates, without_weather, len(census.years))
    values |= problem.lags.draw(values, noise, np.linalg.inv(factor @ factor.mT).astype(np.float64), rng)
    effects = Parameters(values).axis_effects(model.varying, names, axes)
    for index, rate in enumerate(model.with_residual):
        effects[:, model.varying.index(rate)] += values[f"{rate}.year_sd"][:, None] * pooled["residual_raw"][:, index]
    posterior = labelled(model, census, len(variables["value"]), values, effects, axes)
    # These follow from the rest, and are exactly zero in many draws, where R-hat has no meaning.
    for key in ["year_effect", *(problem.lags.search.parameters if problem.lags.search else [])]:
        posterior[key].attrs["derived"] = 1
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
