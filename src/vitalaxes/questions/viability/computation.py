"""Quasi-extinction risk and the smallest population reached (Hindle 2017, chapter 3)."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Tables
from vitalaxes.errors import InputError
from vitalaxes.jobs.cases import Setting
from vitalaxes.jobs.horizon import Horizon, Outcome
from vitalaxes.population.environment import Environment, Regime
from vitalaxes.population.model import TINY
from vitalaxes.population.risk import interval_of_means, risk_of
from vitalaxes.progress import track
from vitalaxes.questions.viability.keys import Viability
from vitalaxes.seeds import generator
from vitalaxes.summaries import Stacks

BOOTSTRAPS = 400
LONGEST_UNDISTURBED = 500  # before the start


def _scenarios(setting: Setting, spec: Viability) -> Iterator[tuple[dict[str, Any], Environment]]:
    fitted, study = setting.population.parameters.fitted_years, setting.population.study
    if spec.by_site and not (fitted and fitted.sites):
        raise InputError(f"{study.name}: analyses.viability.by_site: needs a REML fit with sites; or use for_each")
    sweeps: list[tuple[float, str | None]] = [(spec.shapes[0], None)]
    if setting.first:
        sweeps += [(shape, None) for shape in spec.shapes[1:]]
        sweeps += [(spec.shapes[0], site) for site in (fitted.sites if fitted and spec.by_site else ())]
    for name, environment in setting.climates(spec).items():
        for shape, site in sweeps:
            for median in spec.intervals or [np.nan]:
                regime = Regime.weibull(median, shape, spec.years + LONGEST_UNDISTURBED) if spec.intervals else None
                labels = {"climate": name, "interval": median, "shape": shape if regime else np.nan, "site": site}
                yield labels, replace(environment, regime=regime, site=site)


def _minimum(lowest: Floats, rng: np.random.Generator) -> dict[str, float]:
    """The mean minimum, with the posterior's interval or a bootstrap one."""
    if len(lowest) > 1:
        most = max(lowest.max(), TINY)
        lower, upper = most * np.array(interval_of_means(lowest / most))
    else:
        lower, upper = np.quantile(rng.choice(lowest[0], (BOOTSTRAPS, lowest.size)).mean(axis=1), [0.025, 0.975])
    return {"minimum": lowest.mean(), "minimum_lower_95": lower, "minimum_upper_95": upper}


def _times(outcome: Outcome, acceptable: float) -> dict[str, float]:
    """Years until the risk passes the acceptable, and one half; and the median among those that fall. NaN if never."""
    falls = np.sort(outcome.falls, axis=None)
    passed = [falls[int(acceptable * len(falls))], np.quantile(falls, 0.5, method="inverted_cdf")]
    passed.append(
        np.quantile(falls[np.isfinite(falls)], 0.5, method="inverted_cdf") if outcome.extinct.any() else np.inf
    )
    names = ("years_to_unacceptable", "median_years", "median_years_if_extinct")
    return dict(zip(names, np.where(np.isfinite(passed), passed, np.nan), strict=True))


def viability(setting: Setting, spec: Viability) -> Tables:
    scenarios, typical = list(_scenarios(setting, spec)), None
    if spec.intervals:
        typical = Regime.weibull(float(np.median(spec.intervals)), 8, int(2 * max(spec.intervals)))
    usual = replace(scenarios[0][1], regime=typical)
    population, stacks = setting.settle_mesh(usual), Stacks()
    horizon = Horizon(setting, spec, usual)
    terms = horizon.terms()
    for labels, environment in track(scenarios, "viability"):
        main = environment.site is None and (not spec.intervals or labels["shape"] == spec.shapes[0])
        numbers = horizon.numbers if main else horizon.numbers[:1]
        outcomes = horizon.outcomes([(population, environment)], numbers)
        for number, outcome in zip(numbers, outcomes, strict=True):
            row = labels | {"number": number, "main": main and number == numbers[0], "years": spec.years}
            row |= {"threshold": spec.threshold, "acceptable_risk": spec.acceptable_risk} | risk_of(outcome.extinct)
            row |= _minimum(outcome.lowest, generator(setting.run.seed, "bootstrap"))
            row |= _times(outcome, spec.acceptable_risk) | {"trajectories": outcome.falls.shape[1]}
            stacks.add("viability", pd.DataFrame([row | terms | {"number": number}]))
        if main:
            scenario, first = {key: labels[key] for key in ("climate", "interval")}, outcomes[0]
            censuses = range(horizon.step, spec.years + 1, horizon.step)
            stacks.add(
                "viability_over_time",
                pd.DataFrame(scenario | {"year": year} | risk_of(first.falls <= year) for year in censuses),
            )
            stacks.add("viability_fan", horizon.history().merge(first.fan, "outer", "year"), **scenario)
    return stacks.tables()
