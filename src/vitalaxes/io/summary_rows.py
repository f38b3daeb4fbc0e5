"""Rows under a header that are not records: totals and the like, footnotes, and the header again."""

import re

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Mask
from vitalaxes.io.cells import decimal_marks, is_number, to_numbers

TOTAL = re.compile(r"(.* )?(sub-?)?totals?:?|totals?\b.*|(sum|mean|average|avg)s?:?", re.IGNORECASE)
STATISTIC = re.compile(r"(median|s\.?[de]\.?|st\.? ?dev\w*|variance|min\w*|max\w*|count|n):?", re.IGNORECASE)
LONGEST_FOOT, MOST_CHECKED, LINES_NAMED = 12, 200, 5


def _labelled(rows: pd.DataFrame, label: re.Pattern[str], wanted: str) -> Mask:
    """By a word that few rows have and the study does not ask for, in a column that is no mere margin."""
    found = np.zeros(len(rows), dtype=bool)
    for name in rows.select_dtypes("category"):
        cells = [cell for cell in rows[name].cat.categories.tolist() if type(cell) is str and not cell[:1].isdigit()]
        own = rows[name].isin([cell for cell in cells if label.fullmatch(cell) and cell.casefold() not in wanted])
        found |= own.to_numpy() & (own.sum() <= max(len(rows) / 2, 2)) & (rows[name].notna().mean() > 0.5)
    return found


def _as_numbers(column: pd.Series) -> Floats:
    if pd.api.types.is_numeric_dtype(column):
        return column.to_numpy(float)
    marks = decimal_marks(texts := column.cat.categories)
    return np.append(to_numbers(texts, "," if marks == {","} else "."), np.nan)[column.cat.codes]


def _adds_up(rows: pd.DataFrame, labelled: Mask) -> Mask:
    """Those of the labelled rows that hold the sum or mean of the rows since the last, in most columns that vary."""
    numbers = np.column_stack([_as_numbers(rows[name]) for name in rows])
    numbers = numbers[:, ((numbers < 1800) | (numbers > 2100)).any(axis=0)]  # a year is always near the mean of years
    found, first = np.zeros_like(labelled), 0
    for position in np.flatnonzero(labelled)[:MOST_CHECKED]:
        above = pd.DataFrame(numbers[first:position][~labelled[first:position]])
        matches = [np.isclose(numbers[position], own, rtol=2e-3, atol=0) for own in (above.sum(), above.mean())]
        telling = (above.nunique() > 1).to_numpy() & ~np.isnan(numbers[position])
        found[position] = 2 * np.any(matches, axis=0)[telling].sum() > telling.sum()
        first = position + 1 if position + 1 < len(rows) and not labelled[position + 1] else first
    return found


def _is_footnote(row: pd.Series) -> bool:
    cells = row.dropna().tolist()
    return len(cells) == 1 < len(row) and not is_number(cells[0]) and len(str(cells[0]).split()) > 1 + (len(row) < 3)


def _repeats_header(rows: pd.DataFrame) -> Mask:
    again = np.ones(len(rows), dtype=bool)
    for name in (name for name in rows if not re.fullmatch(r"column_\d+", name) and again.any()):
        again &= rows[name].isin([name, *([int(name)] if name.isdecimal() else [])]).to_numpy()
    return again


def without_summaries(rows: pd.DataFrame, condition: str = "") -> tuple[pd.DataFrame, list[str]]:
    """And a note for each kind. A total is known by its label, and by its place at the foot or its sums."""
    totals, statistics = (_labelled(rows, label, condition.casefold()) for label in (TOTAL, STATISTIC))
    footnotes, foot = np.zeros(len(rows), dtype=bool), len(rows)
    while len(rows) - foot < LONGEST_FOOT and foot > 1:
        footnotes[foot - 1] = _is_footnote(rows.iloc[foot - 1])
        if not (footnotes[foot - 1] or totals[foot - 1] or statistics[foot - 1]):
            break
        foot -= 1
    summaries = totals & ~footnotes
    if summaries[foot:].any():  # N or SD alone may be a site
        start = foot + int(summaries[foot:].argmax())
        summaries[start:] = ~footnotes[start:]
    # A word that labels rows which add nothing up is a level.
    is_level = totals[:foot].any() and _adds_up(rows, totals)[:foot][totals[:foot]][:MOST_CHECKED].mean() < 0.8
    kinds = {"a total or the like": summaries & (not is_level), "a footnote": footnotes}
    kinds["the header again"] = _repeats_header(rows)

    def lines(own: Mask) -> str:
        return ", ".join(map(str, rows.index[own][:LINES_NAMED])) + " and more" * int(own.sum() > LINES_NAMED)

    notes = [f"line {lines(own)} passed over, as {kind}" for kind, own in kinds.items() if own.any()]
    notes += [f"line {lines(totals)} is labelled like a total, and is read as a record"] * bool(is_level)
    if not (dropped := np.any(list(kinds.values()), axis=0)).any():
        return rows, notes
    kept = rows[~dropped]
    unused = {name: kept[name].cat.remove_unused_categories() for name in kept.select_dtypes("category")}
    return kept.assign(**unused), notes
