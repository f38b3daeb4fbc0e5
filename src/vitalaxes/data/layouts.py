"""From a column for each year to a row for each."""

from dataclasses import replace

import pandas as pd

from vitalaxes.data.cells import tidy_column
from vitalaxes.data.records import Records
from vitalaxes.errors import InputError
from vitalaxes.spec.data import Table


def lengthen(records: Records, table: Table) -> Records:
    by_year: dict[int, dict[str, str]] = {}
    for measure, pattern in table.wide.items():
        found = records.by_year(pattern)
        if not found:
            columns = ", ".join(records.rows)
            raise InputError(f"{records.source}: no column is named like '{pattern}'; there are {columns}")
        for year, name in found.items():
            by_year.setdefault(year, {})[name] = measure
    fixed = records.rows.drop(columns=[name for names in by_year.values() for name in names])
    parts = []
    for year, names in sorted(by_year.items()):
        measured = {new: records.rows[old].astype(object) for old, new in names.items()}
        parts.append(fixed.assign(**{table.year: float(year)}, **measured))
    rows = pd.concat(parts).dropna(how="all", subset=list(table.wide))
    rows = rows.assign(**{measure: tidy_column(rows[measure]) for measure in table.wide})
    return replace(records, wide=table.wide, rows=rows)
