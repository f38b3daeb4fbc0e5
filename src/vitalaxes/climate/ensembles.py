"""Yearly climate and its forecasts, on one scale (Gamelon et al. 2017)."""

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Integers
from vitalaxes.errors import InputError
from vitalaxes.records.marked.surveys import by_year
from vitalaxes.records.table import Records
from vitalaxes.spec.integrated import Weather


def _reference(spec: Weather, tables: dict[str, Records]) -> Integers:
    years = tables[spec.table].numbers(tables[spec.table].year_column)
    first, last = spec.reference or (years.min(), years.max())
    return np.arange(int(first), int(last) + 1)


def standardised(spec: Weather, column: str, tables: dict[str, Records], years: Integers) -> Floats:
    records = tables[spec.table]
    values, reference = (by_year(records, records.numbers(column), span) for span in (years, _reference(spec, tables)))
    if absent := ", ".join(map(str, years[np.isnan(values)])):
        raise InputError(f"{records.source}: column '{column}' has no value for {absent}")
    if np.isfinite(reference).sum() < 2 or np.ptp(values) == 0:
        raise InputError(f"{records.source}: column '{column}' must vary, over the records and the reference years")
    return (values - np.nanmean(reference)) / np.nanstd(reference, ddof=1)


def ensemble(spec: Weather, column: str, tables: dict[str, Records], years: Integers) -> Floats:
    """(year, member), by the members' mean of means and mean of SDs over the reference years."""
    records = tables[str(spec.ensemble)]
    keys = pd.MultiIndex.from_arrays([records.numbers(records.year_column).astype(int), records.labels("member")])
    records.fault(keys.duplicated(), "member", "is given twice for this year")
    table = pd.Series(records.numbers(column), keys).unstack()
    reference, wanted = table.reindex(_reference(spec, tables)), table.reindex(years)
    for year, member in np.argwhere(wanted.isna().to_numpy())[:1]:
        raise InputError(f"{records.source}: member {table.columns[member]} has no '{column}' for {years[year]}")
    if not reference.std().min(skipna=False) > 0:
        raise InputError(f"{records.source}: every member needs values in the reference years, to be standardised")
    return ((wanted - reference.mean().mean()) / reference.std().mean()).to_numpy()
