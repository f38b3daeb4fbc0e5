"""The sequence of years that a population meets: year effects, covariates and disturbances."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from vitalaxes.aliases import Floats, Integers
from vitalaxes.errors import InputError
from vitalaxes.population.disturbances import years_since
from vitalaxes.population.effects import severity_name, strikes
from vitalaxes.population.model import Population
from vitalaxes.population.place_source import PlaceSource
from vitalaxes.population.runs_of_years import Memory, of_axes
from vitalaxes.population.weather import Weather
from vitalaxes.rates.predictors import WANDER, YEARS_FROM_NOW, noise_name
from vitalaxes.seeds import generator

TRAJECTORY_YEARS_PER_CHUNK = 32_768
PARTS_OF_A_YEAR = 200


@dataclass(frozen=True)
class Regime:
    """`hazard[k]` is the chance of a disturbance k + 1 years after the last; the last value goes on."""

    hazard: tuple[float, ...]

    @classmethod
    def uniform(cls, shortest: int, longest: int) -> "Regime":
        """Every interval from the shortest to the longest is equally likely."""
        return cls(tuple(0.0 if k < shortest else 1 / (longest - k + 1) for k in range(1, longest + 1)))

    @classmethod
    def weibull(cls, median: float, shape: float, longest: int) -> "Regime":
        """Disturbances are x years apart, with P(x > k) = 2^-((k / median)^shape), up to the `longest` that matters.

        They fall at any time of year, so an interval of 4.3 years spans five censuses three times in ten, and otherwise
        four. The chance of spanning more than k is then the mean of P(x > t) from k to k + 1, which keeps the mean.
        """
        times = np.arange(longest + 1)[:, None] + (np.arange(PARTS_OF_A_YEAR) + 0.5) / PARTS_OF_A_YEAR
        log_longer = -np.log(2) * np.exp(np.minimum(shape * np.log(times / median), 600))
        log_spans_more = np.logaddexp.reduce(log_longer, axis=1)
        hazard = -np.expm1(np.diff(log_spans_more))
        return cls(tuple(np.where(log_spans_more[1:] < -1e3, 1.0, hazard).tolist()))

    @classmethod
    def once(cls) -> "Regime":
        return cls((0.0,))


@dataclass(frozen=True)
class Environment:
    """How the years of a projection are drawn."""

    selection: str = "parameter"
    regime: Regime | None = None
    # Kernel selection in this order of calendar years, repeated, and not at random.
    order: tuple[int, ...] = ()
    # Values for any input: a number, (year,) or (year, trajectory).
    series: Mapping[str, Any] = field(default_factory=dict)
    # The trajectories fall into this many blocks that meet the same years, to compare parameter values side by side.
    copies: int = 1
    # What to multiply an axis's noise by: a number, or (year,).
    axis_scales: Mapping[str, Any] = field(default_factory=dict)
    # Whole individuals, whose fates are drawn.
    demographic: bool = False
    # Covariates by year, in place of the observed. Where two series have the same one, the later is used.
    weather: tuple[Weather, ...] = ()
    # Each trajectory keeps the effects of one site: this one, or one drawn at random.
    site: str | None = None
    # In a Stan fit with places, each trajectory keeps to one of those that have these levels.
    at: Mapping[str, str] = field(default_factory=dict)
    # Places that are parts of one population: each has a block of trajectories, and the blocks meet the same years.
    together: tuple[int, ...] = ()
    # Resample only these of the fitted years.
    period: tuple[int, ...] = ()
    # Another regime, and the years of the projection in which it holds.
    other_regime: tuple[Regime, range] | None = None
    # Years since the last disturbance in the year before the first. With -1, the first year is one of disturbance.
    since: int = -1
    # The fitted year that the first follows on from.
    year_before: int | None = None
    # Years count from now, so the axes' trends act, and any drift goes on.
    trending: bool = False
    # Where recruitment is estimated, crowding follows the numbers. Otherwise it stays as it now is.
    crowding: bool = False
    # Each draw resamples the fitted years with weights of its own, since other years might have been seen.
    bootstrap: bool = False

    @property
    def in_order(self) -> bool:
        """Whether it has weather that is met in order, and so no long run."""
        return any(weather.in_order for weather in self.weather)


class YearSource:
    """Draws the inputs of a projection. One seed gives the same random numbers to every scenario."""

    def __init__(self, population: Population, environment: Environment, names: list[str], seed: int) -> None:
        self.environment, self.names, self.seed = environment, names, seed
        self.disturbance = population.cycle.disturbance
        self.fitted = population.parameters.fitted_years
        self.axes, self.residuals = list(population.study.axes), population.parameters.residuals
        self.factors = population.parameters.residual_factor(self.residuals)
        self.axis_factors = np.linalg.cholesky(population.parameters.residual_correlation(self.axes))
        self.resample_noise = environment.selection == "kernel" or bool(environment.order)
        supplied = {*environment.series, *map(noise_name, self.axes + self.residuals)}
        supplied |= {key for weather in environment.weather for key in weather.values}
        supplied |= set(map(noise_name, self.fitted.site_effects if self.fitted else []))
        self.parameters, self.places = population.parameters, population.parameters.places
        supplied |= {*self.places.covariates, *map(noise_name, self.places.levels)} if self.places else set()
        self.step, catastrophes = population.study.step, population.study.projection.catastrophes
        self.catastrophes = {strike: key for key in catastrophes for strike in strikes(key, self.step)}
        supplied |= {
            *map(noise_name, self.catastrophes),
            *map(severity_name, self.catastrophes),
            YEARS_FROM_NOW,
            WANDER,
        }
        self.correlations = {} if environment.order else of_axes(population, "autocorrelation")
        if self.correlations and self.resample_noise and not environment.period:
            cause = "resampled years cannot be autocorrelated; use 'selection: parameter'"
            raise InputError(f"{population.study.name}: {next(iter(self.correlations))}.autocorrelation: {cause}")
        if environment.at and not self.places:
            raise InputError(f"at: no fitted rate has a factor or random effect '{next(iter(environment.at))}'")
        if self.disturbance and environment.regime:
            supplied |= {self.disturbance.name, self.disturbance.since}
        # Covariates that nothing sets are resampled from the observed years.
        self.resampled = [key for key in names if key not in supplied]
        if missing := [key for key in self.resampled if not self.fitted or key not in self.fitted.covariates]:
            raise InputError(f"the projection has no values for '{missing[0]}': make it a life_cycle constant")
        if self.resample_noise and not self.fitted:
            raise InputError("kernel selection resamples fitted years, and this model has none")
        if not self.resample_noise and any(rate.yearly_curves for rate in population.study.rates.values()):
            raise InputError("yearly curves can only be resampled: use 'selection: kernel'")
        years = self.fitted.years.tolist() if self.fitted else []
        if unknown := set(environment.order) - set(years):
            raise InputError(f"the year {min(unknown)} was not fitted; the fitted years are {years}")
        self.order = np.array([years.index(year) for year in environment.order])
        known = np.array(years if self.fitted or not self.places else self.places.years, dtype=int)
        self.pool = np.flatnonzero(np.isin(known, environment.period or known))
        self.year_of_pool = np.unique(known[self.pool], return_inverse=True)[1]
        # Years that are named are met as they were. Others stand for the years to come, and so lose their drift.
        self.named = bool(environment.order or environment.period)

    def _resampled(self, draw: int, uniform: Floats) -> Integers:
        """Positions among the fitted years. Any weights are those of the Bayesian bootstrap (Rubin 1981)."""
        if self.named or not (self.environment.bootstrap and self.resample_noise):
            return self.pool[(uniform * len(self.pool)).astype(int)]
        weights = generator(self.seed, "weights", draw).exponential(size=self.year_of_pool.max() + 1)
        shares = np.cumsum(weights[self.year_of_pool])
        return self.pool[np.searchsorted(shares / shares[-1], uniform, side="right")]

    def _fitted_noise(self, draw: int) -> dict[str, Floats]:
        assert self.fitted is not None
        drift = {} if self.named else self.fitted.drift
        return {key: own[draw] - (drift[key][draw] if key in drift else 0) for key, own in self.fitted.noise.items()}

    def _site_effects(self, draw: int, trajectories: int) -> dict[str, Floats]:
        if not self.fitted or not self.fitted.sites:
            return {}
        sites = generator(self.seed, "sites", draw).integers(len(self.fitted.sites), size=trajectories)
        if self.environment.site is not None:
            sites[:] = self.fitted.sites.index(self.environment.site)
        return {noise_name(key): effects[draw][sites] for key, effects in self.fitted.site_effects.items()}

    def each_year(self, draw: int, trajectories: int, years: int) -> list[dict[str, Floats]]:
        """The same inputs as `chunks`, a year at a time."""
        chunks = self.chunks(draw, trajectories, years)
        return [{key: series[i] for key, series in inputs.items()} for count, inputs in chunks for i in range(count)]

    def _disturbed(self, first: int, uniform: Floats, since: Integers) -> Floats:
        """Years since the last disturbance, under whichever regime each year has."""
        environment, years = self.environment, np.arange(first, first + len(uniform))
        changed = np.isin(years, environment.other_regime[1]) if environment.other_regime else years < 0
        parts = []
        for run in np.split(np.arange(len(years)), np.flatnonzero(np.diff(changed)) + 1):
            regime = environment.other_regime[0] if environment.other_regime and changed[run[0]] else environment.regime
            assert regime is not None
            parts.append(years_since(np.array(regime.hazard), uniform[run], since))
        return np.concatenate(parts)

    def _memory(self, draw: int) -> Memory:
        fitted, last = self.fitted, {}
        if fitted and self.environment.year_before in fitted.years:
            position = fitted.years.tolist().index(self.environment.year_before)
            last = {axis: fitted.noise[axis][draw, position] for axis in self.correlations if axis in fitted.noise}
        return Memory({axis: float(rho[draw]) for axis, rho in self.correlations.items()}, last)

    def _wander(self, draw: int, years: int, width: int) -> Floats:
        """(year, trajectory): a random walk that goes about as far in the length of the study as the drift has."""
        if not (self.environment.trending and self.fitted and self.fitted.drift):
            return np.broadcast_to(0.0, (years, width))
        steps = generator(self.seed, "wander", draw).standard_normal((years, width))
        return steps.cumsum(axis=0) * np.sqrt(self.step / max(int(np.ptp(self.fitted.years)), self.step))

    def _catastrophes(self, draw: int, rng: np.random.Generator, shape: tuple[int, int]) -> dict[str, Floats]:
        uniform = rng.random((shape[0], len(self.catastrophes), 2, shape[1]))
        values: dict[str, Floats] = {}
        for index, key in enumerate(self.catastrophes):
            chance = self.parameters[f"{self.catastrophes[key]}.chance"][draw]
            values |= {noise_name(key): 1.0 * (uniform[:, index, 0] < chance), severity_name(key): uniform[:, index, 1]}
        return values

    def chunks(self, draw: int, trajectories: int, years: int) -> Iterator[tuple[int, dict[str, Floats]]]:
        """A bounded number of years at a time: how many, and each input as (year, trajectory)."""
        environment, length = self.environment, max(1, TRAJECTORY_YEARS_PER_CHUNK // trajectories)
        copies, blocks = environment.copies, len(environment.together) or 1
        width = trajectories // copies // blocks
        regime, resampling = environment.regime, self.resample_noise or self.resampled or self.places
        normal = generator(self.seed, "noise", draw)
        events = generator(self.seed, "disturbance", draw) if regime else normal
        choices = generator(self.seed, "years", draw) if resampling else normal
        mishaps = generator(self.seed, "catastrophes", draw) if self.catastrophes else normal
        since, at_sites, lasting = np.full(width, environment.since), self._site_effects(draw, width), {}
        if self.places:
            places = PlaceSource(self.parameters, environment.at, self.seed, draw, environment.together)
            place = places.spread(width)
            lasting = places.lasting(place)
        climates = [generator(self.seed, "weather" * (index + 1), draw) for index in range(len(environment.weather))]
        memory, wander = self._memory(draw), self._wander(draw, years, width)
        for first in range(0, years, length):
            shape = (min(length, years - first), width)
            elapsed = np.arange(first, first + shape[0])[:, None]
            noise = normal.standard_normal((shape[0], len(self.axes) + len(self.residuals), width))
            axes = self.axis_factors[draw] @ noise[:, : len(self.axes)]
            values = {noise_name(axis): axes[:, i] for i, axis in enumerate(self.axes)}
            values |= {noise_name(axis): memory.follow(axis, values[noise_name(axis)]) for axis in self.correlations}
            residuals = self.factors[draw] @ noise[:, len(self.axes) :]
            values |= {noise_name(effect): residuals[:, i] for i, effect in enumerate(self.residuals)}
            if len(self.order):
                chosen = self.order[elapsed % len(self.order)]
            elif len(self.pool) and resampling:
                chosen = self._resampled(draw, choices.random(shape))
            local = lasting
            if self.places:
                met = np.tile(np.broadcast_to(chosen, shape), blocks)
                local = lasting | places.yearly(place, met, as_fitted=self.resample_noise)
            if self.fitted and resampling:
                values |= {key: self.fitted.covariates[key][chosen] for key in self.resampled}
                if self.resample_noise:
                    values |= {noise_name(key): yearly[chosen] for key, yearly in self._fitted_noise(draw).items()}
            for weather, climate in zip(environment.weather, climates, strict=True):
                rows = weather.rows(self.step)
                met = rows[elapsed % len(rows) if weather.in_order else climate.integers(len(rows), size=shape)]
                values |= {key: series[met] for key, series in weather.values.items() if key in self.names}
            values |= at_sites | (self._catastrophes(draw, mishaps, shape) if self.catastrophes else {})
            for axis, scale in environment.axis_scales.items():
                values[noise_name(axis)] = values[noise_name(axis)] * np.broadcast_to(scale, years)[elapsed]
            values[YEARS_FROM_NOW] = (elapsed + 1.0) * self.step * environment.trending
            values[WANDER] = wander[first : first + shape[0]]
            if self.disturbance and regime:
                years_on = self._disturbed(first, events.random(shape), since)
                values |= {self.disturbance.since: years_on, self.disturbance.name: (years_on == 0).astype(float)}
            for key, series in environment.series.items():
                part = series[first : first + shape[0]] if np.ndim(series) else np.full(shape[0], series)
                values[key] = np.asarray(part, dtype=float).reshape(shape[0], -1)
            yield shape[0], {key: _widened(values, local, key, shape, blocks, copies) for key in self.names}


def _widened(
    shared: dict[str, Floats], local: dict[str, Floats], key: str, shape: tuple[int, int], blocks: int, copies: int
) -> Floats:
    """To every trajectory. The blocks of places share all but what is `local`."""
    if key in shared:
        part, repeats = np.broadcast_to(shared[key], shape), blocks * copies
    else:
        part, repeats = np.broadcast_to(local[key], (shape[0], shape[1] * blocks)), copies
    return np.tile(part, repeats) if repeats > 1 else part
