"""The effect of each lag of a window on an axis: a penalised spline, or one searched-for stretch of equal weights.

Stan integrates the coefficients out (functions/lag_curves.stan). They are drawn here, given each posterior draw.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import softmax

from vitalaxes.aliases import Floats
from vitalaxes.errors import InputError
from vitalaxes.rates.splines import independent_parts
from vitalaxes.records.fitted.census import Census
from vitalaxes.spec.priors import Prior
from vitalaxes.spec.rates import RateModel
from vitalaxes.spec.weather import lag_names

# The SD that a smooth part adds to its axis is log-uniform between these multiples of the axis's unit.
SMOOTH_SD_RANGE = (0.005, 10.0)


@dataclass(frozen=True)
class Curve:
    """A window's weather (year, lag), and the lag weights of each coefficient (lag, coefficient)."""

    axis: int
    parameters: list[str]
    weather: Floats
    weights: Floats


@dataclass(frozen=True)
class LagModel:
    years: int
    smooths: list[Curve]
    column_sd_names: list[str]
    log_sd_priors: dict[str, Prior]
    search: Curve | None
    search_sd: float

    @classmethod
    def build(cls, model: RateModel, census: Census, units: dict[str, float]) -> "LagModel":
        years, smooths, column_names, priors, search, search_sd = len(census.years), [], [], {}, None, 0.0
        for index, (key, axis) in enumerate(model.axes.items()):
            for window in axis.lagged:
                lags = lag_names(window, model.windows[window].length)
                weather = np.column_stack([census.covariates[lag] for lag in lags])
                if not np.ptp(weather, axis=0).any():
                    raise InputError(f"the weather of the window '{window}' is the same in every year")
                parameters = [f"{key}.{lag}" for lag in lags]
                if window == axis.search:
                    search = Curve(index, parameters, weather, _stretches(weather))
                    search_sd = units[key] * np.sqrt(years)
                    continue
                parts = dict(zip(("line", "wiggle"), independent_parts(len(lags), axis.smooth[window]), strict=True))
                for part, basis in parts.items():
                    basis /= np.linalg.norm(weather @ basis) / np.sqrt(years)
                    column_names += [name := f"{key}.{window}.log_sd_{part}"] * basis.shape[1]
                    priors[name] = Prior("uniform", *np.log(units[key] * np.array(SMOOTH_SD_RANGE)))
                smooths.append(Curve(index, parameters, weather, np.hstack(list(parts.values()))))
        return cls(years, smooths, column_names, priors, search, float(search_sd))

    @property
    def design(self) -> Floats:
        return np.hstack([np.zeros((self.years, 0)), *(curve.weather @ curve.weights for curve in self.smooths)])

    @property
    def column_axes(self) -> list[int]:
        return [curve.axis for curve in self.smooths for _ in range(curve.weights.shape[1])]

    def stan_data(self) -> dict[str, Any]:
        search = self.search
        weather, weights = (search.weather, search.weights) if search else (np.zeros((self.years, 0)), np.zeros((1, 0)))
        starts = (weights > 0).argmax(axis=0) + 1
        return {
            "n_smooth": len(self.column_axes),
            "smooth_design": self.design,
            "smooth_axis": [axis + 1 for axis in self.column_axes],
            "n_windows": weights.shape[1],
            "search_axis": self.search.axis + 1 if self.search else 0,
            "n_lags": weather.shape[1] + 1,
            "cumulative_lags": np.cumsum(np.pad(weather.T, [(1, 0), (0, 0)]), axis=0),
            "window_start": starts,
            "window_end": starts + (weights > 0).sum(axis=0),
            "window_scale": weights.max(axis=0),
            "search_sd": self.search_sd,
        }

    def draw(
        self, values: dict[str, Floats], noise: Floats, precision: Floats, rng: np.random.Generator
    ) -> dict[str, Floats]:
        """Each lag's coefficient, given the axes less their other drivers (draw, axis, year), and the precision of
        one year's noise (draw, axis, axis)."""
        weighted = precision @ noise
        curves: dict[str, Floats] = {}
        if self.search:
            curve, information = self.search, precision[:, self.search.axis, self.search.axis]
            scores = weighted[:, curve.axis] @ (curve.weather @ curve.weights)
            variance = 1 / (information + self.search_sd**-2)
            chances = softmax(0.5 * variance[:, None] * scores**2, axis=1).cumsum(axis=1)
            chosen = (chances > rng.random((len(scores), 1))).argmax(axis=1)
            slopes = rng.normal(variance * scores[np.arange(len(scores)), chosen], np.sqrt(variance))
            curves |= dict(zip(curve.parameters, curve.weights[:, chosen] * slopes, strict=True))
        if self.smooths:
            design, axes = self.design, self.column_axes
            sds = np.exp(np.column_stack([values[name] for name in self.column_sd_names]))
            scaled = (design.T @ design) * precision[:, axes][:, :, axes] * sds[:, None] * sds[:, :, None]
            root = np.linalg.cholesky(scaled + np.eye(len(axes)))
            score = sds * np.einsum("tk,dkt->dk", design, weighted[:, axes])
            white = np.linalg.solve(root, score[..., None]) + rng.standard_normal((*score.shape, 1))
            coefficients = (sds * np.linalg.solve(root.mT, white)[..., 0]).T
            for curve in self.smooths:
                own, coefficients = np.split(coefficients, [curve.weights.shape[1]])
                curves |= dict(zip(curve.parameters, curve.weights @ own, strict=True))
        return curves


def _stretches(weather: Floats) -> Floats:
    """Equal weights on every run of consecutive lags, scaled so that the weighted weather has unit length."""
    lags = np.arange(weather.shape[1])[:, None]
    first, last = np.triu_indices(weather.shape[1])
    inside = ((lags >= first) & (lags <= last)).astype(float)
    lengths = np.linalg.norm(weather @ inside, axis=0)
    varies = lengths > 1e-9 * lengths.max()
    return inside[:, varies] / lengths[varies]
