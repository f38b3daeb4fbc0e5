"""Growth under random disturbance as one parameter is scaled (Hindle 2017, chapter 2)."""

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Tables
from vitalaxes.jobs.cases import Setting
from vitalaxes.population.environment import Regime
from vitalaxes.population.growth import stochastic_growth
from vitalaxes.progress import track
from vitalaxes.questions.perturbation.keys import Perturbation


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
