"""Populations under recurring disturbance (Hindle 2017, chapter 2)."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Integers, Tables
from vitalaxes.analysis.cases import Setting
from vitalaxes.analysis.growth import stochastic_growth
from vitalaxes.analysis.summaries import quantiles
from vitalaxes.population.environment import Regime
from vitalaxes.population.projection import trajectories
from vitalaxes.progress import track
from vitalaxes.spec.analyses import Intervals, Perturbation, Recovery


def intervals(setting: Setting, spec: Intervals) -> Tables:
    population = setting.settle_mesh(setting.under(Regime.uniform(*spec.span)))
    lengths = np.arange(spec.span[0], spec.span[1] + 1)
    estimates = [
        stochastic_growth(population, setting.under(Regime.uniform(length, length)), setting.run)
        for length in track(lengths.tolist(), "intervals")
    ]
    table = pd.DataFrame(
        [{"interval": n, **estimate.summary()} for n, estimate in zip(lengths, estimates, strict=True)]
    )
    central = viable_limits(lengths, table["log_growth"].to_numpy()[None])
    by_draw = viable_limits(lengths, np.column_stack([estimate.by_draw for estimate in estimates]))
    limits = []
    for key in central:
        found = by_draw[key][~np.isnan(by_draw[key])]
        spread = quantiles(found) if len(found) > 1 else {}
        limits.append(
            {
                "limit": key,
                "interval": central[key][0],
                **spread,
                "share_viable": len(found) / len(by_draw[key]),
            }
        )
    return {"intervals": table, "intervals_viable": pd.DataFrame(limits)}


def viable_limits(lengths: Integers, log_growth: Floats) -> dict[str, Floats]:
    """For each row, the shortest, best and longest interval with growth above zero; NaN where there is none."""
    viable = log_growth > 0
    positions = {
        "shortest": viable.argmax(axis=1),
        "best": log_growth.argmax(axis=1),
        "longest": len(lengths) - 1 - viable[:, ::-1].argmax(axis=1),
    }
    return {key: np.where(viable.any(axis=1), lengths[position], np.nan) for key, position in positions.items()}


def perturbation(setting: Setting, spec: Perturbation) -> Tables:
    widest = Regime.uniform(min(low for low, _ in spec.regimes), max(high for _, high in spec.regimes))
    population = setting.settle_mesh(setting.under(widest))
    base = population.parameters.value_or_default(spec.parameter)
    factors = np.sort(spec.factors)
    rows, thresholds = [], []
    for shortest, longest in spec.regimes:
        labels = {"parameter": spec.parameter, "shortest": shortest, "longest": longest}
        environment = setting.under(Regime.uniform(shortest, longest))
        estimates = [
            stochastic_growth(population.with_values({spec.parameter: base * factor}), environment, setting.run)
            for factor in track(factors.tolist(), "perturbation")
        ]
        summaries = [estimate.summary() for estimate in estimates]
        rows += [
            labels | {"factor": factor, "value": np.median(base) * factor} | summary
            for factor, summary in zip(factors, summaries, strict=True)
        ]
        curves = {key: np.array([summary[key] for summary in summaries]) for key in ("log_growth", "mc_error")}
        thresholds.append(
            labels
            | {
                "factor": zero_crossing(factors, curves["log_growth"]),
                "factor_less_mc_error": zero_crossing(factors, curves["log_growth"] - curves["mc_error"]),
                "factor_plus_mc_error": zero_crossing(factors, curves["log_growth"] + curves["mc_error"]),
            }
        )
    return {"perturbation": pd.DataFrame(rows), "perturbation_threshold": pd.DataFrame(thresholds)}


def zero_crossing(factors: Floats, log_growth: Floats) -> float:
    """The factor nearest to 1 at which growth changes sign, by linear interpolation; NaN if it never does."""
    changes = np.flatnonzero(np.diff(log_growth > 0) & np.isfinite(log_growth[1:] + log_growth[:-1]))
    left, right = log_growth[changes], log_growth[changes + 1]
    crossings = factors[changes] + np.diff(factors)[changes] * left / (left - right)
    return float(crossings[np.abs(crossings - 1).argmin()]) if len(crossings) else np.nan


def recovery(setting: Setting, spec: Recovery) -> Tables:
    """Number, growth and mean size of one state at each census after a disturbance."""
    population = setting.settle_mesh(setting.under(Regime.uniform(spec.years, spec.years)))
    # A year's census is the start of the next year.
    run = replace(setting.run, years=spec.years, burn_in=1)
    record = {"number": f"total({spec.state})", "summed_size": f"total(size * {spec.state})"}
    rows = []
    for values in track(list(product(*spec.scenarios.values())), "recovery"):
        scenario = dict(zip(spec.scenarios, values, strict=True))
        draws = list(trajectories(population.with_values(scenario), setting.under(Regime.once()), run, record))
        number, summed_size = (np.stack([draw[key] for draw in draws], axis=1) for key in record)
        with np.errstate(all="ignore"):
            measures = {
                "scaled_number": number / number.max(axis=0),
                "growth_rate": np.diff(np.log(number), axis=0, prepend=np.nan),
                "mean_size": summed_size / number,
            }
        for measure, series in measures.items():
            for year, outcomes in enumerate(series):
                if np.isfinite(outcomes).all():
                    # Trajectories of one draw are alike, so draws are the independent units.
                    units = outcomes.mean(axis=1) if len(outcomes) > 1 else outcomes[0]
                    mean = {"mean": units.mean(), "mc_error": units.std(ddof=1) / np.sqrt(len(units))}
                    rows.append(
                        scenario | {"measure": measure, "years_since": year} | mean | quantiles(outcomes.ravel())
                    )
    return {"recovery": pd.DataFrame(rows)}
