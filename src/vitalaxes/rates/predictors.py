"""A vital rate as an expression in size, covariates, parameters and the year's noise.

predictor = sum of coefficient x term  +  sum of loading x axis  +  residual
axis      = offset + mean + sum of coefficient x driver + sd x noise

Hindle et al. (2018, equation 1). An axis has mean 0 and sd 1 unless they are fitted or set. A rate with
a threshold feels max(axis - threshold, 0) (Hindle et al. 2019).
"""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.rates.families import mean_response
from vitalaxes.rates.parameters import Parameters
from vitalaxes.spec.expression import Expr, combine, evaluate, name, parse
from vitalaxes.spec.rates import RateModel
from vitalaxes.spec.weather import lag_names


def noise_name(effect: str) -> str:
    """The name under which an environment supplies the noise of an axis or a residual."""
    return f"{effect}.noise"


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
    return {key: term for key, term in terms.items() if f"{rate}.{key}" in parameters}


def linear_predictor(model: RateModel, rate: str, parameters: Collection[str]) -> Expr:
    """`parameters` are the names that have values; they decide which smooths and random effects exist."""
    parts = [name(noise_name(f"{rate}.site"))] if f"{rate}.site_sd" in parameters else []
    for key, term in (model.rates[rate].design | smooth_terms(model, rate, parameters)).items():
        effect = rate if key == "intercept" else f"{rate}.{key}"
        coefficients = [name(f"{rate}.{key}")]
        if f"{effect}.year_sd" in parameters:
            coefficients.append(name(noise_name(effect)))
        parts += coefficients if key == "intercept" else [coefficient * term for coefficient in coefficients]
    for axis in model.axes:
        if (loading := f"{rate}.loading.{axis}") in parameters:
            value = axis_value(model, axis, parameters)
            if (threshold := f"{rate}.threshold.{axis}") in parameters:
                value = Expr("max", value - name(threshold), 0.0)
            parts.append(name(loading) * value)
    return combine("add", parts)


def spread_name(model: RateModel, rate: str) -> str:
    return f"{rate}.{model.rates[rate].spread}"


def expected_response(model: RateModel, rate: str, parameters: Collection[str]) -> Expr:
    predictor = linear_predictor(model, rate, parameters)
    return mean_response(model.rates[rate], predictor, name(spread_name(model, rate)))


def in_average_year(expression: Expr, values: Mapping[str, Any]) -> Floats:
    """Evaluate, with every noise that `values` lacks at zero."""
    quiet = {key: 0.0 for key in expression.names() if key.endswith(noise_name(""))}
    return np.asarray(evaluate(expression, {**quiet, **values}))
