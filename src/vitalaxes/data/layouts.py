"""Build a row for each transition from a row for each individual and year, or from a column for each year."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vitalaxes.aliases import Floats
from vitalaxes.data.cells import DEAD, MISSING_WORDS, fold, tidy_column
from vitalaxes.data.records import Records
from vitalaxes.errors import InputError
from vitalaxes.spec.data import Table

STATUS = " status"  # 1 alive, 0 dead, NaN not found; no expression can name it
BUILT = ("survived", "recruit", "next_census")


def lengthen(records: Records, table: Table) -> Records:
    """From a column for each year to a row for each."""
    by_year: dict[int, dict[str, str]] = {}
    for measure, pattern in table.wide.items():
        found = records.by_year(pattern)
        if not found:
            raise InputError(
                f"{records.source}: no column is named like '{pattern}'; there are {', '.join(records.rows)}"
            )
        for year, name in found.items():
            by_year.setdefault(year, {})[name] = measure
    fixed = records.rows.drop(columns=[name for names in by_year.values() for name in names])
    parts = [
        fixed.assign(
            **{table.year: float(year)}, **{new: records.rows[old].astype(object) for old, new in names.items()}
        )
        for year, names in sorted(by_year.items())
    ]
    rows = pd.concat(parts).dropna(how="all", subset=list(table.wide))
    return replace(
        records, wide=table.wide, rows=rows.assign(**{measure: tidy_column(rows[measure]) for measure in table.wide})
    )


def individuals(records: Records, table: Table) -> NDArray[np.intp]:
    """A number for each individual, after checking that none has two rows in a year."""
    parts = [*filter(None, [table.site]), *table.id]
    labels = pd.DataFrame({position: pd.factorize(records.labels(part))[0] for position, part in enumerate(parts)})
    number = labels.groupby(list(labels), sort=False).ngroup().to_numpy()
    keys = pd.DataFrame({"individual": number, "year": records.numbers(table.year)})
    if (twice := keys.duplicated().to_numpy()).any():
        earlier = records.rows.index[(keys == keys.iloc[twice.argmax()]).all(axis=1).argmax()]
        advice = "if tags are reused between plots, add the plot to 'id'"
        records.fault(twice, table.id[-1], f"is also on line {earlier} for the same year; {advice}")
    return number


def mark_status(records: Records, table: Table, measures: list[str]) -> Records:
    """The dead often have a size of 0, or the word itself, in place of their measurements. Those are blanked."""
    status = records.numbers(table.alive) if table.alive else np.ones(len(records.rows))
    if table.alive and fold(table.alive) not in map(fold, measures):
        records.fault(~np.isnan(status) & ~np.isin(status, [0, 1]), table.alive, "must be alive or dead, or 1 or 0")
    status = np.sign(np.abs(status))
    measured = np.zeros(len(status), dtype=bool)
    for measure in filter(records.has, measures):
        said_dead = records.says(measure, DEAD[:2])
        records.fault(said_dead & (status == 1) & bool(table.alive), measure, f"contradicts '{table.alive}'")
        status[said_dead] = 0
        blank = records.column(measure).isna().to_numpy() | records.says(measure, [*MISSING_WORDS, "-999", "-9999"])
        measured |= ~blank
    if table.wide and not table.alive:
        status[~measured] = np.nan
    status[np.isnan(status) & measured] = 1
    for measure in filter(records.has, measures):
        records = records.with_column(str(records.find(measure)), records.column(measure).where(status != 0))
    return records.with_column(STATUS, status)


def link_years(records: Records, table: Table, measures: list[str]) -> Records:
    """A row for each living individual and year, with `survived` and `next_<measure>`; and one for each recruit, in the
    year before it was first seen. `next_census` is 0 where the site was not visited a year later."""
    if clash := [
        name for name in (*BUILT, *(f"next_{m}" for m in measures)) if records.has(name) and name != table.alive
    ]:
        raise InputError(f"{records.source}: the column '{clash[0]}' is one that this layout builds; rename it")
    number, year = individuals(records, table), records.numbers(table.year)
    site = pd.factorize(records.labels(table.site))[0] if table.site else np.zeros(len(year), dtype=int)
    status = records.numbers(STATUS)
    alive = status == 1

    def over_life(years: Floats, extreme: str) -> Floats:
        return pd.Series(years).groupby(number).transform(extreme).to_numpy()

    born, last_seen = (over_life(np.where(alive, year, np.nan), extreme) for extreme in ("min", "max"))
    died = over_life(np.where((status == 0) & (year > born), year, np.nan), "min")
    if (risen := alive & (year > died)).any():
        cause = f"is alive after being dead in {died[risen.argmax()]:.0f}; leave a year blank if it was only not found"
        records.fault(risen, table.id[-1], cause)

    censuses = pd.MultiIndex.from_arrays([site, year])[~np.isnan(status)]
    visited = {step: pd.MultiIndex.from_arrays([site, year + step]).isin(censuses) for step in (-1, 1)}
    following = pd.MultiIndex.from_arrays([number, year]).get_indexer(pd.MultiIndex.from_arrays([number, year + 1]))
    # A row that says nothing is not an absence: the individual was looked for, and its fate left open.
    gone = (following < 0) & (table.absent == "dead") & (over_life(year, "max") == year)
    survived = np.select([~visited[1], last_seen > year, (died == year + 1) | gone], [np.nan, 1.0, 0.0], np.nan)
    values = {f"next_{measure}": records.numbers(measure) for measure in measures if records.has(measure)}
    linked = records.rows.drop(columns=STATUS).assign(
        survived=survived,
        recruit=0.0,
        next_census=visited[1].astype(float),
        **{key: np.where(following >= 0, column[following], np.nan) for key, column in values.items()},
    )
    new = (year == born) & visited[-1]
    if table.new:
        new &= records.numbers(table.new) == 1
    names = list(dict.fromkeys(str(records.find(part)) for part in (*filter(None, [table.site]), *table.id)))
    recruits = records.rows.loc[new, names].assign(
        **{str(records.find(table.year)): year[new] - 1},
        recruit=1.0,
        next_census=1.0,
        **{key: column[new] for key, column in values.items()},
    )
    linked[str(records.find(table.year))] = year
    kept = replace(records, rows=linked).keep(~np.isnan(status), "not found that year")
    kept = kept.keep(alive[~np.isnan(status)], "a record of death (it is the year before's outcome)")
    return replace(kept, rows=pd.concat([kept.rows, recruits]), linked=True)
