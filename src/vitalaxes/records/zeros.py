"""Blank counts that stand for none, or for the average."""

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Mask
from vitalaxes.io.cells import fold
from vitalaxes.records.table import Records
from vitalaxes.verdicts import Check
from vitalaxes.wording import listed

FEWEST_COUNTS_EXPECTED = 5


def years_with_no_count(year: Floats, counts: Floats) -> list[int]:
    """The years in which every count is blank, though the other years would lead one to expect several."""
    filled = pd.Series(~np.isnan(counts)).groupby(year).agg(["sum", "size"])
    counted = filled[filled["sum"] > 0].sum()
    expected = filled["size"] * counted["sum"] / max(counted["size"], 1)
    return filled.index[(filled["sum"] == 0) & (expected >= FEWEST_COUNTS_EXPECTED)].astype(int).tolist()


def uncounted_year(name: str, years: list[int]) -> Check:
    """The contradiction of reading those years as years of none."""
    found = f"'{name}' is blank for everyone in {listed(list(map(str, years)))}, and blanks are read as 0."
    advice = f"Write 'uncounted: {{{name}: {years}}}' if it was not counted, or '{{{name}: []}}' if there were none."
    return Check("uncounted_year", "alarm", len(years), found, advice)


def with_zeros(records: Records, name: str, living: Mask | bool) -> Records:
    """With 0 for the blanks of the living, but for the years in which the column was not counted."""
    counts = records.numbers(name)
    rows = np.broadcast_to(living, counts.shape)
    if records.has(records.year_column):
        year = records.numbers(records.year_column)
        stated = {fold(key): years for key, years in records.reading.uncounted.items()}
        if fold(name) in stated:
            rows = rows & ~np.isin(year, stated[fold(name)])
        elif years := years_with_no_count(year[rows], counts[rows]):
            records = records.doubting(uncounted_year(name, years))
    return records.with_column(str(records.find(name)), np.where(np.isnan(counts) & rows, 0.0, counts))


def with_blanks_filled(records: Records, name: str, living: Mask | bool) -> Records:
    """With the blanks of the living read as the table's `blanks` says."""
    values, meaning = records.numbers(name), records.reading.blanks[name]
    if meaning == "average":
        filled = np.where(np.isnan(values) & living, pd.Series(values).mean(), values)
        return records.with_column(str(records.find(name)), filled)
    return with_zeros(records, name, living) if meaning == "zero" else records
