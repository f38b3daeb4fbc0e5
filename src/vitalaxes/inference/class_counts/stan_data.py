"""Lay a study whose year effects have the `axes` structure out as the data of stan/latent_axes.stan."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.linalg import orth
from scipy.special import expit

from vitalaxes.aliases import Floats
from vitalaxes.inference.class_counts.lag_curves import LagModel
from vitalaxes.inference.priors import prior_moments, prior_row, resolve_priors
from vitalaxes.records.fitted.census import Census
from vitalaxes.spec.expression import parse
from vitalaxes.spec.priors import Prior
from vitalaxes.spec.rates import RateModel


@dataclass(frozen=True)
class AxesProblem:
    data: dict[str, Any]
    value_names: list[str]
    priors: dict[str, Prior]
    lags: LagModel


def yearly_counts(model: RateModel, census: Census) -> tuple[Floats, Floats]:
    """Successes and trials, (rate, year). A year with no trials has zeros, and so no likelihood."""
    rows = [census.rates[key] for key in model.fitted]
    successes = np.array([np.bincount(part.year, part.response, len(census.years)) for part in rows], dtype=float)
    return successes, np.array([np.bincount(part.year, part.trials, len(census.years)) for part in rows], dtype=float)


@dataclass
class _Values:
    """The program's `value` vector: each parameter's prior, and where and on what scale the sampler looks for it."""

    priors: dict[str, Prior]
    rows: dict[str, list[float]] = field(default_factory=dict)
    shapes: list[tuple[float, float, float]] = field(default_factory=list)

    def add(self, key: str, guess: float, scale: float, softness: float, *, positive: bool = False) -> None:
        prior = self.priors[key]
        self.rows[key] = row = prior_row(prior, guess, positive=positive)
        self.shapes.append((guess, scale, min(softness, row[1] / 10) if positive or prior.kind != "normal" else 0.0))

    def at(self, key: str) -> int:
        return list(self.rows).index(key) + 1 if key in self.rows else 0

    def stan_data(self) -> dict[str, Any]:
        guess, scale, softness = np.array(self.shapes).T
        lognormal = [self.at(key) for key in self.rows if self.priors[key].kind == "lognormal"]
        data = {"n_values": len(guess), "prior": list(self.rows.values()), "guess": guess, "scale": scale}
        clipped = np.flatnonzero(softness) + 1
        data |= {"softness": softness, "n_clipped": len(clipped), "clipped_index": clipped}
        return data | {"n_lognormal": len(lognormal), "lognormal_index": lognormal}


def _add_rates(
    model: RateModel, census: Census, offsets: dict[str, Floats], values: _Values
) -> tuple[dict[str, Any], Floats]:
    """Stan's data on the rates, and the information on each axis in each year. Each rate is first fitted alone, with
    the offsets in place of the axes."""
    axes, years = model.axes, np.arange(len(census.years))
    width = max(len(rate.design) for rate in model.fitted.values())
    information = np.zeros((len(axes), len(years)))
    data: dict[str, Any] = defaultdict(list)
    for (key, rate), made, tried in zip(model.fitted.items(), *yearly_counts(model, census), strict=True):
        design, names = census.yearly_design(rate.design), model.fixed_parameters(key)
        own = [axis for owner, axis in model.loadings if owner == key]
        thresholds, felt = {}, {axis: offsets[axis] for axis in own if axes[axis].offset}
        for axis in (axis for axis in own if key in axes[axis].thresholds):
            thresholds[axis] = _first_threshold(values.priors[f"{key}.threshold.{axis}"], offsets[axis])
            if axis in felt:
                felt[axis] = np.maximum(offsets[axis] - thresholds[axis], 0)
        columns = np.column_stack([design, *felt.values()])
        priors = [values.priors[name] for name in [*names, *(f"{key}.loading.{axis}" for axis in felt)]]
        estimate = _logistic_regression(columns, made, tried, priors)
        chance = expit(columns @ estimate)
        weight = tried * chance * (1 - chance) + 1e-3
        covariance = np.linalg.inv((design.T * weight) @ design)
        regression = covariance @ (design.T * weight)
        for name, guess, variance in zip(names, regression @ columns @ estimate, np.diag(covariance), strict=True):
            values.add(name, guess, 1.0, np.sqrt(variance))
        precisions = {axis: prior_moments(values.priors[f"{key}.loading.{axis}"])[1] for axis in own}
        loadings = dict(zip(felt, estimate[len(names) :], strict=True))
        for axis in own:
            squares = (felt[axis] - design @ regression @ felt[axis]) ** 2 if axis in felt else np.ones(len(years))
            error, loading = (precisions[axis] + weight @ squares) ** -0.5, loadings.get(axis, 0.3)
            values.add(f"{key}.loading.{axis}", loading / error, 1.0, error, positive=key == axes[axis].anchor)
            active = offsets[axis] > thresholds[axis] if axis in thresholds else 1.0
            information[list(axes).index(axis)] += weight * active * loading**2
        for axis, guess in thresholds.items():
            values.add(f"{key}.threshold.{axis}", guess, 0.15 * offsets[axis].std(), 0.15 * offsets[axis].std())
        spare = width - len(names)
        data["design"].append(np.pad(design, [(0, 0), (0, spare)]))
        data["regression"].append(np.pad(regression, [(0, spare), (0, 0)]))
        data["coefficient_root"].append(np.pad(np.linalg.cholesky((covariance + covariance.T) / 2), (0, spare)))
        data["loading_precision"].append([precisions.get(axis, 0.0) for axis in axes])
        data["weight"].append(weight)
        data["n_terms"].append(len(names))
    return {key: np.array(rows) for key, rows in data.items()} | {"n_columns": width}, information


def _frames(designs: Floats, offsets: Floats, information: Floats, sds: Floats) -> dict[str, Any]:
    """The moves of each axis that the rates' own terms and loadings can undo."""
    trend = orth(np.hstack(list(designs)), rcond=1e-9)
    shapes = offsets - offsets @ trend @ trend.T
    framed = np.linalg.norm(shapes, axis=1) > 1e-6 * np.linalg.norm(offsets, axis=1)
    scales = (information + sds[:, None] ** -2) ** -0.5
    frames = np.zeros((*offsets.shape, trend.shape[1] + 1))
    for index in np.flatnonzero(framed):
        frames[index] = np.linalg.qr(np.column_stack([trend, shapes[index]]) / scales[index, :, None])[0]
    data = {"n_trends": trend.shape[1], "trend": trend, "framed": framed.astype(int), "frame": frames}
    return data | {"offset_shape": shapes, "year_scale": scales, "frame_scale": sds}


