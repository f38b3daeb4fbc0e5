"""Tables of yearly sums."""

from dataclasses import replace

import pandas as pd

from vitalaxes.data.records import Records
from vitalaxes.spec.rates import RateModel


def summed(records: Records, columns: list[str], *, by_site: bool = False) -> Records:
    if records.linked and "recruit" in columns:
        records = records.keep(records.numbers("next_census") == 1)  # elsewhere nobody looked for recruits
    site = records.site_column if by_site else None
    keys = {records.year_column: records.numbers(records.year_column)} | ({site: records.labels(site)} if site else {})
    groups = [pd.Series(values, name=name) for name, values in keys.items()]
    sums = pd.DataFrame({key: records.numbers(key) for key in columns}).groupby(groups).sum(min_count=1)
    rows = sums.reset_index().set_axis(pd.Series(records.rows.index).groupby(groups).first().to_numpy())
    return Records(records.source, rows, records.year_column, site_column=site, doubts=records.doubts, parts=records)


def by_site_where_needed(model: RateModel, tables: dict[str, Records]) -> dict[str, Records]:
    """A smooth fit resamples the years of each site, so a rate of sums needs the sums of each site."""
    tables = dict(tables)
    for rate in model.fitted.values() if model.method != "stan" else []:
        records = tables[name := rate.table_among(tables)]
        if rate.trials and rate.year_effect and records.parts and records.parts.site_column and not records.site_column:
            columns = [str(column) for column in records.rows if column != records.year_column]
            tables[name] = replace(summed(records.parts, columns, by_site=True), notes=records.notes)
    return tables
