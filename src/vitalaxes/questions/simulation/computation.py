"""Bias, error and coverage over simulated replicates, with Monte Carlo errors (Morris et al. 2019)."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from vitalaxes.aliases import Rows, Tables
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.jobs.replicates import count_failures, first_replicates
from vitalaxes.questions.simulation.replicate import Replicate
from vitalaxes.spec.analyses import MAIN
from vitalaxes.spec.config import SimulationCounts
from vitalaxes.spec.study import Study
from vitalaxes.summaries import LEVELS

ARM = ["variant", "years", "structure"]


def accuracy(estimates: pd.DataFrame) -> dict[str, float]:
    """From rows with `truth` and the posterior quantiles. Replicates are the independent units."""
    error = estimates["median"] - estimates["truth"]
    measures = {"bias": error, "rmse": error**2, "width_95": estimates["upper_95"] - estimates["lower_95"]}
    for level in (50, 95):
        lower, upper = estimates[f"lower_{level}"], estimates[f"upper_{level}"]
        measures[f"coverage_{level}"] = estimates["truth"].between(lower, upper)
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


def structure_table(study: Study) -> pd.DataFrame:
    """For each variant, the rates that vary between years, and the transitions."""
    rows: list[dict[str, object]] = []
    for key in (MAIN, *study.variants):
        variant = study.variant(key)
        varying = [rate for rate in variant.rates if rate in variant.varying or f"{rate}.year_sd" in variant.given]
        rows += [{"variant": key, "part": "rate", "name": rate} for rate in varying]
        rows += [
            {"variant": key, "part": "transition", "name": transition.rate}
            | transition.model_dump(by_alias=False, exclude={"rate"})
            for transition in (variant.life_cycle.transitions if variant.life_cycle else [])
        ]
    return pd.DataFrame(rows)


def run_replicates(inputs: Inputs, variant: str, seeds: dict[int, int], counts: SimulationCounts) -> Results:
    fits: Rows = []
    parameters: Rows = []
    for number, seed in seeds.items():
        settings = replace(inputs.fit_settings, seed=seed, name=f"replicate {number + 1}")
        for rows, new in zip((fits, parameters), Replicate(inputs.study, counts, settings).run(), strict=True):
            rows += [{"variant": variant, "replicate": number, **row} for row in new]
    tables = pd.DataFrame(fits), pd.DataFrame(parameters)
    inputs.failures = count_failures(tables[0])
    return {Path(file).stem: table for file, table in zip(inputs.job.makes, tables, strict=True)}


def combine(inputs: Inputs, replicates: int) -> Results:
    parts = list(inputs.tables.values())  # each job's fits, then its parameters
    fits, parameters = first_replicates(parts[::2], replicates), first_replicates(parts[1::2], replicates)
    inputs.failures = count_failures(fits)
    return summarise(fits, parameters) | {"structure": structure_table(inputs.study)}
