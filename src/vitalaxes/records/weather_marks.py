"""The marks that weather services put in a column of readings."""

import re

import numpy as np
import pandas as pd

from vitalaxes.aliases import Mask
from vitalaxes.io.cells import fold, is_number, tidy_column
from vitalaxes.records.missing_codes import CODES, codes_among
from vitalaxes.records.table import Records
from vitalaxes.spec.data import Table
from vitalaxes.spec.expression import parse
from vitalaxes.verdicts import Check

TRACES, MISSING_LETTERS = ("t", "tr", "trace"), ("m", "mm")
FLAGGED = re.compile(r"([-+\u2212]?[\d.,]*\d) ?([*#$^]+|\(?[A-Za-z]\)?)")
RAIN = r"rain|precip|prcp|ppt|snow"
NOT_READINGS = r"^(id|site|station\w*|plot|member|date|time|y?day|doy|month|mm|fortnight|column_\d+)$"
HEAPED = 10  # times as common as any of its neighbours
KNMI_AMOUNTS = ("rh", "rhx", "sq")  # in which -1 is under half a unit
FAR = 10  # times as far from the median as any other value


def _unmarked(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    if flagged := FLAGGED.fullmatch(cell):
        return flagged[1]
    return "0" if cell.lower() in TRACES else None if cell.lower() in MISSING_LETTERS else cell


def _doubt(records: Records, name: str, rows: Mask, cause: str) -> list[Check]:
    value = records.numbers(name)[rows][0]
    advice = f"If it is a code, write 'missing: {{{fold(name)}: [{value:g}]}}'; if it is a slip, make it a blank."
    return [Check("weather_value", "alarm", value, f"{records.place(int(rows.argmax()), name)}: {cause}.", advice)]


def _impossible(records: Records, name: str, *, codes_are_known: bool) -> list[Check]:
    """An alarm for the first reading that no weather could have."""
    values = records.numbers(name)
    if re.search(RAIN, fold(name)) and 0 < np.mean(values < 0) < 0.15:  # more would be departures from a mean
        return _doubt(records, name, values < 0, "rain cannot be negative")
    distinct, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    if len(distinct) <= 4:
        return []
    distances = np.abs(distinct - np.median(distinct))
    if distances.max() > FAR * np.sort(distances)[-2] > 0:
        value = distinct[distances.argmax()]
        return _doubt(records, name, values == value, f"{value:g} is far beyond every other reading")
    for position in [] if codes_are_known else np.flatnonzero(np.isin(distinct, CODES)):
        neighbours = np.sort(counts[max(position - 3, 0) : position + 4])[-2]
        if counts[position] > HEAPED * neighbours:
            cause = f"{distinct[position]:g} occurs {counts[position]} times, and like readings far less often"
            return _doubt(records, name, values == distinct[position], cause)
    return []


def _with_readings(records: Records, name: str, codes: list[float] | None) -> Records:
    """`codes` are the study's own for a missing value. Without any, the usual ones count where they stand apart."""
    column = records.rows[name]
    if not pd.api.types.is_numeric_dtype(column):
        cells = {cell: _unmarked(cell) for cell in column.dropna().unique()}
        if not any(map(is_number, cells)) or not all(own is None or is_number(own) for own in cells.values()):
            return records  # names, or a fault that is named if the column is used
        if marked := int(column.isin([cell for cell, own in cells.items() if own != cell]).sum()):
            note = f"'{name}' has {marked} flags or traces: flags are dropped, a trace is 0 and M is missing"
            records = records.with_column(name, tidy_column(column.astype(object).map(cells)).array).noting(note)
    if (values := records.numbers_if_any(name)) is None:  # its decimal mark is open, which matters only if it is used
        return records
    if (coded := np.isin(values, codes_among(values) if codes is None else codes)).any():
        example = f"{values[coded][0]:g} on line {records.rows.index[coded][0]}"
        note = f"'{name}' has {coded.sum()} code(s) for a missing value, such as {example}"
        values = np.where(coded, np.nan, values)
        records = records.with_column(name, values).noting(note)
    if fold(name) in KNMI_AMOUNTS and records.has("yyyymmdd") and (values == -1).any():
        records = records.with_column(name, np.where(values == -1, 0.0, values))
        records = records.noting(f"in '{name}', -1 is KNMI's mark of a trace, and is read as 0")
    return records.doubting_column(name, *_impossible(records, name, codes_are_known=codes is not None))


def as_weather(records: Records, table: Table) -> Records:
    codes = {fold(name): own for name, own in table.missing.items()}
    for name in map(str, records.rows):
        if fold(name) != fold(table.year) and not re.search(NOT_READINGS, fold(name)):
            records = _with_readings(records, name, codes.get(fold(name)))
    for key, text in table.columns.items():  # what is computed from a doubtful column is doubtful
        doubts = [doubt for name in parse(text).names() for doubt in records.column_doubts.get(fold(name), ())]
        records = records.doubting_column(key, *doubts)
    return records
