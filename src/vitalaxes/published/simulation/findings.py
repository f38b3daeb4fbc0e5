from functools import partial

import numpy as np

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings, Measured

MODELS = {"simple": "main", "complex": "complex"}


def findings(tables: Tables) -> Findings:
    every_fit = tables["simulation_fits"]
    fits = every_fit[every_fit["converged"] & (every_fit["structure"] != "independent")]
    replicates = every_fit["replicate"].nunique()
    basis = f"{replicates} replicates of each model, where the papers have 100; converged fits only"
    claims, screened = {}, partial(Measured, screened=True)
    for model, variant in MODELS.items():
        truths = every_fit[every_fit["variant"] == variant].groupby("replicate")["truth"].first()
        note = f"Bounds are the range over {len(truths)} replicates"
        claims[f"simulation.true_growth_{model}"] = screened(truths.median(), truths.min(), truths.max(), note)

        own = fits[fits["variant"] == variant]
        medians = own.pivot(index=["years", "replicate"], columns="structure", values="median")
        medians = medians.reindex(columns=["factor", "unstructured"])
        alike = np.array([rows.corr().iloc[0, 1] for _, rows in medians.groupby("years")] or [np.nan])
        note = f"Mean and range over the lengths of record; {basis}"
        claims[f"simulation.method_correlation_{model}"] = screened(alike.mean(), alike.min(), alike.max(), note)
    ratios = (fits["median"] / fits["truth"])[fits["years"] == 25]
    for end, value in (("lowest", ratios.min()), ("highest", ratios.max())):
        claims[f"simulation.{end}_ratio_25_years"] = screened(value, note=f"From {basis}")
    return Findings(claims=claims)
