from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.inference.curves import rate_curve
from vitalaxes.inference.posterior import Fit, SmoothFit
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.spec.vital_rate import SIZE
from vitalaxes.spec.weather import lag_names
from vitalaxes.summaries import by_variant, quantiles


def curves(fit: SmoothFit) -> pd.DataFrame:
    """Each rate along each of its variables, at the median of the others, with the observed means as `mean`."""
    records, parts = fit.table("smooth_records"), []
    for rate, own in records.groupby("rate", sort=False) if len(records) else []:
        medians = own.groupby("variable")["overall_median"].first().to_dict()
        if fit.model.rates[str(rate)].uses_size:
            medians.setdefault(SIZE, np.mean(fit.parameters.size_range or 0))
        for variable, rows in own.groupby("variable", sort=False):
            at = np.linspace(rows["at"].min(), rows["at"].max(), 50)
            curve = rate_curve(fit, str(rate), medians | {variable: at}).drop(columns=list(medians))
            parts += [curve.assign(variable=variable, at=at), rows.drop(columns="overall_median")]
    if not parts:
        return pd.DataFrame({"rate": list(fit.model.fitted), "variable": None})
    return pd.concat(parts, ignore_index=True)


def weather_curves(fit: SmoothFit) -> pd.DataFrame:
    """The effect on the link scale of one unit of weather at each lag. `weather_sd` is that lag's SD between years."""
    rows: list[dict[str, Any]] = [
        {"rate": rate, "window": key, "lag": lag + 1, "weather_sd": fit.covariates[name].std(ddof=1)}
        | quantiles(fit.parameters[f"{rate}.{name}"])
        for rate in fit.model.fitted
        for key, window in fit.model.windows.items()
        for lag, name in enumerate(lag_names(key, window.length))
        if f"{rate}.{name}" in fit.parameters.values
    ]
    return pd.DataFrame(rows or [{"rate": None, "window": None}])


def smooth_tables(fits: Mapping[str, Fit]) -> Tables:
    smooth = {name: fit for name, fit in fits.items() if isinstance(fit, SmoothFit)}
    return {
        "smooth_fits": by_variant(smooth, lambda fit: fit.table("smooth_fits")),
        "smooth_choices": by_variant(smooth, lambda fit: fit.table("smooth_choices")),
        "smooth_curves": by_variant(smooth, curves),
        "weather_curves": by_variant(smooth, weather_curves),
    }


def describe_fits(inputs: Inputs) -> Results:
    return smooth_tables(inputs.fits)
