"""Fit stan/latent_axes.stan, and name its draws."""

from dataclasses import replace
from functools import partial
from typing import Self

import numpy as np
import xarray as xr

from vitalaxes.aliases import Floats
from vitalaxes.inference.class_counts.stan_data import AxesProblem, lay_out_axes
from vitalaxes.inference.class_counts.year_likelihood import year_log_likelihood
from vitalaxes.inference.fitter import Likelihood, StanRateFitter
from vitalaxes.inference.labelling import labelled, pool_chains
from vitalaxes.inference.posterior import Fit
from vitalaxes.inference.settings import FitSettings
from vitalaxes.inference.stan.convergence import Focus, sample_until_converged
from vitalaxes.inference.stan.engines import Samples
from vitalaxes.inference.stan.programs import PROGRAM_OF
from vitalaxes.rates.parameters import Parameters
from vitalaxes.rates.predictors import driven_means
from vitalaxes.records.fitted.census import Census
from vitalaxes.seeds import generator
from vitalaxes.spec.rates import RateModel


class ClassCountFitter(StanRateFitter):
    def fit(self, settings: FitSettings, focus: Focus | None = None) -> Fit:
        model, census, problem = self.model, self.census, lay_out_axes(self.model, self.census)

        def label(samples: Samples) -> xr.Dataset:
            return label_axes_draws(model, census, problem, samples.variables, generator(settings.seed, "axes"))

        made = sample_until_converged(PROGRAM_OF["class_counts"], problem.data, label, settings, 0.9, focus)
        priors = {key: str(prior) for key, prior in problem.priors.items()}
        return Fit(self._tree(*made, {"priors": priors, "compression": {}}))

    def rough(self) -> Fit:
        lay_out_axes(self.model, self.census)  # for what it refuses
        return super().rough()

    def year_likelihood(self) -> Likelihood:
        return partial(year_log_likelihood, self.model, self.census)

    def without_year(self, year: int) -> Self:
        """Its rows stay, with no trials."""
        rates = {
            key: replace(rows, response=rows.response * (rows.year != year), trials=rows.trials * (rows.year != year))
            for key, rows in self.census.rates.items()
        }
        return replace(self, census=replace(self.census, rates=rates))


def label_axes_draws(
    model: RateModel, census: Census, problem: AxesProblem, variables: dict[str, Floats], rng: np.random.Generator
) -> xr.Dataset:
    pooled, names = pool_chains(variables), list(model.axes)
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
