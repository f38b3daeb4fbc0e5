"""Dates as people write them."""

import calendar

import numpy as np
import pandas as pd

from vitalaxes.data.records import Records
from vitalaxes.errors import InputError

MONTHS = {name.lower(): i for names in (calendar.month_abbr, calendar.month_name) for i, name in enumerate(names)}


def read_dates(records: Records, column: str) -> pd.DatetimeIndex:
    """Year first, or year last with day and month in the one order that the whole column allows."""
    text = records.column(column).astype("string").str.lower()
    text = text.str.replace(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? |(?<=\d)(st|nd|rd|th)\b|\.0$", "", regex=True)
    text = text.str.replace(r"\. |, | of ", " ", regex=True).str.replace(r"\bsept\b", "sep", regex=True)
    text = text.str.replace(r"^(\d\d?)([a-z]{3})(\d{4})$", r"\1 \2 \3", regex=True)
    separated = text.str.extract(r"^(\w+)[-/. ](\w+),?[-/. ](\d+)(?:[ t]\d\d?:.*)?$")
    parts = separated.fillna(text.str.extract(r"^(\d{4})(\d\d)(\d\d)$"))
    named = parts.isin(list(MONTHS)).any()
    numbers = parts.map(lambda word: MONTHS.get(word, word)).apply(pd.to_numeric, errors="coerce").astype(float)
    records.fault(numbers.isna().any(axis=1).to_numpy(), column, "is not a date such as 2001-04-03")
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
