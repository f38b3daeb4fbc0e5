"""From a study's files to its tables."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from vitalaxes.data.cells import fold
from vitalaxes.data.layouts import individuals, lengthen, link_years, mark_status
from vitalaxes.data.records import Records, read_records
from vitalaxes.spec.data import Data, Table
from vitalaxes.spec.expression import parse

Finish = Callable[[Records, Table, dict[str, Records]], Records]


def prepare(records: Records, table: Table) -> Records:
    """Filter the rows, add the computed columns, and build transitions where the layout has none."""
    records = replace(records, year_column=table.year, site_column=table.site or records.site_column)
    records = lengthen(records, table) if table.wide else records
    if table.first_year is not None:
        records = records.with_column(table.year, table.first_year + (records.rows.index - records.rows.index[0]))
    linked = table.layout != "transitions"
    # Filter first where possible, so that rows left out cannot fail a computation. But an individual that a filter
    # removed in some years would seem to have died.
    filtered = {fold(name) for name in parse(table.where).names()} if table.where else set()
    safe = filtered <= {fold(name) for name in (table.year, table.site or "", *table.id)}
    early = (safe or not linked) and not filtered & set(map(fold, table.columns))
    records = records.where(table.where if early else None)
    sources = [name for text in table.columns.values() for name in parse(text).names() if name not in table.columns]
    measures = [*table.wide, *table.follow]
    if linked:
        identifying = {fold(name) for name in (table.year, table.site or "", *table.id)}
        records = mark_status(records, table, [name for name in measures + sources if fold(name) not in identifying])
    for key, text in table.columns.items():
        records = records.with_column(key, records.compute(parse(text), key))
    late = not (early or linked)
    records = records.where(table.where if late else None)
    if not (table.daily or table.undated):
        years = records.numbers(table.year)
        records.fault(years != np.round(years), table.year, "is not a whole year")
    if linked:
        for name in table.follow:
            records.column(name)
        records = link_years(records, table, list(dict.fromkeys([*measures, *table.columns])))
    elif table.id:
        individuals(records, table)
    records = records.where(None if early or late else table.where)
    return _summed(records, table) if table.sum_by_year else records


def _summed(records: Records, table: Table) -> Records:
    years = records.numbers(table.year)
    sums = pd.DataFrame({key: records.numbers(key) for key in table.sum_by_year}).groupby(years).sum(min_count=1)
    first_lines = records.rows.index.to_series().groupby(years).first()
    return Records(records.source, sums.rename_axis(table.year).reset_index().set_axis(first_lines), table.year)


def load_tables(
    data: Data, files: Mapping[str, str], finish: Finish = lambda records, *_: records
) -> dict[str, Records]:
    """`finish` gets each prepared table, and the tables before it."""
    tables: dict[str, Records] = {}
    for key, table in data.tables.items():
        records = tables[table.source] if table.source else read_records(files[key], table)
        tables[key] = finish(prepare(records, table), table, tables)
    return tables
