"""A vital rate as an expression in size, covariates, parameters and the year's noise.

predictor = sum of coefficient x term  +  sum of loading x axis  +  residual
axis      = offset + mean + sum of coefficient x driver + trend x years from now + sd x noise

Hindle et al. (2018, equation 1). An axis has mean 0 and sd 1 unless they are fitted or set. A rate with
a threshold feels max(axis - threshold, 0) (Hindle et al. 2019).
"""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.rates.families import mean_response
from vitalaxes.rates.parameters import Parameters, drift_name
from vitalaxes.spec.expression import Expr, combine, evaluate, literal, name, parse
from vitalaxes.spec.rates import RateModel
from vitalaxes.spec.vital_rate import CROWDING, SIZE
from vitalaxes.spec.weather import lag_names


def noise_name(effect: str) -> str:
    """The name under which an environment supplies the noise of an axis or a residual."""
    return f"{effect}.noise"


YEARS_FROM_NOW = noise_name("years from now")  # as noise, so that an average year has no trend
WANDER = noise_name("drift to come")  # in units of the drift so far
LEAST_CROWDING, MOST_CROWDING = f"{CROWDING}.least", f"{CROWDING}.most"  # that were recorded
FULL_CROWDING = f"{CROWDING}.full"  # beyond which more parents give no more recruits


def axis_mean(model: RateModel, axis: str) -> Expr:
    drivers = model.drivers | model.lag_drivers
    parts = [name(f"{axis}.{driver}") * term for (owner, driver), term in drivers.items() if owner == axis]
    offset = model.axes[axis].offset
    return combine("add", parts + ([parse(offset)] if offset else []))


def driven_means(model: RateModel, covariates: dict[str, Floats], parameters: Parameters, years: int) -> Floats:
    """The mean of each axis given its drivers, (draw, axis, year)."""
    values = covariates | {key: parameters[key][:, None] for key in parameters.values}
    means = np.zeros((parameters.draws, len(model.axes), years))
    for index, axis in enumerate(model.axes):
        means[:, index] = evaluate(axis_mean(model, axis), values)
    return means


def axis_value(model: RateModel, axis: str, parameters: Collection[str]) -> Expr:
    value = name(noise_name(axis))
    if f"{axis}.sd" in parameters:
        value = value * name(f"{axis}.sd")
    if f"{axis}.mean" in parameters:
        value = value + name(f"{axis}.mean")
    if (trend := model.axis_parameters("trend").get(axis, "")) in parameters:
        value = value + name(trend) * name(YEARS_FROM_NOW)
    mean = axis_mean(model, axis)
    return value + mean if mean.names() else value


def smooth_terms(model: RateModel, rate: str, parameters: Collection[str]) -> dict[str, Expr]:
    """The terms of those smooths that were fitted: each lag of a window, or a spline's `power_form`."""
    terms: dict[str, Expr] = {}
    for key, knots in model.rates[rate].splines.items():
        plain = lag_names(key, model.windows[key].length) if key in model.windows else [key]
        terms |= {covariate: name(covariate) for covariate in plain}
        for number in range(1, knots + 1):
            beyond = Expr("max", name(key) - name(f"{rate}.{key}.knot_{number}"), 0.0)
            terms[f"{key}.bend_{number}"] = beyond * beyond * beyond
        terms |= {f"{key}.level": literal(1.0), f"{key}.tilt": name(key)}  # what a Stan fit's bends add to its line
    return {key: term for key, term in terms.items() if f"{rate}.{key}" in parameters}


def linear_predictor(model: RateModel, rate: str, parameters: Collection[str]) -> Expr:
    """`parameters` are the names that have values; they decide which smooths and random effects exist."""
    groups = [group.name for group in model.rates[rate].groupings] if model.method == "stan" else ["site"]
    parts = [name(noise_name(f"{rate}.{key}")) for key in groups if f"{rate}.{key}_sd" in parameters]
    for key, term in (model.rates[rate].design | smooth_terms(model, rate, parameters)).items():
        effect = rate if key == "intercept" else f"{rate}.{key}"
        coefficient, noise = name(f"{rate}.{key}"), name(noise_name(effect))
        parts.append(coefficient if key == "intercept" else coefficient * term)
        if f"{effect}.year_sd" in parameters:
            about_pivot = term - name(f"{effect}.pivot") if f"{effect}.pivot" in parameters else term
            parts.append(noise if key == "intercept" else noise * about_pivot)
    return combine("add", parts + _through_axes_and_drift(model, rate, parameters))


def _through_axes_and_drift(model: RateModel, rate: str, parameters: Collection[str]) -> list[Expr]:
    parts = [name(drift_name(rate)) * name(WANDER)] if drift_name(rate) in parameters else []
    for axis in model.axes:
        if (loading := f"{rate}.loading.{axis}") in parameters:
            value = axis_value(model, axis, parameters)
            if (threshold := f"{rate}.threshold.{axis}") in parameters:
                value = Expr("max", value - name(threshold), 0.0)
            parts.append(name(loading) * value)
    return parts


def yearly_terms(model: RateModel, rate: str) -> dict[str, Expr]:
    """Those that are the same for all individuals of a year, such as the weather."""
    own = {SIZE, *model.local, *model.indicators}
    return {key: term for key, term in model.rates[rate].design.items() if term.names() and not term.names() & own}


def yearly_part(model: RateModel, rate: str, parameters: Collection[str]) -> Expr:
    """The part of a predictor that is the same for all individuals of a year, and differs between years."""
    parts = [name(f"{rate}.{key}") * term for key, term in yearly_terms(model, rate).items()]
    parts += [name(noise_name(rate))] if f"{rate}.year_sd" in parameters else []
    return combine("add", parts + _through_axes_and_drift(model, rate, parameters))


def spread_name(model: RateModel, rate: str) -> str:
    return f"{rate}.{model.rates[rate].spread}"


def spread_terms(model: RateModel, rate: str, parameters: Collection[str]) -> list[Expr]:
    """The rate's one further parameter, or the `spread` of sizes.py."""
    spec = model.rates[rate]
    if spec.family == "observed":
        count = sum(key.startswith(f"{rate}.share_") for key in parameters)
        return [name(f"{rate}.{part}_{index + 1}") for part in ("value", "share") for index in range(count)]
    predictors = {
        part: combine("add", [name(f"{rate}.{part}.{key}") * term for key, term in terms.items()])
        for part, terms in spec.shape.items()
    }
    shape = [predictor if part == "skew" else Expr("exp", predictor) for part, predictor in predictors.items()]
    return shape or [name(spread_name(model, rate))]


def expected_response(model: RateModel, rate: str, parameters: Collection[str]) -> Expr:
    spread = spread_terms(model, rate, parameters)
    if model.rates[rate].family == "observed":
        half = len(spread) // 2
        total = combine("add", [value * share for value, share in zip(spread[:half], spread[half:], strict=True)])
        return total / combine("add", spread[half:])
    return mean_response(model.rates[rate], linear_predictor(model, rate, parameters), spread[0])


def in_average_year(expression: Expr, values: Mapping[str, Any]) -> Floats:
    """Evaluate, with every noise that `values` lacks at zero."""
    quiet = {key: 0.0 for key in expression.names() if key.endswith(noise_name(""))}
    return np.asarray(evaluate(expression, {**quiet, **values}))
