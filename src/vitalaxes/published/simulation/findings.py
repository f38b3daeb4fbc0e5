"""The simulation study's claims."""

import numpy as np

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings, Measured

MODELS = {"simple": "main", "complex": "complex"}


def findings(tables: Tables) -> Findings:
    every_fit = tables["simulation_fits"]
    fits = every_fit[every_fit["converged"] & (every_fit["structure"] != "independent")]
    basis = (
        f"{every_fit['replicate'].nunique()} replicates of each model, where the papers have 100; converged fits only"
    )
    claims = {}
    for model, variant in MODELS.items():
        truths = every_fit[every_fit["variant"] == variant].groupby("replicate")["truth"].first()
        note = f"Bounds are the range over {len(truths)} replicates"
        claims[f"simulation.true_growth_{model}"] = Measured(
            truths.median(), truths.min(), truths.max(), note, screened=True
        )

        medians = fits[fits["variant"] == variant].pivot(
            index=["years", "replicate"], columns="structure", values="median"
        )
        medians = medians.reindex(columns=["factor", "unstructured"])
        by_length = np.array([rows.corr().iloc[0, 1] for _, rows in medians.groupby("years")] or [np.nan])
        note = f"Mean and range over the lengths of record; {basis}"
        claims[f"simulation.method_correlation_{model}"] = Measured(
            by_length.mean(), by_length.min(), by_length.max(), note, screened=True
        )
    ratios = (fits["median"] / fits["truth"])[fits["years"] == 25]
    for end, value in (("lowest", ratios.min()), ("highest", ratios.max())):
        claims[f"simulation.{end}_ratio_25_years"] = Measured(value, note=f"From {basis}", screened=True)
    return Findings(claims=claims)
