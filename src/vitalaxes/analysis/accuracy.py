"""Bias, error and coverage over simulated replicates, with Monte Carlo errors (Morris et al. 2019)."""

import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.analysis.summaries import LEVELS

ARM = ["variant", "years", "structure"]


def accuracy(estimates: pd.DataFrame) -> dict[str, float]:
    """From rows with `truth` and the posterior quantiles. Replicates are the independent units."""
    error = estimates["median"] - estimates["truth"]
    measures = {"bias": error, "rmse": error**2, "width_95": estimates["upper_95"] - estimates["lower_95"]}
    for level in (50, 95):
        measures[f"coverage_{level}"] = estimates["truth"].between(
            estimates[f"lower_{level}"], estimates[f"upper_{level}"]
        )
    by_replicate = pd.DataFrame(measures).astype(float).groupby(estimates["replicate"]).mean()
    mean, standard_error = by_replicate.mean(), by_replicate.sem()
    mean["rmse"] = np.sqrt(mean["rmse"])
    standard_error["rmse"] /= 2 * mean["rmse"]
    return {**mean, **standard_error.add_suffix("_mc_error")}


def summarise(fits: pd.DataFrame, parameters: pd.DataFrame) -> Tables:
    """Growth is turned from logs to rates. Fits that gave draws all count, converged or not; failures are counted."""
    rates = ["truth", *LEVELS]
    fits = fits.assign(**np.exp(fits[rates]), converged=fits["problems"].isna()).drop(columns="log_growth")
    growth = [
        dict(zip(ARM, arm, strict=True))
        | {"fits": len(rows), "not_converged": (~rows["converged"]).sum(), "no_draws": rows["median"].isna().sum()}
        | accuracy(rows.dropna(subset="median"))
        for arm, rows in fits.groupby(ARM, sort=False)
    ]
    by_parameter = [
        dict(zip([*ARM, "kind"], arm, strict=True)) | accuracy(rows)
        for arm, rows in parameters.groupby([*ARM, "kind"], sort=False)
    ]
    return {
        "simulation_fits": fits,
        "simulation_parameters": parameters,
        "simulation_accuracy": pd.DataFrame(growth),
        "simulation_parameter_accuracy": pd.DataFrame(by_parameter),
    }
