"""A fitted rate along size or a covariate, with its posterior quantiles."""

from typing import Any

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats
from vitalaxes.inference.posterior import Fit
from vitalaxes.rates.predictors import expected_response, in_average_year
from vitalaxes.spec.vital_rate import SIZE
from vitalaxes.summaries import quantiles

CURVE_DRAWS = 500


def rate_curve(fit: Fit, rate: str, at: dict[str, Any]) -> pd.DataFrame:
    """A rate in an average year, at the sizes, covariates or noise in `at` (arrays of one length, or numbers)."""
    draws = fit.parameters.thinned(CURVE_DRAWS)
    values = {key: yearly.mean() for key, yearly in fit.covariates.items()} | at
    values |= {key: draws[key][:, None] for key in draws.values}
    curves = in_average_year(expected_response(fit.model, rate, draws.values), values)
    length = max((np.size(value) for value in at.values()), default=1)
    return pd.DataFrame({"rate": rate, **at, **quantiles(np.broadcast_to(curves, (draws.draws, length)))})


def size_grid(fit: Fit, points: int = 40) -> dict[str, Floats]:
    return {SIZE: np.linspace(*fit.parameters.size_range, points)} if fit.parameters.size_range else {}
