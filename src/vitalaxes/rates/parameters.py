"""Parameter values by name: posterior draws, a point estimate or given numbers."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from vitalaxes.aliases import Floats, Integers
from vitalaxes.errors import InputError
from vitalaxes.rates.places import Places


def drift_name(rate: str) -> str:
    """Among the effects, a rate's drift in each year. Among the values, how far it now is from the average year."""
    return f"{rate}.drift"


def usual_year_name(rate: str) -> str:
    """The yearly part of a count's predictor at which the count has its mean over the recorded years."""
    return f"{rate}.usual_year"


def best_year_name(rate: str) -> str:
    """The largest yearly part of a predictor among the recorded years."""
    return f"{rate}.best_year"


@dataclass(frozen=True)
class FittedYears:
    """What was estimated for each observed year; kernel selection resamples it."""

    years: Integers
    covariates: dict[str, Floats]
    noise: dict[str, Floats]
    """(draw, year) for each axis, less its drivers, and for each rate's residual."""
    sites: tuple[str, ...] = ()
    site_effects: dict[str, Floats] = field(default_factory=dict)
    """(draw, site). With sites, each entry of `years` is one year at one site."""
    drift: dict[str, Floats] = field(default_factory=dict)
    """(draw, year): the part of a rate's `noise` that is drift."""

    def changed(self, change: Callable[[Floats], Floats]) -> "FittedYears":
        """With the same change made to the draws of every effect."""
        parts = self.noise, self.site_effects, self.drift
        noise, sites, drift = ({key: change(value) for key, value in part.items()} for part in parts)
        return replace(self, noise=noise, site_effects=sites, drift=drift)


