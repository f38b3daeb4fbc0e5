"""Add the columns of one table to the matching rows of another."""

import numpy as np
import pandas as pd

from vitalaxes.io.cells import fold
from vitalaxes.records.lives.tags import unpadded
from vitalaxes.records.table import Records


def _keys(records: Records, columns: list[str]) -> pd.MultiIndex:
    return pd.MultiIndex.from_arrays([np.char.lower(unpadded(records, column).astype(str)) for column in columns])


def _as_read(other: Records, name: str) -> pd.Series:
    """Numbers with a decimal mark are read here, by their own file's rules. Other cells may be labels."""
    column = other.rows[name]
    texts = pd.Series(column.dropna().unique()).astype(str)
    if pd.api.types.is_numeric_dtype(column) or not texts.str.fullmatch(r"[-+]?\d*[.,][\d.,]+").any():
        return column
    return pd.Series(other.numbers(name)) if texts.str.contains(r"\d").mean() > 0.8 else column


def joined(records: Records, other: Records, columns: list[str]) -> Records:
    """Every row needs a match, unless the year is among the columns. A column that both have keeps its own values."""
    keys = _keys(other, columns)
    other.fault(
        keys.duplicated(), columns[-1], f"repeats an earlier row's {' and '.join(columns)}, so it cannot be joined"
    )
    row = keys.get_indexer(_keys(records.with_first_rows(set(columns) - {records.year_column}), columns))
    if not is_yearly(records, columns) or not (row >= 0).any():
        records.fault(row < 0, columns[0], f"has no row in {other.source}")
    for name in map(str, other.rows):
        if not records.has(name):
            values = _as_read(other, name).iloc[row].where(row >= 0)
            records = records.with_column(name, values.array)
    return records


def is_yearly(records: Records, columns: list[str]) -> bool:
    return fold(records.year_column) in map(fold, columns)
