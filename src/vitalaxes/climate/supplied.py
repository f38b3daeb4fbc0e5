"""Covariates that `projection.covariates` supplies, on the scale on which they were fitted."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Integers
from vitalaxes.climate.windows import as_measured, window_covariates
from vitalaxes.data.records import Records
from vitalaxes.errors import InputError
from vitalaxes.spec.study import Study

# In SDs between the recorded years.
IMPLAUSIBLE_SHIFT = 5.0
NEGLIGIBLE = 0.05


def supplied_covariates(
    study: Study, tables: dict[str, Records], needed: Iterable[str], fitted_years: Integers | None
) -> tuple[Integers, dict[str, Floats]]:
    """Return the table's years in order, and those of the `needed` covariates that it has, centred as in the fit."""
    spec = study.projection.covariates
    assert spec is not None
    records = tables[spec.table]
    year, names = records.numbers(records.year_column), list(filter(records.has, needed))
    records.fault(pd.Index(year).duplicated(), records.year_column, "is given twice")
    if not names:
        raise InputError(f"{records.source}: projection.covariates: has no column that the life cycle needs")
    for name in names:
        records.fault(np.isnan(records.numbers(name)), name, "cannot be projected: fill it in, or filter the row out")
    supplied = pd.DataFrame({name: records.numbers(name) for name in names}, year.astype(int)).sort_index()
    for key, window in study.windows_in_use.items():
        if fitted_years is None or not window.centre:
            continue
        recorded = window_covariates(key, as_measured(window, tables[window.table], fitted_years))
        for name in set(names) & set(recorded):
            measured = pd.Series(recorded[name], fitted_years)
            anomalies = spec.anomalies
            if anomalies is None:
                anomalies = _are_anomalies(supplied[name], measured, f"{records.source}: column '{name}'")
            if not anomalies:
                supplied[name] -= measured.mean()
    return supplied.index.to_numpy(), {name: supplied[name].to_numpy() for name in names}


def _are_anomalies(supplied: pd.Series, measured: pd.Series, place: str) -> bool:
    """Tell departures from the recorded mean from values as measured, where only one of the readings is plausible."""
    mean, spread = measured.mean(), measured.std()
    if abs(mean) < NEGLIGIBLE * spread:
        return False  # the two readings are the same
    gaps = (supplied - measured).dropna()
    if len(gaps) >= 3 and gaps.std() < NEGLIGIBLE * spread:  # it repeats the recorded years
        for anomalies, offset in ((False, 0.0), (True, -mean)):
            if abs(gaps.mean() - offset) < NEGLIGIBLE * spread:
                return anomalies
    shift_if_anomalies, shift_if_measured = abs(supplied.mean()), abs(supplied.mean() - mean)
    nearer, further = sorted([shift_if_anomalies, shift_if_measured])
    if further > max(IMPLAUSIBLE_SHIFT * spread, 2 * nearer):
        return bool(shift_if_anomalies < shift_if_measured)
    raise InputError(
        f"{place}: its mean is {supplied.mean():.3g}, and that of the recorded years is {mean:.3g}, so it could be "
        "either the weather as measured or its departures from that mean. Say which, with 'anomalies: false' or "
        "'anomalies: true' under projection.covariates"
    )
