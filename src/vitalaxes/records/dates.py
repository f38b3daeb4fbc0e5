"""Dates as people write them."""

import calendar
import re

import numpy as np
import pandas as pd

from vitalaxes.errors import InputError
from vitalaxes.io.cells import UTC_TIME
from vitalaxes.records.table import Records

MONTHS = {name.lower(): i for names in (calendar.month_abbr, calendar.month_name) for i, name in enumerate(names)}
SERIALS = (10_000, 73_000)  # a spreadsheet's count of days, from 1927 to 2099


def _utc_times(records: Records, column: str) -> pd.Series | None:
    """The column as times, if it is written as 2011-02-28T23:00:00Z."""
    cells = records.column(column)
    if not re.fullmatch(r"\d{4}-\d\d-\d\dT[\d:]{8}Z", str(next(iter(cells.dropna()), ""))):
        return None
    return pd.to_datetime(cells.astype(object), format=UTC_TIME, utc=True, errors="coerce")


def in_time_zone(records: Records, zone: str) -> Records:
    """With the local date in place of each time that is given in UTC."""
    for column in map(str, records.rows):
        if (times := _utc_times(records, column)) is not None:
            dates = times.dt.tz_convert(zone).dt.strftime("%Y-%m-%d")
            records = records.with_column(column, dates.fillna(records.rows[column].astype(object)))
    return records


def read_days(records: Records, column: str) -> pd.DatetimeIndex:
    """The dates of weather, where one day matters. East of Greenwich, midnight falls on the day before in UTC."""
    if (times := _utc_times(records, column)) is not None and not (times.dt.hour == 12).all():
        cause = "is in UTC, and may be midnight of the next day where it was recorded. Give the table a 'time_zone'"
        records.fault((times.dt.hour >= 10).to_numpy(), column, f"{cause}, such as Europe/Paris or UTC")
    return read_dates(records, column)


def read_dates(records: Records, column: str) -> pd.DatetimeIndex:
    """Year first, or year last with day and month in the one order that the whole column allows. Also a spreadsheet's
    count of days, and the day of the year beside a column of years."""
    if (counted := _from_counts(records, column)) is not None:
        return counted
    text = records.column(column).astype("string").str.lower()
    text = text.str.replace(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? |(?<=\d)(st|nd|rd|th)\b|\.0$", "", regex=True)
    text = text.str.replace(r"\. |, | of ", " ", regex=True).str.replace(r"\bsept\b", "sep", regex=True)
    text = text.str.replace(r"^(\d\d?)([a-z]{3})(\d{4})$", r"\1 \2 \3", regex=True)
    separated = text.str.extract(r"^(\w+)[-/. ](\w+),?[-/. ](\d+)(?:[ t]\d\d?:.*)?$")
    parts = separated.fillna(text.str.extract(r"^(\d{4})(\d\d)(\d\d)$"))
    named = parts.isin(list(MONTHS)).any()
    numbers = parts.map(lambda word: MONTHS.get(word, word)).apply(pd.to_numeric, errors="coerce").astype(float)
    records.fault(numbers.isna().any(axis=1).to_numpy(), column, "is not a date such as 2001-04-03")
    if numbers.empty:
        return pd.DatetimeIndex([])
    year_first = numbers[0].iloc[0] > 31
    year = numbers[0 if year_first else 2]
    records.fault((year < 1000).to_numpy(), column, "needs a four-digit year, in the same place on every row")
    if year_first:
        month, day = numbers[1], numbers[2]
    elif named[0] or (not named[1] and numbers[0].max() <= 12 < numbers[1].max()):
        month, day = numbers[0], numbers[1]
    elif named[1] or numbers[0].max() > 12 or (numbers[0] == numbers[1]).all():
        month, day = numbers[1], numbers[0]
    else:
        raise InputError(
            f"{records.source}: column '{column}': '{text.iloc[0]}' could be day/month or month/day, and no other row "
            "settles it; write dates as 2001-04-03"
        )
    dates = pd.to_datetime(pd.DataFrame({"year": year, "month": month, "day": day}), errors="coerce")
    records.fault(np.asarray(dates.isna()), column, "is not a real date")
    return pd.DatetimeIndex(dates)


def _counts(records: Records, column: str) -> np.ndarray | None:
    cells = records.column(column).dropna().unique()
    return (
        records.numbers(column)
        if len(cells) and all(re.fullmatch(r"\d{1,5}(\.\d+)?", str(own)) for own in cells)
        else None
    )


def is_day_of_year(records: Records, column: str) -> bool:
    return (
        (days := _counts(records, column)) is not None and np.nanmax(days) <= 366 and records.has(records.year_column)
    )


def _from_counts(records: Records, column: str) -> pd.DatetimeIndex | None:
    if (days := _counts(records, column)) is None:
        return None
    if is_day_of_year(records, column):
        years = records.numbers(records.year_column)
        records.fault(~((years >= 1700) & (years <= 2250)), records.year_column, "is not a four-digit year")
        records.fault(~(days >= 1), column, "is not a day of the year, from 1")
        dates = pd.to_datetime(years.astype(int).astype(str), format="%Y") + pd.to_timedelta(np.floor(days) - 1, "D")
        records.fault(np.asarray(dates.year != years), column, "is beyond the end of its year")
        return pd.DatetimeIndex(dates)
    records.fault(~((days > SERIALS[0]) & (days < SERIALS[1])), column, "is not a date such as 2001-04-03")
    return pd.DatetimeIndex(pd.Timestamp("1899-12-30") + pd.to_timedelta(np.floor(days), "D"))


def read_months(records: Records, column: str) -> np.ndarray | None:
    """12 x year + month - 1, from cells such as 2015-01, 201501 and Jan 2015, or from one date in each month. None for
    daily dates."""
    codes, cells = pd.factorize(records.column(column))
    shapes = r"(?P<year>\d{4})[-/_ m]?(?P<month>\d\d?|[a-z]+)", r"(?P<month>\d\d?|[a-z]+)[-/._ ]+(?P<year>\d{4})"
    for shape in shapes:
        found = [re.fullmatch(shape, str(cell).lower().removesuffix(".0")) for cell in cells]
        if len(cells) and all(found) and not all(re.fullmatch(r"\d{5}(\.0)?", str(cell)) for cell in cells):
            parts = [
                (int(own["year"]), int(own["month"]) if own["month"].isdigit() else MONTHS.get(own["month"], 0))
                for own in found
                if own
            ]
            year, month = np.array([*parts, (0, 0)])[codes].T
            records.fault((month < 1) | (month > 12), column, "is not a month such as 2015-01")
            return 12 * year + month - 1
    dates = read_days(records, column)
    months = np.asarray(12 * dates.year + dates.month - 1)
    return months if len(np.unique(months)) == dates.nunique() > 1 else None
