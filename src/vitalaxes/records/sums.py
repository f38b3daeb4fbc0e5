"""Tables of yearly sums."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from vitalaxes.records.fitted.labels import read_labels
from vitalaxes.records.table import Records
from vitalaxes.spec.rates import RateModel


def summed(records: Records, columns: list[str], by: Sequence[str] = (), averaged: Sequence[str] = ()) -> Records:
    if records.linked and "recruit" in columns:
        records = records.keep(records.numbers("next_census") == 1)  # elsewhere nobody looked for recruits
    site = records.site_column if records.site_column in by else None
    labelled = records.with_first_rows(by)
    keys = {records.year_column: records.numbers(records.year_column)} | {key: labelled.labels(key) for key in by}
    groups = [pd.Series(values, name=name) for name, values in keys.items()]
    sums = pd.DataFrame({key: records.numbers(key) for key in columns}).groupby(groups).sum(min_count=1)
    sums = sums.assign(**{key: pd.Series(records.numbers(key)).groupby(groups).mean() for key in averaged})
    rows = sums.reset_index().set_axis(pd.Series(records.rows.index).groupby(groups).first().to_numpy())
    return Records(records.source, rows, records.year_column, site_column=site, doubts=records.doubts, parts=records)


def by_site_where_needed(model: RateModel, tables: dict[str, Records]) -> dict[str, Records]:
    """A rate of sums needs those of each place that it tells apart. A smooth fit resamples the years of each site."""
    tables = dict(tables)
    for name, records in tables.items():
        if (parts := records.parts) is None:
            continue
        rates = [rate for rate in model.fitted.values() if rate.table_among(tables) == name]
        by = [column for rate in rates for column in model.labelling(rate)]
        local = [
            key for key in model.local if key not in model.factors and any(key in rate.variables for rate in rates)
        ]
        resampled = model.method != "stan" and any(rate.trials and rate.year_effect for rate in rates)
        by += [parts.site_column] if parts.site_column and (resampled or local) else []
        averaged = [key for key in local if not records.has(key)]
        for factor in set(by) & set(model.factors):  # the words of one level are summed together
            word = {level: words[0] for level, words in model.factors[factor].items()}
            words = pd.Series(read_labels(model, parts, factor)).map(word).to_numpy()
            parts = replace(parts.with_first_rows(by), first_rows=None).with_column(str(parts.find(factor)), words)
        if by or averaged:
            columns = [str(column) for column in records.rows if column != records.year_column]
            tables[name] = replace(summed(parts, columns, list(dict.fromkeys(by)), averaged), notes=records.notes)
    return tables
