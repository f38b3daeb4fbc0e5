"""Quasi-extinction risk and the smallest population reached (Hindle 2017, chapter 3)."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.stats import beta

from vitalaxes.aliases import Floats, Tables
from vitalaxes.climate.windows import scenario_weather
from vitalaxes.errors import InputError
from vitalaxes.jobs.cases import Setting
from vitalaxes.population.environment import Environment, Regime
from vitalaxes.population.plain import GROWTH
from vitalaxes.population.projection import project
from vitalaxes.progress import track
from vitalaxes.questions.viability.keys import Viability
from vitalaxes.seeds import generator
from vitalaxes.summaries import quantiles

BOOTSTRAPS = 400


def _scenarios(setting: Setting, spec: Viability) -> Iterator[tuple[dict[str, Any], Environment]]:
    fitted, study = setting.population.parameters.fitted_years, setting.population.study
    if spec.by_site and not (fitted and fitted.sites):
        raise InputError(f"{study.name}: analyses.viability.by_site: needs a REML fit with sites; or use for_each")
    sweeps: list[tuple[float, str | None]] = [(spec.shapes[0], None)]
    if setting.first:
        sweeps += [(shape, None) for shape in spec.shapes[1:]]
        sweeps += [(spec.shapes[0], site) for site in (fitted.sites if fitted and spec.by_site else ())]
    for name in spec.climates or ["observed"]:
        environment, climate = setting.environment, spec.climates.get(name)
        if climate and setting.fit:
            weather = scenario_weather(study, setting.read(study.data_in_use()), climate, setting.fit.years)
            environment = replace(
                environment, weather={**environment.weather, **weather}, weather_in_order=climate.in_order
            )
        for shape, site in sweeps:
            for median in spec.intervals or [np.nan]:
                regime = Regime.weibull(median, shape, spec.years) if spec.intervals else None
                labels = {"climate": name, "interval": median, "shape": shape if regime else np.nan, "site": site}
                yield labels, replace(environment, regime=regime, site=site)


def lowest_so_far(setting: Setting, environment: Environment, years: int) -> Floats:
    """(year, draw, trajectory): the smallest total up to the end of each year, as a share of the start."""
    cycle = setting.population.cycle
    run = replace(setting.run, years=years, burn_in=0 if cycle.disturbance or cycle.regulated else setting.run.burn_in)
    draws = [np.vstack([chunk[GROWTH] for chunk in chunks]) for chunks in project(setting.population, environment, run)]
    with np.errstate(divide="ignore"):
        logs = np.log(np.stack(draws, axis=1)[run.burn_in :]).cumsum(axis=0)
    return np.exp(np.minimum(np.minimum.accumulate(logs), 0))


def _risk(extinct: NDArray[np.bool_]) -> dict[str, Any]:
    """From (..., draw, trajectory). With draws the interval is the posterior's, and otherwise an exact binomial one."""
    draws, count = extinct.shape[-2:]
    by_draw = extinct.mean(axis=-1)
    risk = by_draw.mean(axis=-1)
    if draws > 1:
        lower, upper = np.quantile(by_draw, [0.025, 0.975], axis=-1)
        error = by_draw.std(axis=-1, ddof=1) / np.sqrt(draws)
        return {"risk": risk, "mc_error": error, "lower_95": lower, "upper_95": upper}
    lost = extinct.sum(axis=(-2, -1))
    lower, upper = beta.ppf(0.025, lost, count - lost + 1), beta.ppf(0.975, lost + 1, count - lost)
    bounds = {"lower_95": np.where(lost > 0, lower, 0.0)[()], "upper_95": np.where(lost < count, upper, 1.0)[()]}
    return {"risk": risk, "mc_error": np.sqrt(risk * (1 - risk) / count), **bounds}


def _minimum(lowest: Floats, rng: np.random.Generator) -> dict[str, float]:
    """The mean minimum, with the posterior's interval or a bootstrap one."""
    means = lowest.mean(axis=1) if len(lowest) > 1 else rng.choice(lowest[0], (BOOTSTRAPS, lowest.size)).mean(axis=1)
    spread = quantiles(means)
    return {"minimum": lowest.mean(), "minimum_lower_95": spread["lower_95"], "minimum_upper_95": spread["upper_95"]}


def viability(setting: Setting, spec: Viability) -> Tables:
    scenarios, typical = list(_scenarios(setting, spec)), None
    if spec.intervals:
        typical = Regime.weibull(float(np.median(spec.intervals)), 8, int(2 * max(spec.intervals)))
    population = setting.settle_mesh(replace(scenarios[0][1], regime=typical))
    numbers = spec.numbers or [float(population.start().sum())]
    rows, over_time, step = [], [], population.study.step
    for labels, environment in track(scenarios, "viability"):
        lowest = lowest_so_far(setting, environment, spec.years // step)
        main = environment.site is None and (not spec.intervals or labels["shape"] == spec.shapes[0])
        minimum = _minimum(lowest[-1], generator(setting.run.seed, "bootstrap"))
        for number in numbers if main else numbers[:1]:
            row = labels | {"number": number, "main": main and number == numbers[0], "years": spec.years}
            row |= {"threshold": spec.threshold, "acceptable_risk": spec.acceptable_risk}
            row |= _risk(number * lowest[-1] < spec.threshold)
            rows.append(row | {key: number * value for key, value in minimum.items()})
        if main:
            censuses = np.arange(step, spec.years + 1, step)
            years = {"climate": labels["climate"], "interval": labels["interval"], "year": censuses}
            over_time.append(pd.DataFrame(years | _risk(numbers[0] * lowest < spec.threshold)))
    return {"viability": pd.DataFrame(rows), "viability_over_time": pd.concat(over_time)}