@dataclass(frozen=True)
class Parameters:
    """Arrays with a leading axis of draws. A second axis gives each trajectory its own value."""

    values: dict[str, Floats]
    fitted_years: FittedYears | None = None
    size_range: tuple[float, float] | None = None
    places: Places | None = None
    effects: dict[str, Floats] = field(default_factory=dict)
    """(draw, level) for each batch of random effects in a Stan fit, besides the year's."""

    @classmethod
    def given(cls, values: Mapping[str, Any]) -> "Parameters":
        return cls({key: np.atleast_1d(np.asarray(value, dtype=float)) for key, value in values.items()})

    @cached_property
    def draws(self) -> int:
        return max((len(value) for value in self.values.values()), default=1)

    def __getitem__(self, key: str) -> Floats:
        value = self.values[key]
        return value if len(value) == self.draws else np.broadcast_to(value, (self.draws, *value.shape[1:]))

    def value_or_default(self, key: str) -> Floats:
        """An axis's mean and SD have no values until an analysis sets them."""
        return self.values.get(key, np.array([float(key.endswith(".sd"))]))

    def updated(self, changes: Mapping[str, Any]) -> "Parameters":
        return replace(self, values=self.values | Parameters.given(changes).values)

    def drift_of(self, rates: list[str]) -> Floats:
        """(draw, rate, year), about the study's average year."""
        return np.stack([self.effects[drift_name(rate)] for rate in rates], axis=1)

    def _recentred(self, shifts: Mapping[str, Floats]) -> "Parameters":
        """With the average year of these rates moved by so much. Each fitted year stays as it was."""
        if not (shifts and (years := self.fitted_years)):
            return self
        values, noise, drift = dict(self.values), dict(years.noise), dict(years.drift)
        for rate, shift in shifts.items():
            values[f"{rate}.intercept"] = values[f"{rate}.intercept"] + shift
            values[drift_name(rate)] = values.get(drift_name(rate), 0) + shift
            values |= {
                key: values[key] - shift for key in (usual_year_name(rate), best_year_name(rate)) if key in values
            }
            noise[rate], drift[rate] = noise[rate] - shift[:, None], drift[rate] - shift[:, None]
        return replace(self, values=values, fitted_years=replace(years, noise=noise, drift=drift))

    def as_of_now(self) -> "Parameters":
        """With the average year moved to where any drift had taken it by the last year."""
        drift = self.fitted_years.drift if self.fitted_years else {}
        return self._recentred({rate: by_year[:, -1] for rate, by_year in drift.items()})

    def as_of_the_past(self) -> "Parameters":
        """With the average year of the whole study again."""
        drift = self.fitted_years.drift if self.fitted_years else {}
        return self._recentred({rate: -self[drift_name(rate)] for rate in drift})

    def take(self, draws: Any) -> "Parameters":
        years = self.fitted_years and self.fitted_years.changed(lambda value: value[draws])
        effects = {key: value[draws] for key, value in self.effects.items()}
        return replace(self, values={key: self[key][draws] for key in self.values}, fitted_years=years, effects=effects)

    def thinned(self, draws: int) -> "Parameters":
        """At most this many draws, evenly spaced through the chains."""
        return self.take(np.linspace(0, self.draws, min(draws, self.draws), endpoint=False).astype(int))

    def summarised(self, statistic: Any) -> "Parameters":
        """One draw: `statistic` (np.mean or np.median) of every parameter."""
        years = self.fitted_years and self.fitted_years.changed(lambda value: statistic(value, axis=0, keepdims=True))
        values = {key: statistic(value, axis=0, keepdims=True) for key, value in self.values.items()}
        effects = {key: statistic(value, axis=0, keepdims=True) for key, value in self.effects.items()}
        return replace(self, values=values, fitted_years=years, effects=effects)

    @property
    def residuals(self) -> list[str]:
        """The rates, and slopes (`rate.term`), that have a year effect of their own."""
        return sorted(key.removesuffix(".year_sd") for key in self.values if key.endswith(".year_sd"))

    def residual_correlation(self, names: list[str]) -> Floats:
        """(draw, name, name)."""
        correlation = np.tile(np.eye(len(names)), (self.draws, 1, 1))
        for i, first in enumerate(names):
            for j, second in enumerate(names):
                if (key := f"correlation.{first}.{second}") in self.values:
                    correlation[:, i, j] = correlation[:, j, i] = self[key]
        return correlation

    def residual_factor(self, names: list[str]) -> Floats:
        """Cholesky factor of the residuals' covariance, (draw, name, name)."""
        try:
            factor = np.linalg.cholesky(self.residual_correlation(names)).astype(np.float64)
        except np.linalg.LinAlgError:
            raise InputError("the correlations of the year effects are not a valid correlation matrix") from None
        for row, name in enumerate(names):
            factor[:, row] *= self.values.get(f"{name}.year_sd", np.zeros(1))[:, None]
        return factor

    def _by_rate_and_axis(self, part: str, rates: list[str], axes: list[str], absent: float) -> Floats:
        matrix = np.empty((self.draws, len(rates), len(axes)))
        for i, rate in enumerate(rates):
            for j, axis in enumerate(axes):
                matrix[:, i, j] = self.values.get(f"{rate}.{part}.{axis}", absent)
        return matrix

    def loading_matrix(self, rates: list[str], axes: list[str]) -> Floats:
        """(draw, rate, axis), zero where a rate does not load."""
        return self._by_rate_and_axis("loading", rates, axes, 0.0)

    def threshold_matrix(self, rates: list[str], axes: list[str]) -> Floats:
        """(draw, rate, axis), NaN where a rate has no threshold."""
        return self._by_rate_and_axis("threshold", rates, axes, np.nan)

    def axis_sds(self, axes: list[str]) -> Floats:
        """(draw, axis)."""
        sds = [np.broadcast_to(self.value_or_default(f"{axis}.sd"), self.draws) for axis in axes]
        return np.reshape(sds, (len(axes), self.draws)).T

    def axis_factor(self, axes: list[str]) -> Floats:
        """Cholesky factor of the covariance of the axes' noise, (draw, axis, axis)."""
        return self.axis_sds(axes)[:, :, None] * np.linalg.cholesky(self.residual_correlation(axes))

    def axis_effects(self, rates: list[str], axes: list[str], values: Floats) -> Floats:
        """What axes of these values (draw, axis, year) add to each rate's predictor, (draw, rate, year)."""
        loadings, thresholds = self.loading_matrix(rates, axes), self.threshold_matrix(rates, axes)
        effects = np.zeros((self.draws, len(rates), values.shape[2]))
        for j in range(len(axes)):
            value, threshold = values[:, None, j], thresholds[:, :, j, None]
            effects += loadings[:, :, j, None] * np.where(np.isnan(threshold), value, np.maximum(value - threshold, 0))
        return effects

    def year_covariance(self, rates: list[str], axes: list[str]) -> Floats:
        """Covariance of the rates' year effects at fixed drivers: loadings x loadings' + residuals."""
        parts = np.concatenate([self.loading_matrix(rates, axes), self.residual_factor(rates)], axis=2)
        return parts @ parts.mT
