"""Growth under random disturbance as one parameter is scaled (Hindle 2017, chapter 2)."""

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Tables
from vitalaxes.jobs.cases import Setting
from vitalaxes.population.growth import stochastic_growth
from vitalaxes.progress import track
from vitalaxes.questions.perturbation.keys import Perturbation


def perturbation(setting: Setting, spec: Perturbation) -> Tables:
    widest = min(low for low, _ in spec.regimes), max(high for _, high in spec.regimes)
    population = setting.settle_mesh(setting.cycling(widest))
    base = population.parameters.value_or_default(spec.parameter)
    factors = np.sort(spec.factors)
    rows, thresholds = [], []
    for shortest, longest in spec.regimes:
        labels = {"parameter": spec.parameter, "shortest": shortest, "longest": longest}
        environment = setting.cycling((shortest, longest))
        for factor in track(factors.tolist(), "perturbation"):
            scaled = population.with_values({spec.parameter: base * factor})
            estimate = stochastic_growth(scaled, environment, setting.run)
            rows.append(labels | {"factor": factor, "value": np.median(base) * factor} | estimate.summary())
        growth, error = pd.DataFrame(rows[-len(factors) :])[["log_growth", "mc_error"]].to_numpy().T
        curves = {"factor": growth, "factor_less_mc_error": growth - error, "factor_plus_mc_error": growth + error}
        thresholds.append(labels | {key: zero_crossing(factors, curve) for key, curve in curves.items()})
    return {"perturbation": pd.DataFrame(rows), "perturbation_threshold": pd.DataFrame(thresholds)}


def zero_crossing(factors: Floats, log_growth: Floats) -> float:
    """The factor nearest to 1 at which growth changes sign, by linear interpolation; NaN if it never does."""
    changes = np.flatnonzero(np.diff(log_growth > 0) & np.isfinite(log_growth[1:] + log_growth[:-1]))
    left, right = log_growth[changes], log_growth[changes + 1]
    crossings = factors[changes] + np.diff(factors)[changes] * left / (left - right)
    return float(crossings[np.abs(crossings - 1).argmin()]) if len(crossings) else np.nan
