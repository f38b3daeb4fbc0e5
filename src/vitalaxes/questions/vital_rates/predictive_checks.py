"""Posterior predictive checks: the records beside records simulated from the fit (Gelman et al. 1996)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from vitalaxes.aliases import Floats, Integers
from vitalaxes.climate.windows import gather_with_weather
from vitalaxes.inference.design import Design
from vitalaxes.inference.posterior import Fit
from vitalaxes.inference.shape_fit import part_predictors
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.rates.families import link, simulate, spread_from
from vitalaxes.rates.parameters import Parameters
from vitalaxes.rates.predictors import driven_means
from vitalaxes.records.fitted.census import Census, Observations
from vitalaxes.seeds import generator
from vitalaxes.spec.analyses import MAIN
from vitalaxes.spec.data import Data
from vitalaxes.spec.vital_rate import COUNT_FAMILIES, Rate
from vitalaxes.summaries import quantiles

SIZE_CLASSES, FEWEST_FOR_A_SHAPE = 8, 20
NORMAL_TAILS = ndtri(0.95) / ndtri(0.75)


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
    if model.drifts:
        new_effects += parameters.drift_of(model.varying)
    fitted_effects = fit.pooled("year_effect")[chosen] if model.varying else new_effects

    rows = []
    for key, rate in model.regressions.items():
        observed, in_year = census.rates[key], model.varying.index(key) if rate.year_effect else None
        own = _Predictors(Design(model, key, census), parameters)
        in_fitted, in_new = (
            np.zeros((draws, len(fit.years))) if in_year is None else effects[:, in_year]
            for effects in (fitted_effects, new_effects)
        )
        centre = own.of(own.coefficients.mean(axis=0), in_fitted.mean(axis=0), own.effects.mean(axis=0))
        statistics = _Statistics(rate, observed, fit.years, centre)
        replicates = []
        for draw in range(draws):
            spread, responses = own.spread(draw), []
            for years, effects in ((in_fitted, own.effects[draw]), (in_new, own.in_new_years(draw, rng))):
                predictor = own.of(own.coefficients[draw], years[draw], effects)
                responses.append(simulate(rate, predictor, spread, rng, observed.trials))
            replicates.append([value for _, value in statistics.of(*responses)])
        actual = statistics.of(observed.response, observed.response)
        for (labels, value), simulated in zip(actual, np.array(replicates).T, strict=True):
            above = np.mean(simulated > value) + 0.5 * np.mean(simulated == value)
            rows.append({"rate": key, **labels, "observed": value, **quantiles(simulated), "share_above": above})
    return pd.DataFrame(rows)


class _Predictors:
    """Of one rate's records."""

    def __init__(self, design: Design, parameters: Parameters) -> None:
        self.design, self.parameters, observed = design, parameters, design.observed
        self.fixed, self.shape, self.random = (
            design.fixed(observed),
            design.shape(observed),
            design.as_matrix(design.observed_slots),
        )
        self.coefficients = np.column_stack([parameters[f"{design.key}.{term}"] for term in design.terms])
        self.effects = design.effects_in(parameters)

    def of(self, coefficients: Floats, year_effects: Floats, effects: Floats) -> Floats:
        return self.fixed @ coefficients + year_effects[self.design.observed.year] + self.random @ effects

    def in_new_years(self, draw: int, rng: np.random.Generator) -> Floats:
        effects = self.effects[draw].copy()
        for position, batch in enumerate(self.design.batches):
            if batch.yearly:
                sd = self.parameters[self.design.sds[batch.name]][draw]
                effects[self.design.span(position)] = rng.normal(0, sd, len(batch.levels))
        return effects

    def spread(self, draw: int) -> Any:
        rate, key = self.design.rate, self.design.key
        if not rate.shape:
            return self.parameters[f"{key}.{rate.spread}"][draw] if rate.spread else None
        coefficients = np.array([self.parameters[name][draw] for name in self.design.shape_names])
        return spread_from(rate, part_predictors(self.shape, coefficients))


def _shape(residuals: Floats) -> dict[str, float]:
    """Skew and tails are from quantiles, as in Miller and Ellner (2025); a normal has 0 and 1."""
    q5, q10, q25, q50, q75, q90, q95 = np.quantile(residuals, [0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95])
    skew, tails = (q10 + q90 - 2 * q50) / max(q90 - q10, 1e-12), (q95 - q5) / max(q75 - q25, 1e-12) / NORMAL_TAILS
    return {"spread": float(residuals.std()), "skew": skew, "tails": tails}


class _Statistics:
    def __init__(self, rate: Rate, observed: Observations, years: Integers, centre: Floats) -> None:
        self.rate, self.trials, self.centre = rate, observed.trials, centre
        seen, by_year = np.unique(observed.year, return_inverse=True)
        self.groupings = {"year": (by_year, years[seen].astype(float))}
        if rate.uses_size:
            edges = np.quantile(observed.size, np.linspace(0, 1, SIZE_CLASSES + 1)[1:-1])
            by_size = np.unique(np.searchsorted(edges, observed.size), return_inverse=True)[1]
            self.groupings["size"] = (by_size, np.bincount(by_size, observed.size) / np.bincount(by_size))
        by_size, levels = self.groupings.get("size", (by_year, np.zeros(0)))
        classes = {level: np.flatnonzero(by_size == index) for index, level in enumerate(levels) if rate.is_size}
        self.shaped = {level: rows for level, rows in classes.items() if len(rows) >= FEWEST_FOR_A_SHAPE}

    def of(self, in_fitted_years: Floats, in_new_years: Floats) -> Iterator[tuple[dict[str, Any], float]]:
        for check, (groups, levels) in self.groupings.items():
            response = in_new_years if check == "year" else in_fitted_years
            means = np.bincount(groups, response) / np.bincount(groups, self.trials)
            yield from (({"check": check, "level": level}, mean) for level, mean in zip(levels, means, strict=True))
        if self.shaped:
            residuals = link(self.rate, in_fitted_years) - self.centre
            for level, rows in self.shaped.items():
                yield from (({"check": key, "level": level}, own) for key, own in _shape(residuals[rows]).items())
        if self.rate.family not in ("bernoulli", "binomial"):
            yield {"check": "SD"}, float(in_fitted_years.std())
            yield {"check": "largest value"}, float(in_fitted_years.max())
        if self.rate.family in COUNT_FAMILIES and not self.rate.zero_truncated:
            yield {"check": "share of zeros"}, float(np.mean(in_fitted_years == 0))


def check_main_fit(inputs: Inputs, data: Data, draws: int) -> Results:
    fit = inputs.fits[MAIN]
    census = gather_with_weather(fit.model, inputs.read(data))
    return {"predictive_checks": predictive_checks(fit, census, draws, generator(inputs.seed))}
