import numpy as np
import pandas as pd

from vitalaxes.inference.posterior import Fit
from vitalaxes.jobs.inputs import Inputs, Results

PAIRS_SHOWN = 400


def trend_pairs(fit: Fit) -> pd.DataFrame:
    """Draws of the trend that all rates share through the axis, beside each rate's own."""
    draws = fit.parameters.thinned(PAIRS_SHOWN)
    return pd.concat(
        pd.DataFrame({"rate": rate, "shared": draws["pressure.time"], "own": draws[f"{rate}.time"]})
        for rate in fit.model.fitted
    )


def population(counts: pd.DataFrame) -> pd.DataFrame:
    return counts[["year", "density", "share_of_rams"]].assign(number=np.round(10 ** counts["density"]))


def tables(inputs: Inputs) -> Results:
    return {"trend_pairs": trend_pairs(inputs.fits["main"]), "population": population(inputs.dataset["counts"])}
