"""Fits of yearly class counts, set beside the counts and the weather."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from vitalaxes.analysis.dynamics import groups_of
from vitalaxes.analysis.fit_summaries import rate_curve
from vitalaxes.analysis.steps import Products, Step
from vitalaxes.analysis.summaries import quantiles
from vitalaxes.analysis.wavelets import wavelet_table
from vitalaxes.climate.windows import gather_with_weather, lag_matrix
from vitalaxes.data.observations import Census
from vitalaxes.data.records import Records
from vitalaxes.errors import InputError
from vitalaxes.inference.axes_data import yearly_counts
from vitalaxes.inference.posterior import Fit
from vitalaxes.population.model import Population
from vitalaxes.population.plain import Year
from vitalaxes.rates.predictors import noise_name
from vitalaxes.seeds import generator
from vitalaxes.spec.analyses import MAIN
from vitalaxes.spec.expression import evaluate, parse
from vitalaxes.spec.study import Study
from vitalaxes.spec.weather import Window

FEWEST_WAVELET_YEARS = 9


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
        table = pd.DataFrame(
            {"rate": key, "year": census.years, "offset": offset, "trials": trials, **quantiles(expit(predictor))}
        )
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
        rows += [
            {
                "window": key,
                "lag": lag + 1,
                "month": window.middle_month(lag),
                "mean": values.mean(),
                "sd": values.std(ddof=1),
            }
            for lag, values in enumerate(lags.T)
        ]
    return pd.DataFrame(rows)


def counted_states(study: Study, tables: dict[str, Records]) -> pd.DataFrame | None:
    """Numbers by year, from the first table that has a column for every state."""
    states = list(study.life_cycle.states) if study.life_cycle else []
    for records in tables.values():
        if all(map(records.has, states)):
            years = records.numbers(records.year_column).astype(int)
            return pd.DataFrame({state: records.numbers(state) for state in states}, index=years).dropna().sort_index()
    return None


def one_step_ahead(study: Study, fit: Fit, counted: pd.DataFrame) -> pd.DataFrame:
    """Next year's numbers from this year's, with this year's fitted axes. It checks the model's structure; it is no
    forecast, because the axes were fitted to these same years."""
    spec, point = study.analyses.dynamics, fit.estimate("median", 1)
    assert spec is not None and point.fitted_years is not None
    population, fitted, rows = Population.build(study, point), point.fitted_years, []
    for index, year in enumerate(fitted.years):
        if year in counted.index and year + 1 in counted.index:
            covariates = {key: yearly[index] for key, yearly in fitted.covariates.items()}
            inputs = covariates | {noise_name(key): yearly[0, index] for key, yearly in fitted.noise.items()}
            following = Year(population, 0, inputs, counted.loc[year].to_numpy()[:, None]).next_numbers()[:, 0]
            numbers = {
                "predicted": dict(zip(counted, following, strict=True)),
                "observed": counted.loc[year + 1].to_dict(),
            }
            rows += [
                {"year": year + 1, "group": group}
                | {key: evaluate(parse(text), states) for key, states in numbers.items()}
                for group, text in groups_of(population, spec).items()
            ]
    return pd.DataFrame(rows)


def count_tables(step: Step) -> Products:
    """The tables above, stacked over the variants."""
    study, fits, read, rng = step.study, step.fits, step.read, generator(step.seed)
    stacks, results = defaultdict(list), {}
    windows: dict[str, Window] = {}
    for name, fit in fits.items():
        variant = study.variant(name)
        if not variant.explicit_axes:
            continue
        tables = read(variant.data_in_use())
        own = {"class_rates": class_rates(fit, gather_with_weather(fit.model, tables)), "rate_curves": rate_curves(fit)}
        if new := {key: window for key, window in fit.model.windows_in_use.items() if key not in windows}:
            windows |= new
            own["weather"] = weather_by_lag(new, tables, fit.years)
        counted = counted_states(variant, tables) if variant.analyses.dynamics else None
        if counted is not None:
            own["one_step"] = one_step_ahead(variant, fit, counted)
        if name == MAIN and variant.analyses.dynamics:
            if counted is None or len(counted) < FEWEST_WAVELET_YEARS or np.diff(counted.index).max() > 1:
                raise InputError(
                    f"{study.name}: analyses.dynamics: needs a table with a column for each state, over "
                    f"{FEWEST_WAVELET_YEARS} or more consecutive years"
                )
            years, totals = counted.index.to_numpy(), counted.sum(axis=1).to_numpy()
            results["observed_numbers"] = pd.DataFrame({"year": years, "number": totals})
            results["observed_wavelet"] = wavelet_table(years, totals, rng)
        for key, table in own.items():
            stacks[key].append(table.assign(variant=name))
    return results | {key: pd.concat(stack, ignore_index=True) for key, stack in stacks.items()}
