"""Years as people and spreadsheets write them."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats
from vitalaxes.errors import InputError, suggest
from vitalaxes.io.cells import fold, is_number
from vitalaxes.records.dates import MONTHS, SERIALS, read_dates
from vitalaxes.records.table import Records, with_century
from vitalaxes.spec.data import Table

SPAN = r"^(\d{4}|\d\d) ?[-/_\u2013\u2014] ?(\d{1,4})$"
DAY_AND_MONTH = r"^(?:(\d\d?)[-. /]+([a-z]{3,9})|([a-z]{3,9})[-. /]+(\d\d?))\.?$"


def census_years(dates: pd.DatetimeIndex) -> Floats:
    """The year is cut in the longest season without fieldwork, so that a census may run over New Year."""
    days = np.unique(dates.day_of_year)
    first_day = days[(np.diff(days, append=days[0] + 366).argmax() + 1) % len(days)]
    late = np.asarray(dates.day_of_year < first_day)
    return np.asarray(dates.year, dtype=float) - late + (late.mean() > 0.5)


def _from_span(text: str) -> float:
    """2004-05 is 2004. So is 5-Apr, which is what a spreadsheet makes of 04-05."""
    if found := re.match(SPAN, text):
        first, last = map(int, found.groups())
        return first if (first + 1) % 10 ** min(len(found[1]), len(found[2])) == last % 10 ** len(found[1]) else np.nan
    if (found := re.match(DAY_AND_MONTH, text)) and (month := MONTHS.get(found[2] or found[3])):
        pair = sorted([month, int(found[1] or found[4])])
        return pair[0] if pair[1] == pair[0] + 1 else np.nan
    return np.nan


def _from_dates(records: Records, column: str) -> tuple[Floats, str]:
    dates = read_dates(records, column)
    if dates.year.nunique() == 1 < dates.nunique() and (np.abs(dates.day - dates.month) == 1).all():
        return 2000.0 + np.minimum(
            dates.day, dates.month
        ).to_numpy(), "spans such as 04-05 that a spreadsheet made into dates"
    return census_years(dates), "dates"


def _converted(records: Records, column: str) -> tuple[Floats, str] | None:
    """The years, and what the column held; None where it holds plain years, or nothing that can be read as one."""
    codes, cells = pd.factorize(records.column(column))
    texts = [str(cell).lower().removesuffix(".0") for cell in cells]
    if not texts:
        return None
    if all(map(is_number, texts)) and not any(text.count(".") > 1 for text in texts):
        years = records.numbers(column)
        low, high = np.nanmin(years, initial=np.inf), np.nanmax(years, initial=-np.inf)
        if (SERIALS[0] < low and high < SERIALS[1]) or (low > 18_000_000 and high < 21_000_000):
            return _from_dates(records, column)
        wraps = 0 <= low <= 5 and 95 <= high <= 99 and np.diff(np.unique(years[~np.isnan(years)])).max() > 30
        return (with_century(years), "two-digit years") if wraps and not np.isnan(years).any() else None
    spans = np.array([*map(_from_span, texts), np.nan])
    if np.isfinite(spans).sum() > len(texts) / 2:
        records.fault((codes >= 0) & np.isnan(spans[codes]), column, "is not a span of two years, as the others are")
        spans[spans < 100] = with_century(spans[spans < 100])
        return spans[codes], "spans such as 2004-05"
    dated = [re.search(r"\d[-/. ]\w+[-/., ]+\d|\d[a-z]{3}\d{4}|[a-z]{3} \d", text) for text in texts]
    return _from_dates(records, column) if sum(map(bool, dated)) > len(texts) / 2 else None


def with_plain_years(records: Records, table: Table) -> Records:
    computed = set(map(fold, table.columns))
    for column in filter(None, [table.year, table.next_year]):
        if records.has(column) and fold(column) not in computed and (found := _converted(records, column)):
            years, held = found
            note = f"'{column}' holds {held}, read as the years {np.nanmin(years):.0f} to {np.nanmax(years):.0f}"
            records = replace(records.with_column(str(records.find(column)), years), notes=(*records.notes, note))
    if not (
        records.has(table.year)
        or fold(table.year) in computed
        or table.date
        or table.join
        or table.daily
        or table.undated
        or table.weather
    ):
        advice = (
            "Name the column of years, dates or census numbers under 'year'. If all rows are of one census or step, "
        )
        advice += f"write 'columns: {{{table.year}: 1}}', and give each rate 'year_effect: false'."
        known = suggest(table.year, map(str, records.rows))
        raise InputError(f"{records.source}: no column '{table.year}'; {known}{'.' * (known[-1] != '?')} {advice}")
    return records
