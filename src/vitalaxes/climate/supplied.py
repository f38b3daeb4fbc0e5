"""Covariates that `projection.covariates` supplies, on the scale on which they were fitted."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Integers
from vitalaxes.climate.windows import as_measured, window_covariates
from vitalaxes.errors import InputError
from vitalaxes.records.table import Records
from vitalaxes.spec.study import Study

# In SDs between the recorded years.
IMPLAUSIBLE_SHIFT = 5.0
NEGLIGIBLE = 0.05


def supplied_covariates(
    study: Study, tables: dict[str, Records], needed: Iterable[str], recorded: pd.DataFrame
) -> tuple[Integers, dict[str, Floats]]:
    """Return the table's years in order, and those of the `needed` covariates that it has, on the scale of the fit.

    `recorded` has the covariates that were fitted, with a row for each year.
    """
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
    centred = _centred_windows(study, tables, recorded.index.to_numpy()) if len(recorded) else {}
    for name in (name for name in names if name in recorded):
        measured = pd.Series(centred.get(name, recorded[name]), recorded.index)
        anomalies, place = spec.anomalies, f"{records.source}: column '{name}'"
        if anomalies is None:
            anomalies = _are_anomalies(supplied[name], measured, place, centred=name in centred)
        # It is put on the scale as measured, and then on that of the fit.
        supplied[name] += measured.mean() * (anomalies - (name in centred))
    return supplied.index.to_numpy(), {name: supplied[name].to_numpy() for name in names}


def _centred_windows(study: Study, tables: dict[str, Records], years: Integers) -> dict[str, Floats]:
    """The covariates that were centred for the fit, as they were measured."""
    found: dict[str, Floats] = {}
    for key, window in study.windows_in_use.items():
        if window.centre:
            found |= window_covariates(key, as_measured(window, tables[window.table], years))
    return found


def _are_anomalies(supplied: pd.Series, measured: pd.Series, place: str, *, centred: bool) -> bool:
    """Tell departures from the recorded mean from values as measured, where only one of the readings is plausible.

    A covariate that was not `centred` is taken as measured. If that is implausible it is asked about, since a future
    without harvest, say, is far from the records on purpose.
    """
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
    is_clear = further > max(IMPLAUSIBLE_SHIFT * spread, 2 * nearer)
    look_like_anomalies = bool(is_clear and shift_if_anomalies < shift_if_measured)
    if centred and is_clear:
        return look_like_anomalies
    if not (centred or (look_like_anomalies and supplied.any())):
        return False
    raise InputError(
        f"{place}: its mean is {supplied.mean():.3g}, and that of the recorded years is {mean:.3g}, so it could be "
        "either the values as measured or their departures from that mean. Say which, with 'anomalies: false' or "
        "'anomalies: true' under projection.covariates"
    )
