"""The main axes of real and simulated life histories (Rolph 2021, chapter 2)."""

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.matrices.life_history import CHAPTER_2
from vitalaxes.matrices.ordination import Components, anchors_on, as_columns, impute, ordination_tables
from vitalaxes.population.model import Population
from vitalaxes.progress import track
from vitalaxes.published.life_histories.kernels import even_cuts, kernels
from vitalaxes.seeds import generator
from vitalaxes.spec.config import Replicates
from vitalaxes.summaries import quantiles

LOGGED = ["generation_time", "mean_reproduction", "survivorship_entropy", "age_at_maturity", "net_reproductive_rate"]
ANALOGUE = (0.0, 0.2)  # mean and SD of log growth, as in COMPADRE


def _trait_axes(name: str, metrics: pd.DataFrame) -> tuple[Floats, Components, Results]:
    table = as_columns(metrics, CHAPTER_2, LOGGED)
    filled = impute(table)
    axes = Components.of(filled, anchors_on(CHAPTER_2, ("mean_reproduction", -1), ("mature_life_expectancy", -1)))
    return table, axes, ordination_tables(name, filled, CHAPTER_2, axes, metrics["growth"])


def compadre_axes(inputs: Inputs, counts: Replicates) -> Results:
    table, axes, results = _trait_axes("COMPADRE", inputs.tables["compadre_subset"])
    rng = generator(inputs.seed)
    resampled = [Components.of(impute(rng.choice(table, len(table))), axes.rotation) for _ in range(counts.bootstraps)]
    weighted = np.array([own.rotation * own.shares for own in resampled]).reshape(len(resampled), -1)
    lower, upper = np.quantile([own.shares.sum() for own in resampled], [0.025, 0.975])
    loadings = results["loadings"].assign(**quantiles(weighted), two_lower_95=lower, two_upper_95=upper)
    return {"compadre_scores": results["scores"], "compadre_loadings": loadings}


def trait_axes(inputs: Inputs) -> Results:
    """Without the database, each matrix has 2 to 6 size classes of equal share."""
    population, rng = Population.build(inputs.study), generator(inputs.seed)
    cuts = [even_cuts(classes) for classes in range(2, 7)]
    if "compadre_structures" in inputs.tables:
        species = inputs.tables["compadre_structures"].groupby("species")["share"]
        cuts = [shares.cumsum().to_numpy()[:-1] for _, shares in species]
    results, loadings = {}, []
    for target, strategies in track(list(inputs.tables["strategies"].groupby(["target_mean", "target_sd"])), "targets"):
        matrices = (kernel.reduced(cuts[rng.integers(len(cuts))]) for kernel in kernels(population, strategies))
        rows = [matrix.measures(CHAPTER_2) for matrix in matrices]
        own = _trait_axes("Simulated", pd.DataFrame(rows))[2]
        loadings.append(own["loadings"].assign(target_mean=target[0], target_sd=target[1], analogue=target == ANALOGUE))
        if target == ANALOGUE:
            results = {"simulated_metrics": pd.DataFrame(rows), "simulated_scores": own["scores"]}
    return results | {"simulated_loadings": pd.concat(loadings)}
