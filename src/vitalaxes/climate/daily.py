"""Apply downscaling and the drought index to a study's daily weather."""

import numpy as np
import pandas as pd

from vitalaxes.climate.downscaling import downscale, ks_distance
from vitalaxes.climate.drought import keetch_byram
from vitalaxes.errors import InputError
from vitalaxes.records.dates import read_days
from vitalaxes.records.loading import Files, load_tables
from vitalaxes.records.table import Records
from vitalaxes.spec.data import Data, Downscale, Drought, Table

FEWEST_SHARED_DAYS = 3 * 365
CALIBRATION_SHARE = 0.6  # of the shared years, in the validation (Hindle 2017, appendix 3.A1)


def load_with_climate(data: Data, files: Files) -> dict[str, Records]:
    return load_tables(data, files, _finish)


def _finish(records: Records, table: Table, earlier: dict[str, Records]) -> Records:
    if spec := table.downscale:
        for column in spec.columns:
            observed, modelled = _pair(records, spec, column, earlier)
            local = _downscaled(observed, modelled, spec, column in spec.rain).reindex(read_days(records, spec.date))
            records = records.with_column(f"raw_{column}", records.numbers(column))
            records = records.with_column(str(records.find(column)), local.to_numpy())
    if table.drought:
        records = records.with_column("drought", _drought(records, table.drought))
    return records


def _series(records: Records, date: str, column: str) -> pd.Series:
    dates = read_days(records, date)
    records.fault(dates.duplicated(), date, "is given twice")
    return pd.Series(records.numbers(column), dates).sort_index()


def _pair(
    records: Records, spec: Downscale, column: str, tables: dict[str, Records], prefix: str = ""
) -> tuple[pd.Series, pd.Series]:
    """The observed values on the days that the model also has, and all the model's."""
    observed = _series(tables[spec.to], spec.date, column).dropna()
    modelled = _series(records, spec.date, prefix + column).dropna()
    observed = observed[observed.index.isin(modelled.index)]
    if len(observed) < FEWEST_SHARED_DAYS:
        shared = f"'{column}' shares {len(observed)} days with '{spec.to}'"
        raise InputError(f"{records.source}: {shared}; 3 years are needed")
    return observed, modelled


def _downscaled(observed: pd.Series, modelled: pd.Series, spec: Downscale, rain: bool) -> pd.Series:
    """The calibration years are one period. The others are cut into periods about as long, each with its own CDF."""
    first, last = observed.index.year.min(), observed.index.year.max()
    length, years = last - first + 1, modelled.index.year
    before, after = (max(round(span / length), int(span > 0)) for span in (first - years.min(), years.max() - last))
    period = np.clip((years - first) // length, -before, after)
    past, result = modelled[observed.index], modelled.copy()
    for _, block in modelled.groupby([period, modelled.index.month if spec.by_month else 0 * years]):
        same = observed.index.month.isin(block.index.month) | (not spec.by_month)
        if not same.any():
            raise InputError(f"'{spec.to}' has no values for {block.index[0]:%B}, so that month cannot be downscaled")
        result[block.index] = downscale(observed[same].to_numpy(), past[same].to_numpy(), block.to_numpy(), rain=rain)
    return result


def _drought(records: Records, spec: Drought) -> np.ndarray:
    temperature, rain = (_series(records, spec.date, column) for column in (spec.temperature, spec.rain))
    for column in (spec.temperature, spec.rain):
        records.fault(np.isnan(records.numbers(column)), column, "breaks the drought index, which needs every day")
    records.fault(records.numbers(spec.rain) < 0, spec.rain, "is negative")
    records.fault(records.numbers(spec.temperature) > 60, spec.temperature, "is not in degrees Celsius")
    if len(absent := pd.date_range(rain.index[0], rain.index[-1]).difference(rain.index)):
        raise InputError(f"{records.source}: has no row for {absent[0]:%Y-%m-%d}; the drought index needs every day")
    index = keetch_byram(temperature.to_numpy(), rain.to_numpy(), spec.annual_rain or 365.25 * rain.mean())
    return pd.Series(index, rain.index)[read_days(records, spec.date)].to_numpy()


def validation(data: Data, tables: dict[str, Records]) -> pd.DataFrame:
    """Calibrate on the earlier years, and score each fortnight of the later ones against the observations."""
    rows = []
    for key, spec in ((key, table.downscale) for key, table in data.tables.items() if table.downscale):
        for column in spec.columns:
            observed, modelled = _pair(tables[key], spec, column, tables, "raw_")
            later = observed.index.year > np.quantile(observed.index.year, CALIBRATION_SHARE, method="lower")
            local = _downscaled(observed[~later], modelled[observed.index], spec, column in spec.rain)
            fortnights = np.minimum((observed.index[later].day_of_year - 1) // 14, 25) + 1
            for fortnight, days in observed[later].groupby(fortnights):
                for name, series in (("model", modelled), ("downscaled", local)):
                    score = ks_distance(days.to_numpy(), series[days.index].to_numpy())
                    labels = {"table": key, "column": column, "fortnight": fortnight}
                    rows.append(labels | {"series": name, "ks_score": score})
    return pd.DataFrame(rows)
