from dataclasses import replace

import numpy as np
import pandas as pd

from vitalaxes.climate.windows import gather_with_weather
from vitalaxes.inference.cross_validation import leave_one_year_out
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.spec.config import CrossValidation
from vitalaxes.spec.data import Data


def compare_models(scores: pd.DataFrame) -> pd.DataFrame:
    """On the deviance scale, against `main`. Standard errors are of the paired differences over years."""
    by_year = scores.pivot(index="year", columns="variant", values="elpd")
    mc_errors = scores.groupby("variant")["total_mc_error"].first()
    rows = []
    for variant, years in scores.groupby("variant", sort=False):
        differences = -2 * (by_year[variant] - by_year["main"])
        row = {"variant": variant, "elpd": years["elpd"].sum(), "elpd_se": years["elpd"].std() * np.sqrt(len(years))}
        row |= {"deviance": differences.sum(), "deviance_se": differences.std() * np.sqrt(len(years))}
        row |= {"elpd_mc_error": mc_errors[variant], "years_refitted": years["refitted"].sum()}
        row["deviance_mc_error"] = 0.0 if variant == "main" else 2 * np.hypot(mc_errors[variant], mc_errors["main"])
        rows.append(row)
    return pd.DataFrame(rows)


def score_years(inputs: Inputs, data: Data, counts: CrossValidation) -> Results:
    """Score each year of one variant as if it had been left out."""
    (fit,) = inputs.needed_fits.values()
    if not inputs.fits:
        return {fit.name: pd.DataFrame({"variant": [fit.name]})}
    census = gather_with_weather(fit.model, inputs.read(data))
    scores, stamp = leave_one_year_out(fit, census, counts, replace(inputs.fit_settings, name=fit.name))
    inputs.failures += stamp.failed_fits
    return {fit.name: scores.assign(variant=fit.name)}


def compare(inputs: Inputs) -> Results:
    scores = pd.concat([table for table in inputs.tables.values() if "elpd" in table], ignore_index=True)
    return {"cross_validation": scores, "model_comparison": compare_models(scores)}
