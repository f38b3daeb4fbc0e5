import json
from collections.abc import Callable
from itertools import combinations

import numpy as np
import pandas as pd

from vitalaxes.aliases import Rows, Tables
from vitalaxes.inference.curves import rate_curve, size_grid
from vitalaxes.inference.posterior import Fit
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.rates.predictors import driven_means, noise_name
from vitalaxes.spec.weather import lag_names
from vitalaxes.summaries import by_variant, error_by_runs, quantiles


def parameters(fit: Fit) -> Rows:
    priors = json.loads(fit.tree.attrs["priors"])
    checks = fit.tree["diagnostics"].to_dataset()[["rhat", "ess_bulk", "ess_tail"]].to_dataframe()
    lags = {f"{axis}.{lag}" for axis, lag in fit.model.lag_drivers}
    kinds = {parameter: "fixed" for rate in fit.model.fitted for parameter in fit.model.fixed_parameters(rate)}
    kinds |= {sd: "random" for rate in fit.model.fitted for sd in fit.model.effect_sds(rate).values()}
    return [
        {"parameter": key, "kind": kinds.get(key, "year"), "mean": draws.mean(), "sd": draws.std(ddof=1)}
        | {"mc_error": draws.std() / np.sqrt(checks.loc[key, "ess_bulk"])}
        | quantiles(draws)
        | checks.loc[key].to_dict()
        | {"prior": priors.get(key, "")}
        for key, draws in fit.parameters.values.items()
        if key not in lags and key in checks.index
    ]


def diagnostics(fit: Fit) -> Rows:
    sizes = fit.tree["posterior"].sizes
    span = {"years": len(fit.years), "first_year": fit.years[0], "last_year": fit.years[-1]}
    return [fit.overview() | {"chains": sizes["chain"], "draws_a_chain": sizes["draw"]} | span]


def priors(fit: Fit) -> Rows:
    return [{"parameter": key, "prior": text} for key, text in json.loads(fit.tree.attrs["priors"]).items()]


def place_effects(fit: Fit) -> Rows:
    """Each level of the random effects that last from year to year."""
    groups = [(key, group) for key, rate in fit.model.fitted.items() for group in rate.groupings if not group.yearly]
    return [
        {"rate": key, "group": ":".join(group.columns), "level": level, **quantiles(draws)}
        for key, group in groups
        for level, draws in zip(
            fit.tree["posterior"][f"{key}.{group.name}.of"].to_numpy(), fit.pooled(f"{key}.{group.name}").T, strict=True
        )
    ]


def axes(fit: Fit) -> Rows:
    """Each axis in each year, and the part of it that its drivers account for."""
    if not fit.model.axes:
        return []
    values, lags = fit.pooled("axis_value"), {lag for _, lag in fit.model.lag_drivers}
    driven = driven_means(fit.model, fit.covariates, fit.parameters, len(fit.years)).mean(axis=0)
    return [
        {"axis": axis, "year": year, **{key: yearly[t] for key, yearly in fit.covariates.items() if key not in lags}}
        | {"mean": values[:, a, t].mean(), **quantiles(values[:, a, t]), "driven": driven[a, t]}
        for a, axis in enumerate(fit.model.axes)
        for t, year in enumerate(fit.years)
    ]


def variance_shares(fit: Fit) -> Rows:
    """The share of each rate's year variance that the axes explain, over the observed values of the drivers."""
    model, draws = fit.model, fit.parameters
    if not model.axes:
        return []
    loadings = draws.loading_matrix(model.varying, list(model.axes))
    driven = (loadings @ driven_means(model, fit.covariates, draws, len(fit.years))).var(axis=2)
    undriven = (loadings**2).sum(axis=2)
    rows = []
    for r, rate in enumerate(model.varying):
        total = driven[:, r] + undriven[:, r] + draws[f"{rate}.year_sd"] ** 2
        parts = {"axes": driven[:, r] + undriven[:, r]} | ({"drivers": driven[:, r]} if model.drivers else {})
        rows += [{"rate": rate, "explained_by": key, **quantiles(part / total)} for key, part in parts.items()]
    return rows


def residual_covariances(fit: Fit) -> Rows:
    """Covariance over years of each pair's residual year effects. Away from zero, the axes have missed something."""
    if (fitted := fit.parameters.fitted_years) is None:
        return []
    noise = {key: values - fitted.drift.get(key, 0) for key, values in fitted.noise.items()}
    noise = {key: values - values.mean(axis=1, keepdims=True) for key, values in noise.items()}
    rows = []
    for first, second in combinations(fit.model.varying, 2):
        covariance = (noise[first] * noise[second]).sum(axis=1) / (noise[first].shape[1] - 1)
        rows.append({"first": first, "second": second, **quantiles(covariance), "above_zero": np.mean(covariance > 0)})
    return rows


def rates(fit: Fit) -> Rows:
    """Each rate against size, at five values of the first axis's noise; or against that noise, if size has no part."""
    axis, curves = next(iter(fit.model.axes), ""), []
    for key, rate in fit.model.fitted.items():
        loads = (key, axis) in fit.model.loadings
        if rate.uses_size:
            levels = np.arange(-2.0, 3) if loads else [np.nan]
            grids = [size_grid(fit) | {noise_name(axis): level} for level in levels]
        else:
            grids = [{noise_name(axis): np.linspace(-2, 2, 21) if loads else np.nan}]
        curves += [rate_curve(fit, key, grid).rename(columns={noise_name(axis): "axis_level"}) for grid in grids]
    return pd.concat(curves).assign(axis=axis).to_dict("records")


def explained(fit: Fit) -> Rows:
    """R-squared of each axis: 1 - variance of its noise / variance of the axis, over the years, for each draw."""
    values = fit.pooled("axis_value")
    noise = values - driven_means(fit.model, fit.covariates, fit.parameters, len(fit.years))
    shares = 1 - noise.var(axis=2) / values.var(axis=2)
    return [
        {"axis": axis, **quantiles(own), "mc_error": error_by_runs(np.median, own)}
        for axis, own in zip(fit.model.axes, shares.T, strict=True)
    ]


def lag_curves(fit: Fit) -> Rows:
    """The effect on its axis of one unit of weather at each lag. `month` is the lag's middle."""
    rows = []
    for key, axis in fit.model.axes.items():
        for name in axis.lagged:
            window = fit.model.windows[name]
            for lag, covariate in enumerate(lag_names(name, window.length)):
                draws = fit.parameters[f"{key}.{covariate}"]
                labels = {"axis": key, "window": name, "lag": lag + 1, "month": window.middle_month(lag)}
                rows.append(labels | {"mean": draws.mean(), **quantiles(draws), "share_nonzero": np.mean(draws != 0)})
    return rows


def describe(fits: dict[str, Fit], wanted: list[str]) -> Tables:
    """Each table, stacked over the variants."""
    makers: dict[str, Callable[[Fit], Rows | pd.DataFrame]] = {
        "parameters": parameters,
        "priors": priors,
        "rates": rates,
        "place_effects": place_effects,
        "axes": axes,
        "explained": explained,
        "lag_curves": lag_curves,
        "variance_shares": variance_shares,
        "residual_covariances": residual_covariances,
        "diagnostics": diagnostics,
        "rows": Fit.row_counts,
    }
    return {key: by_variant(fits, makers[key]) for key in wanted}


def describe_fits(inputs: Inputs, tables: list[str]) -> Results:
    return describe(inputs.fits, tables)
