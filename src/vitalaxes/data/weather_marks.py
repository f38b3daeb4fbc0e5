"""The marks that weather services put in a column of readings."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats
from vitalaxes.data.cells import fold, is_number, tidy_column
from vitalaxes.data.records import Records
from vitalaxes.errors import InputError
from vitalaxes.spec.data import Table
from vitalaxes.spec.expression import parse
from vitalaxes.verdicts import Check

MISSING_CODES = (-99, -99.9, -99.99, -999.9, -999.99, -9999.9, -99999, 999.9, 999.99, 9999, 9999.9, 99999)
TRACES, MISSING_LETTERS = ("t", "tr", "trace"), ("m", "mm")
FLAGGED = re.compile(r"([-+\u2212]?[\d.,]*\d) ?([*#$^]+|\(?[A-Za-z]\)?)")
RAIN = r"rain|precip|prcp|ppt|snow"
NOT_READINGS = r"^(id|site|station\w*|plot|member|date|time|y?day|doy|month|mm|fortnight|column_\d+)$"
FAR = 10  # times as far from the median as any other value


def _unmarked(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    if flagged := FLAGGED.fullmatch(cell):
        return flagged[1]
    return "0" if cell.lower() in TRACES else None if cell.lower() in MISSING_LETTERS else cell


def _far_off(records: Records, name: str, values: Floats) -> list[Check]:
    distinct = np.unique(values[~np.isnan(values)])
    distances = np.abs(distinct - np.median(distinct)) if len(distinct) > 4 else np.zeros(2)
    if not distances.max() > FAR * np.sort(distances)[-2] > 0:
        return []
    value = distinct[distances.argmax()]
    place = f"{records.source}: line {records.rows.index[values == value][0]}, column '{name}'"
    message = f"{place}: {value:g} is far beyond every other reading."
    return [Check("weather_value", "alarm", value, message, "If it is a code or a slip, make it a blank.")]


def _with_readings(records: Records, name: str) -> Records:
    column, notes = records.rows[name], []
    if not pd.api.types.is_numeric_dtype(column):
        cells = {cell: _unmarked(cell) for cell in column.dropna().unique()}
        if not any(map(is_number, cells)) or not all(own is None or is_number(own) for own in cells.values()):
            return records  # names, or a fault that is named if the column is used
        if marked := int(column.isin([cell for cell, own in cells.items() if own != cell]).sum()):
            notes.append(f"'{name}' has {marked} flags or traces: flags are dropped, a trace is 0 and M is missing")
            records = records.with_column(name, tidy_column(column.astype(object).map(cells)).array)
    try:
        values = records.numbers(name)
    except InputError:  # its decimal mark is open, which matters only if it is used
        return records
    if (coded := np.isin(values, MISSING_CODES)).any():
        example = f"{values[coded][0]:g} on line {records.rows.index[coded][0]}"
        notes.append(f"'{name}' has {coded.sum()} code(s) for a missing value, such as {example}")
        values = np.where(coded, np.nan, values)
    doubts = _far_off(records, name, values)
    if re.search(RAIN, fold(name)) and 0 < np.mean(values < 0) < 0.15:  # more would be departures from a mean
        place = f"{records.source}: line {records.rows.index[values < 0][0]}, column '{name}'"
        doubts = [
            Check(
                "weather_value",
                "alarm",
                values[values < 0][0],
                f"{place}: rain cannot be negative.",
                "Make it a blank.",
            )
        ]
    records = records.with_column(name, values) if coded.any() else records
    return replace(
        records, notes=(*records.notes, *notes), column_doubts=records.column_doubts | {fold(name): tuple(doubts)}
    )


def as_weather(records: Records, table: Table) -> Records:
    for name in map(str, records.rows):
        if fold(name) != fold(table.year) and not re.search(NOT_READINGS, fold(name)):
            records = _with_readings(records, name)
    for key, text in table.columns.items():  # what is computed from a doubtful column is doubtful
        doubts = [doubt for name in parse(text).names() for doubt in records.column_doubts.get(fold(name), ())]
        records = replace(records, column_doubts=records.column_doubts | {fold(key): tuple(doubts)})
    return records