def lay_out_axes(model: RateModel, census: Census) -> AxesProblem:
    priors, axes, years = resolve_priors(model, census), model.axes, np.arange(len(census.years))
    none = np.zeros(len(years))
    offsets = {key: census.yearly(parse(axis.offset)) if axis.offset else none for key, axis in axes.items()}
    units = {key: float(offset.std()) or 1.0 for key, offset in offsets.items()}
    sds = {key: 0.6 * units[key] if axis.offset else 1.0 for key, axis in axes.items()}
    lags = LagModel.build(model, census, units)
    partners = {later: (earlier, f"correlation.{earlier}.{later}") for earlier, later in model.axis_pairs}
    values = _Values(priors | lags.log_sd_priors | {name: Prior("uniform", -1, 1) for _, name in partners.values()})
    rate_data, information = _add_rates(model, census, offsets, values)
    first_shared = len(values.rows) + 1
    drivers = {pair: census.yearly(term) for pair, term in model.drivers.items()}
    for (axis, driver), yearly in drivers.items():
        error = sds[axis] / np.linalg.norm(yearly)
        values.add(f"{axis}.{driver}", 0.0, error, error)
    for rate in model.with_residual:
        values.add(f"{rate}.year_sd", 0.3, 0.15, 0.15, positive=True)
    for axis in (axis for axis in axes if axes[axis].offset):
        values.add(f"{axis}.sd", sds[axis], 0.15 * sds[axis], 0.15 * sds[axis], positive=True)
    for _, name in partners.values():
        values.add(name, 0.0, 0.2, 0.2)
    for name, prior in lags.log_sd_priors.items():
        values.add(name, (prior.first + prior.second) / 2, 1.5, 1.0)

    rates, order, at = list(model.fitted), list(axes), values.at
    successes, trials = yearly_counts(model, census)
    data = {
        **{"n_years": len(years), "n_rates": len(rates), "n_axes": len(axes), "successes": successes, "trials": trials},
        "first_shared": first_shared,
        "coefficients_at": [at(f"{rate}.intercept") for rate in rates],
        "loading_at": [[at(f"{rate}.loading.{axis}") for axis in axes] for rate in rates],
        "threshold_at": [[at(f"{rate}.threshold.{axis}") for axis in axes] for rate in rates],
        "year_sd_at": [at(f"{rate}.year_sd") for rate in rates],
        "residual_of": [model.with_residual.index(rate) + 1 if rate in model.with_residual else 0 for rate in rates],
        "n_residuals": len(model.with_residual),
        "axis_offset": np.array(list(offsets.values())),
        "axis_sd_at": [at(f"{axis}.sd") for axis in axes],
        "n_drivers": len(drivers),
        "driver_at": [at(f"{axis}.{driver}") for axis, driver in drivers],
        "driver_axis": [order.index(axis) + 1 for axis, _ in drivers],
        "driver_value": list(drivers.values()),
        "driver_regression": [yearly / (yearly @ yearly) for yearly in drivers.values()],
        "partner": [order.index(partners[axis][0]) + 1 if axis in partners else 0 for axis in axes],
        "correlation_at": [at(partners[axis][1]) if axis in partners else 0 for axis in axes],
        "smooth_log_sd_at": [at(name) for name in lags.column_sd_names],
    }
    data |= _frames(rate_data["design"], np.array(list(offsets.values())), information, np.array(list(sds.values())))
    return AxesProblem(data | rate_data | values.stan_data() | lags.stan_data(), list(values.rows), priors, lags)


def _first_threshold(prior: Prior, offset: Floats) -> float:
    guess = float(np.quantile(offset, 0.3))
    if prior.kind != "uniform":
        return guess
    margin = 0.2 * (prior.second - prior.first)
    return float(np.clip(guess, prior.first + margin, prior.second - margin))


def _logistic_regression(design: Floats, successes: Floats, trials: Floats, priors: list[Prior]) -> Floats:
    mean, precision = np.array([prior_moments(prior) for prior in priors]).T
    estimate = np.zeros(design.shape[1])
    for _ in range(40):
        chance = expit(design @ estimate)
        covariance = np.linalg.inv((design.T * (trials * chance * (1 - chance))) @ design + np.diag(precision))
        step = covariance @ (design.T @ (successes - trials * chance) + precision * (mean - estimate))
        estimate += step / max(1.0, np.abs(design @ step).max())
    return estimate
