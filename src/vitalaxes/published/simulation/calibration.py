"""Simulation-based calibration (Talts et al. 2018): a parameter drawn from its prior has a uniform rank among
posterior draws when the program and sampler are right."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from vitalaxes.inference.fit import fit_rates
from vitalaxes.inference.settings import FitSettings
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.jobs.replicates import count_failures, first_replicates
from vitalaxes.progress import track
from vitalaxes.rates.simulation import RateSimulator
from vitalaxes.records.fitted.observations import gather
from vitalaxes.records.table import Records
from vitalaxes.seeds import generator
from vitalaxes.spec.priors import find_prior
from vitalaxes.spec.rates import RateModel

RANKED_DRAWS = 99
BINS = 10


def draw_from_priors(model: RateModel, rng: np.random.Generator) -> dict[str, float]:
    """For a factor model whose priors are all written out, those of SDs and anchors symmetric or positive."""
    anchors = [f"{axis.anchor}.loading.{key}" for key, axis in model.axes.items()]
    values = {}
    for key in model.estimated:
        prior = find_prior(model.priors, key)
        assert prior is not None, f"{key} needs a prior that does not depend on the data"
        value = getattr(rng, prior.kind)(prior.first, prior.second)
        values[key] = abs(value) if key in anchors or key.endswith((".sd", ".year_sd")) else value
    shape = model.year_effects.correlation_shape
    return values | {"correlation.{}.{}".format(*pair): 2 * rng.beta(shape, shape) - 1 for pair in model.pairs}


def calibration_ranks(design: dict[str, Any], settings: FitSettings) -> list[dict[str, Any]]:
    """One replicate of the design in calibration.yaml."""
    model, rng = RateModel.model_validate(design["model"]), generator(settings.seed, "records")
    truth = draw_from_priors(model, rng)
    rates, years = RateSimulator(model, truth, rng), []
    for year in range(design["years"]):
        covariates = {key: rng.normal(1, 1) for key in model.covariates(model.rates)}
        rates.new_year(covariates)
        fewest, most = design["individuals"]
        sizes = rng.standard_normal(int(rng.integers(fewest, most + 1)))
        responses = {key: rates.draw(key, sizes) for key in model.rates}
        years.append(pd.DataFrame({"year": year, "size": sizes, **covariates, **responses}))
    fit = fit_rates(model, gather(model, {"records": Records("simulated", pd.concat(years))}), settings)
    draws, problems = fit.parameters.thinned(RANKED_DRAWS), ", ".join(fit.verdict.problems)
    ranks = {key: np.sum(draws[key] < value) for key, value in truth.items()}
    return [{"parameter": key, "rank": rank, "problems": problems} for key, rank in ranks.items()]


def rank_histograms(ranks: pd.DataFrame) -> pd.DataFrame:
    """Counts by tenth of rank, the 99% band of a uniform count, and each parameter's chi-squared test."""
    tables = []
    for key, rows in ranks.groupby("parameter", sort=False):
        counts = np.bincount(rows["rank"] * BINS // (RANKED_DRAWS + 1), minlength=BINS)
        lower, upper = stats.binom.interval(0.99, len(rows), 1 / BINS)
        columns = {"bin": np.arange(BINS), "count": counts, "lower_99": lower, "upper_99": upper}
        tables.append(pd.DataFrame({"parameter": key, **columns, "p_value": stats.chisquare(counts).pvalue}))
    return pd.concat(tables, ignore_index=True)


def rank_replicates(inputs: Inputs, design: dict[str, Any], seeds: dict[int, int]) -> Results:
    ranks = pd.DataFrame(
        {"replicate": number, **row}
        for number, seed in track(list(seeds.items()), "replicates")
        for row in calibration_ranks(design, replace(inputs.fit_settings, seed=seed))
    )
    inputs.failures = count_failures(ranks.drop_duplicates("replicate"))
    return {Path(inputs.job.makes[0]).stem: ranks}


def combine(inputs: Inputs, replicates: int) -> Results:
    ranks = first_replicates(inputs.tables.values(), replicates)
    inputs.failures = count_failures(ranks.drop_duplicates("replicate"))
    return {"calibration": rank_histograms(ranks)}
