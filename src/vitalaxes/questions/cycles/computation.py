"""Steady states, cycles and rising variance in a density-dependent class model (Hindle 2017, chapter 5)."""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.cases import Setting
from vitalaxes.population.model import Population
from vitalaxes.population.projection import Chunk, Run, trajectories
from vitalaxes.progress import track
from vitalaxes.questions.cycles.keys import Dynamics
from vitalaxes.questions.cycles.wavelets import mean_spectrum
from vitalaxes.summaries import quantiles

SETTLING_YEARS, LONGEST_PERIOD = 3000, 16
SMALLEST_SWING = 0.005  # of the mean; a cycle that is slowly dying out is smaller
SERIES_YEARS = 100
RAMP_YEARS, RAMP_STEP, RAMP_TOP = 500, 5, 2.0
SPECTRUM_SCALES = (0.5, 1.0, 2.0)


def groups_of(population: Population, spec: Dynamics) -> dict[str, str]:
    return {"total": " + ".join(population.cycle.states), **spec.groups}


def dynamics(setting: Setting, spec: Dynamics) -> Tables:
    tables = _steady_states(setting, spec) | _ramps(setting, spec)
    return tables | {"dynamics_series": _series(setting, spec), "dynamics_spectra": _spectra(setting, spec)}


def _simulate(
    setting: Setting, population: Population, run: Run, record: dict[str, str], **environment: Any
) -> list[Chunk]:
    return list(trajectories(population, replace(setting.environment, **environment), run, record))


def _only(population: Population, scales: dict[str, Any]) -> dict[str, Any]:
    """Every other axis, and every residual and catastrophe, is held at zero."""
    study = population.study
    return dict.fromkeys([*study.axes, *population.parameters.residuals, *study.projection.catastrophes], 0.0) | scales


def cycle_length(numbers: np.ndarray) -> int:
    """The shortest period of a settled series, or 0 if it has none."""
    for period in range(1, LONGEST_PERIOD + 1):
        if np.abs(numbers[period:] - numbers[:-period]).max() < SMALLEST_SWING * numbers.mean():
            return period
    return 0


def _steady_states(setting: Setting, spec: Dynamics) -> Tables:
    values = np.arange(spec.span[0], spec.span[1] + 1.0)
    run = Run(setting.run.seed, len(values), 2 * LONGEST_PERIOD, SETTLING_YEARS)

    def settle(population: Population, record: dict[str, str]) -> list[Chunk]:
        varied = population.with_values({spec.trend: values[None]})
        return _simulate(setting, varied, run, record, axis_scales=_only(population, {}))

    def first_cycle(numbers: Chunk) -> float:
        cycling = (value for value, total in zip(values, numbers["total"].T, strict=True) if cycle_length(total) != 1)
        return next(cycling, np.inf)

    groups, medians = groups_of(setting.population, spec), setting.population.parameters.summarised(np.median)
    (point,) = settle(replace(setting.population, parameters=medians), groups)
    rows = []
    for lane, value in enumerate(values):
        period = cycle_length(point["total"][:, lane])
        for group in groups:
            labels = {"trend": value, "period": period, "group": group}
            rows += [labels | {"number": number} for number in point[group][-period:, lane]]
    firsts = np.array([first_cycle(draw) for draw in settle(setting.posterior, {"total": groups["total"]})])
    shares = {"share_always_cycling": np.mean(firsts == values[0]), "share_never_cycling": np.mean(np.isinf(firsts))}
    bifurcation = {"first_cycle": first_cycle(point), **quantiles(firsts), **shares}
    return {"dynamics_steady": pd.DataFrame(rows), "dynamics_bifurcation": pd.DataFrame([bifurcation])}


def _series(setting: Setting, spec: Dynamics) -> pd.DataFrame:
    tables, run = [], Run(setting.run.seed, 1, SERIES_YEARS, setting.run.burn_in // 2)
    total = {"total": groups_of(setting.population, spec)["total"]}
    for value, demographic in product(spec.shown, (False, True)):
        population = setting.population.with_values({spec.trend: value})
        numbers = _simulate(setting, population, run, total, demographic=demographic)[0]["total"][:, 0]
        labels = {"trend": value, "demographic": demographic}
        tables.append(pd.DataFrame({**labels, "year": np.arange(SERIES_YEARS), "number": numbers}))
    return pd.concat(tables)


def _spectra(setting: Setting, spec: Dynamics) -> pd.DataFrame:
    first, tables = next(iter(setting.population.study.axes)), []
    total, run = {"total": groups_of(setting.population, spec)["total"]}, replace(setting.run, trajectories=1)
    for value, scale in track(list(product(spec.shown, SPECTRUM_SCALES)), "spectra"):
        population = setting.population.with_values({spec.trend: value})
        numbers = _simulate(setting, population, run, total, axis_scales=_only(population, {first: scale}))[0]["total"]
        tables.append(mean_spectrum(numbers[:, 0]).assign(trend=value, sd_multiple=scale))
    return pd.concat(tables)


def _ramps(setting: Setting, spec: Dynamics) -> Tables:
    """Many populations, while the SD of some axes rises steadily from zero to twice its estimate."""
    axes, groups = list(setting.population.study.axes), groups_of(setting.population, spec)
    run = replace(setting.run, years=RAMP_YEARS, burn_in=setting.run.burn_in // 10)
    multiples = np.linspace(0, RAMP_TOP, RAMP_YEARS)
    # Pairs of years, because a two-year cycle would otherwise put all populations at its top, or its bottom.
    kept = np.arange(RAMP_STEP - 2, RAMP_YEARS - 1, RAMP_STEP)
    together = [(axes, False)] if len(axes) > 1 else []
    choices = [*(([axis], False) for axis in axes), *together, (axes[:1], True)]
    numbers, rates = [], []
    for value, (rising, demographic) in track(list(product(spec.span, choices)), "rising variance"):
        population = setting.population.with_values({spec.trend: value})
        scales = _only(population, dict.fromkeys(rising, np.append(np.zeros(run.burn_in), multiples)))
        record = groups | {rate: rate for rate in spec.rates}
        result = _simulate(setting, population, run, record, axis_scales=scales, demographic=demographic)[0]
        which = rising[0] if len(rising) == 1 else "all"
        labels = {"trend": value, "rising": which, "demographic": demographic, "sd_multiple": multiples[kept]}
        for key in record:
            pairs = np.stack([result[key][kept], result[key][kept + 1]], axis=2)
            pooled = pairs.reshape(len(kept), -1)
            if key in groups:
                mean, error = pooled.mean(axis=1), pairs.mean(axis=2).std(axis=1) / np.sqrt(run.trajectories)
                cv = pooled.std(axis=1) / mean
                numbers.append(pd.DataFrame({**labels, "group": key, "mean": mean, "mc_error": error, "cv": cv}))
            elif rising == axes[:1] and not demographic:
                rates.append(pd.DataFrame({**labels, "rate": key, **quantiles(pooled.T)}))
    rates = rates or [pd.DataFrame({"rate": [""]})]
    return {"dynamics_variance": pd.concat(numbers), "dynamics_rates": pd.concat(rates)}
