import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Tables
from vitalaxes.jobs.findings import Brief, Findings, Measured
from vitalaxes.wording import listed

MODELS = {"simple": "main", "complex": "complex"}
RESAMPLES = 200


def _error(statistic: Callable[[pd.DataFrame], float], by_replicate: pd.DataFrame) -> float:
    """By a bootstrap of the replicates."""
    rng = np.random.default_rng(0)
    resampled = [statistic(by_replicate.sample(frac=1, replace=True, random_state=rng)) for _ in range(RESAMPLES)]
    return float(pd.Series(resampled).std())


def _error_of_extreme(values: pd.Series) -> float:
    """A bootstrap never goes beyond the extreme, so the values are taken as normal."""
    normal = np.random.default_rng(0).standard_normal((RESAMPLES, max(len(values), 1)))
    return float(values.std() * normal.max(axis=1).std())


def _correlations(medians: pd.DataFrame) -> Floats:
    """For each length of record, from columns by structure and length."""
    return medians["factor"].corrwith(medians["unstructured"]).to_numpy()


def _one_axis(fits: pd.DataFrame) -> Brief:
    squares = ((fits["median"] - fits["truth"]) ** 2).groupby([fits["structure"], fits["years"]]).mean()
    ratios = np.sqrt(squares["factor"] / squares["unstructured"])
    found = f"{listed(f'{ratio:.2f}' for ratio in ratios)} times that with a full covariance"
    replicates = f"{fits['replicate'].nunique()} replicates of each model"
    years = f"{listed(map(str, ratios.index))} years of records"
    return Brief("Accuracy", f"From {years}, the error in growth with one axis is {found} ({replicates}).")


def findings(tables: Tables) -> Findings:
    every_fit = tables["simulation_fits"]
    fits = every_fit.assign(median=every_fit["median"].where(every_fit["converged"])).query(
        "structure != 'independent'"
    )
    basis = f"{every_fit['replicate'].nunique()} replicates of each model (the papers have 100); converged fits only"
    claims, screened = {}, partial(Measured, screened=True)
    for model, variant in MODELS.items():
        own = fits[fits["variant"] == variant]
        truths = own.groupby("replicate")["truth"].first()
        note, error = f"Bounds are the range over {len(truths)} replicates", 1.2533 * truths.sem()
        claims[f"true_growth_{model}"] = screened(truths.median(), truths.min(), truths.max(), note, mc_error=error)

        medians = own.pivot(index="replicate", columns=["structure", "years"], values="median")
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            alike, error = _correlations(medians), _error(lambda rows: _correlations(rows).mean(), medians)
        note = f"Mean and range over the lengths of record; {basis}"
        claims[f"method_correlation_{model}"] = screened(alike.mean(), alike.min(), alike.max(), note, mc_error=error)
    ratios = (fits["median"] / fits["truth"])[fits["years"] == 25].dropna()
    for end, value in (("lowest", ratios.min()), ("highest", ratios.max())):
        claims[f"{end}_ratio_25_years"] = screened(value, note=f"From {basis}", mc_error=_error_of_extreme(ratios))
    return Findings(claims={f"simulation.{key}": claim for key, claim in claims.items()}, briefs=[_one_axis(every_fit)])
