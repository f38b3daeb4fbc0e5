"""Regress the estimated yearly rates on climate and density, and compare forms by AICc (Gamelon et al. 2017).

The estimates are taken as exact, as in the paper, so AICc is surer of itself than it should be.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any, get_args

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from vitalaxes.aliases import Floats
from vitalaxes.inference.integrated.structure import Form
from vitalaxes.spec.integrated import DensityForm, ImmigrationForm


@dataclass(frozen=True)
class Regression:
    form: Any
    log_likelihood: float
    parameters: int
    values: dict[str, float]
    residuals: dict[str, Floats]  # by year, the year effect included

    @property
    def aicc(self) -> float:
        left = sum(map(len, self.residuals.values())) - self.parameters - 1
        return 2 * (self.parameters * (1 + (self.parameters + 1) / left) - self.log_likelihood) if left > 0 else np.inf


def mixed_model(response: Floats, design: Floats) -> tuple[float, Floats]:
    """Maximum likelihood with a random effect of year. The response is (age, year); the design (age, year, term)."""
    ages, years = response.shape
    shrink = 0.0
    for _ in range(30):
        rows = (design - shrink * design.mean(axis=0)).reshape(response.size, -1)
        coefficients = np.linalg.lstsq(rows, (response - shrink * response.mean(axis=0)).ravel())[0]
        residuals = response - design @ coefficients
        between = ages * np.mean(residuals.mean(axis=0) ** 2)
        within = np.sum((residuals - residuals.mean(axis=0)) ** 2) / (years * (ages - 1)) if ages > 1 else between
        if within > between:
            within = between = np.mean(residuals**2)
        before, shrink = shrink, 1 - np.sqrt(within / between)
        if abs(shrink - before) < 1e-7:
            break
    deviance = np.log(between) + (ages - 1) * np.log(within) + ages * np.log(2 * np.pi * np.e)
    return -0.5 * years * deviance, coefficients


def regress(form: Form, rates: dict[str, Floats], numbers: Floats, climate: Floats) -> Regression:
    """`rates` are on their link scale."""
    response, maps = np.array(list(rates.values())), form.maps(len(rates))

    def design(constants: Floats) -> Floats:
        effect = (maps["k"] @ constants)[:, None] * climate
        crowding = numbers * (1 / (1 + effect) if form.constant == "holt" else np.exp(-effect))
        parts = [(np.eye(len(rates)), np.ones(1)), (maps["climate"], climate), (maps["density"], crowding)]
        return np.concatenate([mapping[:, None] * (x + 0 * effect)[:, :, None] for mapping, x in parts], axis=2)

    constants, bound = np.zeros(maps["k"].shape[1]), form.largest_constant(climate)
    if len(constants):
        starts, bounds = (constants - 0.4 * bound, constants + 0.4 * bound), [(-bound, bound)] * len(constants)
        searches = [minimize(lambda k: -mixed_model(response, design(k))[0], start, bounds=bounds) for start in starts]
        constants = min(searches, key=lambda search: search.fun).x
    log_likelihood, coefficients = mixed_model(response, design(constants))
    intercepts, by_climate, by_density = np.split(coefficients, np.cumsum([len(rates), maps["climate"].shape[1]]))
    parts = {"intercept": intercepts, "climate": maps["climate"] @ by_climate, "density": maps["density"] @ by_density}
    parts[form.constant] = maps["k"] @ constants
    values = {f"{rate}.{part}": float(own[row]) for part, own in parts.items() for row, rate in enumerate(rates)}
    residuals = dict(zip(rates, response - design(constants) @ coefficients, strict=True))
    return Regression(form, log_likelihood, len(coefficients) + len(constants) + min(len(rates), 2), values, residuals)


def forms(ages: int) -> Iterator[Form]:
    by_age = (False, True) if ages > 1 else (False,)
    for density, climate_by_age, density_by_age in product(get_args(DensityForm), by_age, by_age):
        if not (density == "none" and density_by_age) and (ages > 1 or not density.endswith("by_age")):
            yield Form(density, climate_by_age, density_by_age)


def regress_immigrants(form: ImmigrationForm, immigrants: Floats, residents: Floats, climate: Floats) -> Regression:
    """Equations 5 and 6, with a normal likelihood of Poisson variance plus a year effect: estimates are not whole."""
    typical, scaled = immigrants.mean(), residents / residents.mean()
    free = {"none": [0], "additive": [0, 1, 2], "logistic": [0, 1, 2, 3]}[form]

    def unpack(point: Floats) -> tuple[Floats, Floats]:
        values = np.zeros(4)
        values[free] = point[1:]
        shift = values[3] + values[1] * climate + values[2] * scaled
        return values, typical * np.exp(values[0]) * (expit(shift) if form == "logistic" else np.exp(shift))

    def cost(point: Floats) -> float:
        mean = unpack(point)[1]
        variance = mean + point[0] * typical + 1e-9
        return float(0.5 * np.sum((immigrants - mean) ** 2 / variance + np.log(2 * np.pi * variance)))

    bounds = [(0, None), (-5, 5), (-5, 5), (-10, 10), (-10, 10)][: len(free) + 1]
    log_scale = 0.4 if form == "logistic" else 0
    starts = [np.array([1, log_scale, 0, slope, 0.5])[: len(free) + 1] for slope in (-0.5, 0.5)]
    best = min((minimize(cost, start, bounds=bounds) for start in starts), key=lambda search: search.fun)
    values, mean = unpack(best.x)
    named = {"scale": typical * np.exp(values[0]), "climate": values[1]}
    named |= {"residents": values[2] / residents.mean(), "intercept": values[3]}
    # The projection draws the Poisson part itself, so only the rest of each residual is kept.
    extra = best.x[0] * typical
    residuals = (immigrants - mean) * np.sqrt((extra + 1e-9) / (mean + extra))
    named = {f"immigration.{key}": float(value) for key, value in named.items()}
    return Regression(form, -best.fun, len(best.x), named, {"arrivals": residuals})
