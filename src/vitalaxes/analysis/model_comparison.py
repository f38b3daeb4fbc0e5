"""Models set against each other by their cross-validated scores."""

import numpy as np
import pandas as pd


def compare_models(scores: pd.DataFrame) -> pd.DataFrame:
    """On the deviance scale, against `main`. Standard errors are of the paired differences over years."""
    by_year = scores.pivot(index="year", columns="variant", values="elpd")
    rows = []
    for variant, years in scores.groupby("variant", sort=False):
        differences = -2 * (by_year[variant] - by_year["main"])
        rows.append(
            {"variant": variant, "elpd": years["elpd"].sum(), "elpd_se": years["elpd"].std() * np.sqrt(len(years))}
            | {"deviance": differences.sum(), "deviance_se": differences.std() * np.sqrt(len(years))}
            | {"elpd_mc_error": np.linalg.norm(years["mc_error"]), "years_refitted": years["refitted"].sum()}
        )
    return pd.DataFrame(rows)
