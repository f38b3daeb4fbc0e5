"""From a column for each year to a row for each."""

import re
from dataclasses import replace
from difflib import SequenceMatcher
from pathlib import Path

import numpy as np
import pandas as pd

from vitalaxes.errors import InputError
from vitalaxes.io.cells import fold, tidy_column
from vitalaxes.records.table import Records
from vitalaxes.spec.data import Table
from vitalaxes.verdicts import Check


def _naming_near_misses(records: Records, pattern: str, by_year: dict[int, dict[str, str]], measure: str) -> Records:
    """A misspelt column would drop a whole census."""
    taken, stem = {name for names in by_year.values() for name in names}, fold(pattern.replace("{year}", ""))
    for name in (name for name in map(str, records.rows) if name not in taken):
        year = re.search(r"(?<!\d)(\d{4}|\d\d)(?!\d)", name)
        if not year or SequenceMatcher(None, stem, fold(name.replace(year[0], ""))).ratio() < (0.7 if stem else 0):
            continue
        gaps = [
            abs(own % 10 ** len(year[0]) - int(year[0])) for own, names in by_year.items() if measure in names.values()
        ]
        if stem and min(gaps) > 0 and (len(year[0]) == 4 or min(gaps) <= 2):
            file = Path(records.source).name
            found = f"{file}: the column '{name}' is nearly named like '{pattern}', and is not used."
            records = records.doubting(Check("column_name", "alarm", np.nan, found, "If it is one, rename it."))
        records = replace(records, notes=(*records.notes, f"the column '{name}' is not used as {measure}"))
    return records


def lengthen(records: Records, table: Table) -> Records:
    by_year: dict[int, dict[str, str]] = {}
    for measure, pattern in table.wide.items():
        found = records.by_year(pattern)
        if not found:
            columns = ", ".join(records.rows)
            raise InputError(f"{records.source}: no column is named like '{pattern}'; there are {columns}")
        for year, name in found.items():
            by_year.setdefault(year, {})[name] = measure
    for measure, pattern in table.wide.items():
        records = _naming_near_misses(records, pattern, by_year, measure)
    fixed = records.rows.drop(columns=[name for names in by_year.values() for name in names])
    parts = []
    for year, names in sorted(by_year.items()):
        measured = {new: records.rows[old].astype(object) for old, new in names.items()}
        parts.append(fixed.assign(**{table.year: float(year)}, **measured))
    rows = pd.concat(parts).dropna(how="all", subset=list(table.wide))
    rows = rows.assign(**{measure: tidy_column(rows[measure]) for measure in table.wide})
    return replace(records, wide=table.wide, rows=rows)
