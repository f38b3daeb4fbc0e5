"""Posterior predictive checks: the records beside records simulated from the fit (Gelman et al. 1996)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Integers
from vitalaxes.climate.windows import gather_with_weather
from vitalaxes.data.observations import Census, Observations
from vitalaxes.inference.posterior import Fit
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.rates.families import simulate
from vitalaxes.rates.predictors import driven_means
from vitalaxes.seeds import generator
from vitalaxes.spec.analyses import MAIN
from vitalaxes.spec.data import Data
from vitalaxes.spec.vital_rate import COUNT_FAMILIES, Rate
from vitalaxes.summaries import quantiles

SIZE_CLASSES = 8


def predictive_checks(fit: Fit, census: Census, draws: int, rng: np.random.Generator) -> pd.DataFrame:
    """Mean response by size class and statistics of shape, given the fitted years; and by year, with new year
    effects, since a year's own effect would fit it by construction (Marshall and Spiegelhalter 2003)."""
    model = fit.model
    chosen = np.linspace(0, fit.parameters.draws - 1, draws).astype(int)
    parameters = fit.parameters.take(chosen)
    shape = (draws, len(model.varying), len(fit.years))
    axes = driven_means(model, fit.covariates, parameters, len(fit.years))
    axes += parameters.axis_factor(list(model.axes)) @ rng.standard_normal(axes.shape)
    new_effects = parameters.axis_effects(model.varying, list(model.axes), axes)
    new_effects += parameters.residual_factor(model.varying) @ rng.standard_normal(shape)
    fitted_effects = fit.pooled("year_effect")[chosen] if model.varying else new_effects

    rows = []
    for key, rate in model.fitted.items():
        observed = census.rates[key]
        design = census.design(rate.design, observed.year, observed.size)
        coefficients = np.column_stack([parameters[f"{key}.{term}"] for term in rate.design])
        statistics = _Statistics(rate, observed, fit.years)
        replicates = []
        for draw in range(draws):
            spread = parameters[f"{key}.{rate.spread}"][draw] if rate.spread else None
            responses = []
            for effects in (fitted_effects, new_effects):
                predictor = design @ coefficients[draw]
                if rate.year_effect:
                    predictor += effects[draw, model.varying.index(key)][observed.year]
                responses.append(simulate(rate, predictor, spread, rng, observed.trials))
            replicates.append([value for _, value in statistics.of(*responses)])
        actual = statistics.of(observed.response, observed.response)
        for (labels, value), simulated in zip(actual, np.array(replicates).T, strict=True):
            above = np.mean(simulated > value) + 0.5 * np.mean(simulated == value)
            rows.append({"rate": key, **labels, "observed": value, **quantiles(simulated), "share_above": above})
    return pd.DataFrame(rows)


class _Statistics:
    def __init__(self, rate: Rate, observed: Observations, years: Integers) -> None:
        self.rate, self.trials = rate, observed.trials
        seen, by_year = np.unique(observed.year, return_inverse=True)
        self.groupings = {"year": (by_year, years[seen].astype(float))}
        if rate.uses_size:
            edges = np.quantile(observed.size, np.linspace(0, 1, SIZE_CLASSES + 1)[1:-1])
            by_size = np.unique(np.searchsorted(edges, observed.size), return_inverse=True)[1]
            self.groupings["size"] = (by_size, np.bincount(by_size, observed.size) / np.bincount(by_size))

    def of(self, in_fitted_years: Floats, in_new_years: Floats) -> Iterator[tuple[dict[str, Any], float]]:
        for check, (groups, levels) in self.groupings.items():
            response = in_new_years if check == "year" else in_fitted_years
            means = np.bincount(groups, response) / np.bincount(groups, self.trials)
            yield from (({"check": check, "level": level}, mean) for level, mean in zip(levels, means, strict=True))
        if self.rate.family not in ("bernoulli", "binomial"):
            yield {"check": "SD"}, float(in_fitted_years.std())
            yield {"check": "largest value"}, float(in_fitted_years.max())
        if self.rate.family in COUNT_FAMILIES and not self.rate.zero_truncated:
            yield {"check": "share of zeros"}, float(np.mean(in_fitted_years == 0))


def check_main_fit(inputs: Inputs, data: Data, draws: int) -> Results:
    fit = inputs.fits[MAIN]
    census = gather_with_weather(fit.model, inputs.read(data))
    return {"predictive_checks": predictive_checks(fit, census, draws, generator(inputs.seed))}
