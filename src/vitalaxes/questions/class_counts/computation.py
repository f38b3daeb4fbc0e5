"""Fits of yearly class counts, set beside the counts and the weather."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from vitalaxes.climate.windows import gather_with_weather, lag_matrix
from vitalaxes.inference.class_counts.stan_data import yearly_counts
from vitalaxes.inference.curves import rate_curve
from vitalaxes.inference.posterior import Fit
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.rates.predictors import noise_name
from vitalaxes.records.fitted.census import Census
from vitalaxes.records.table import Records
from vitalaxes.spec.data import Data
from vitalaxes.spec.weather import Window
from vitalaxes.summaries import Stacks, quantiles


def _offset(fit: Fit) -> str | None:
    """The first axis's offset, where that is simply a covariate."""
    offset = next(iter(fit.model.axes.values())).offset
    return offset if offset in fit.covariates else None


def class_rates(fit: Fit, census: Census) -> pd.DataFrame:
    """Each rate in each year with trials: observed, and from the fit with that year's own axes."""
    effects, tables = fit.pooled("year_effect"), []
    offset = fit.covariates[str(_offset(fit))] if _offset(fit) else np.nan
    for (key, rate), successes, trials in zip(fit.model.fitted.items(), *yearly_counts(fit.model, census), strict=True):
        coefficients = np.column_stack([fit.parameters[name] for name in fit.model.fixed_parameters(key)])
        predictor = coefficients @ census.yearly_design(rate.design).T
        predictor += effects[:, fit.model.varying.index(key)] if rate.year_effect else 0
        fitted = quantiles(expit(predictor))
        table = pd.DataFrame({"rate": key, "year": census.years, "offset": offset, "trials": trials, **fitted})
        tables.append(table.assign(observed=successes / np.maximum(trials, 1))[trials > 0])
    return pd.concat(tables)


def rate_curves(fit: Fit) -> pd.DataFrame:
    """Each rate against the first axis's offset, or else its noise, with other covariates at their means."""
    name = _offset(fit) or noise_name(next(iter(fit.model.axes)))
    span = fit.covariates.get(name, np.array([-2.0, 2.0]))
    grid = np.linspace(span.min(), span.max(), 60)
    return pd.concat(rate_curve(fit, key, {name: grid}).rename(columns={name: "offset"}) for key in fit.model.fitted)


def weather_by_lag(windows: dict[str, Window], tables: dict[str, Records], years: Any) -> pd.DataFrame:
    rows = []
    for key, window in windows.items():
        lags, _ = lag_matrix(window.model_copy(update={"centre": False}), tables[window.table], years)
        for lag, values in enumerate(lags.T):
            labels = {"window": key, "lag": lag + 1, "month": window.middle_month(lag)}
            rows.append(labels | {"mean": values.mean(), "sd": values.std(ddof=1)})
    return pd.DataFrame(rows)


def count_tables(inputs: Inputs, data: dict[str, Data]) -> Results:
    """The tables above, stacked over the variants. Each window is given once."""
    stacks = Stacks()
    windows: dict[str, Window] = {}
    for name, fit in inputs.fits.items():
        if not fit.model.explicit_axes:
            continue
        tables = inputs.read(data[name])
        stacks.add("class_rates", class_rates(fit, gather_with_weather(fit.model, tables)), variant=name)
        stacks.add("rate_curves", rate_curves(fit), variant=name)
        if new := {key: window for key, window in fit.model.windows_in_use.items() if key not in windows}:
            windows |= new
            stacks.add("weather", weather_by_lag(new, tables, fit.years), variant=name)
    return stacks.tables()
