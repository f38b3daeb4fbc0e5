"""How crowded each census was, and how good each year's crop: what recruits are fitted to under `follows`.

    log recruits = log output + intercept - compensation x crowding + coefficient x crop + year effect

Output is what the parents would bear in a usual year, given their sizes. Crowding is its log against the usual output
of the same plots, and the crop is the log of what they did bear against it. The two are kept apart, so that a masting
plant whose recruits ignore its big years is not taken to be safe from decline.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats
from vitalaxes.errors import InputError
from vitalaxes.records.fitted.blanks import applies_to
from vitalaxes.records.table import Records
from vitalaxes.spec.rates import RateModel
from vitalaxes.spec.vital_rate import CROP, CROWDING, SIZE

SIZE_CLASSES, ROUNDS = 12, 100


@dataclass(frozen=True)
class Output:
    """Of the parents. The series are by year."""

    sums: Records  # the table of recruits, whose trials are now those of a usual year
    crowding: pd.Series  # up to the last census
    crop: pd.Series


def two_way(totals: Floats, exposure: Floats) -> tuple[Floats, Floats]:
    """Fit totals = exposure x a factor for each row x one for each column, by iterative proportional fitting."""
    columns = np.ones(totals.shape[1])
    for _ in range(ROUNDS):
        rows = totals.sum(axis=1) / np.maximum(exposure @ columns, 1e-300)
        columns = totals.sum(axis=0) / np.maximum(rows @ exposure, 1e-300)
    return rows, columns


def _sizes(records: Records, column: str) -> Floats:
    return records.numbers(column) if records.has(column) else np.zeros(len(records.rows))


def _usual_output(records: Records, output: Floats, size_column: str) -> Callable[[Floats], Floats]:
    """The output of one individual in a usual year, as a step function of its size."""
    assert records.ledger is not None
    size, year = _sizes(records, size_column), records.numbers(records.year_column)
    known = np.flatnonzero(records.ledger["there"].to_numpy() & ~np.isnan(size + output))
    size, year, output = (values[known[np.argsort(size[known])]] for values in (size, year, output))
    # The classes are narrow where there are many individuals, and also where a few bear much.
    weights = np.cumsum(output / max(output.sum(), 1e-300) + 1 / len(size)) / 2
    edges = np.unique(size[np.searchsorted(weights, np.arange(1, SIZE_CLASSES) / SIZE_CLASSES).clip(0, len(size) - 1)])
    edges = np.unique(size)[:-1] if len(np.unique(size)) <= 2 * SIZE_CLASSES else edges[edges < size[-1]]
    cells = np.searchsorted(edges, size), np.unique(year, return_inverse=True)[1]
    totals, individuals = np.zeros((2, len(edges) + 1, cells[1].max() + 1))
    np.add.at(totals, cells, output)
    np.add.at(individuals, cells, 1)
    by_class = two_way(totals, individuals)[0]
    by_class *= output.sum() / max(by_class @ individuals.sum(axis=1), 1e-300)
    return lambda sizes: np.where(np.isnan(sizes), output.mean(), by_class[np.searchsorted(edges, sizes)])


def crowding_of(lives: Records, bearers: Records, output: Floats, size: str = SIZE) -> pd.Series:
    """By year, as an index that plots can join and leave, like that of a survey of birds.

    `output` has what each row of the `bearers` bore, and NaN where that is not known.
    """
    assert lives.ledger is not None
    usual = _usual_output(bearers, output, size)
    year, plot = lives.numbers(lives.year_column).astype(int), lives.ledger["plot"].to_numpy()

    def by_plot(rows: pd.Series, column: str, later: int) -> pd.Series:
        return pd.Series(usual(_sizes(lives, column)[rows])).groupby([plot[rows], year[rows] + later]).sum()

    cells = by_plot(lives.ledger["there"], size, 0)
    if "census_before" not in lives.ledger:  # rows of transitions have the last census only in their next sizes
        cells = cells.combine_first(by_plot(lives.ledger["there_next"], f"next_{size}", lives.step))
    table, each = cells.unstack(), usual(_sizes(lives, size))
    visited, totals = table.notna().to_numpy(dtype=float), table.fillna(0).to_numpy()
    room = two_way(totals, visited)[0] @ visited
    half_a_parent = each[each > 0].min(initial=each.max() or 1.0) / 2  # stands in for a census with none
    ratio = np.maximum(totals.sum(axis=0), half_a_parent) / np.maximum(room, half_a_parent)
    return pd.Series(np.log(ratio), table.columns)


def _in_usual_years(sums: Records, column: str, usual: pd.Series) -> tuple[Records, pd.Series]:
    """The sums with the `usual` output of each year in place of the counted, and the log of each year's crop."""
    year, counted = sums.numbers(sums.year_column).astype(int), pd.Series(sums.numbers(column))
    total = counted.groupby(year).sum(min_count=1).dropna()
    usual = usual.reindex(total.index, fill_value=0)
    usual *= total.sum() / usual.sum()
    # Where places have rows of their own, each keeps its share of the year's total.
    share = counted.groupby(year).transform(lambda own: own / own.sum() if own.sum() else 1 / len(own))
    trials = share.to_numpy() * usual.reindex(year).to_numpy()
    return sums.with_column(str(sums.find(column)), trials), np.log((total + 0.5) / (usual + 0.5))


def _refuse_columns_of_the_same_name(model: RateModel, tables: dict[str, Records]) -> None:
    """A term that was meant for the user's own column would be given our numbers in silence."""
    used = {name for rate in model.fitted.values() if not rate.follows for name in rate.variables}
    used |= {name for term in model.drivers.values() for name in term.names()}
    for name in sorted(used & {CROWDING, CROP}):
        if holders := [records.source for records in tables.values() if records.has(name)]:
            cause = f"the term '{name}' could be this file's column, or what 'follows' works out"
            raise InputError(f"{holders[0]}: {cause}; rename the column")


def parents_output(model: RateModel, key: str, tables: dict[str, Records]) -> Output:
    """`key` is the rate of recruits."""
    _refuse_columns_of_the_same_name(model, tables)
    rate, bearer = model.rates[key], model.crop_rate
    sums, column = tables[rate.table_among(tables)], str(rate.trials)
    if (parts := sums.parts) is None or parts.ledger is None:
        cause = "needs a table made by 'sum_by_year' from one whose individuals are followed from year to year"
        raise InputError(f"{sums.source}: rates.{key}.follows: {cause}")
    lives = next(own for own in tables.values() if own.linked and own.source == sums.source)
    size, borne = model.rates[bearer].size if bearer else SIZE, parts.numbers(column)
    applies = applies_to(model, tables, bearer, parts) if bearer else parts.ledger["there"].to_numpy()
    if not (borne[applies & ~np.isnan(_sizes(parts, size))] > 0).any():
        raise InputError(f"{sums.source}: '{column}' is never above 0, so recruits cannot be set against it")
    # A blank that another event explains, such as not flowering, is none. Other blanks were not counted.
    crowding = crowding_of(lives, parts, np.where(applies, borne, 0.0), size)
    crowding -= crowding.reindex(sums.numbers(sums.year_column).astype(int)).mean()
    if not bearer:
        return Output(sums, crowding, 0 * crowding)
    usual = _usual_output(parts, np.where(applies, borne, np.nan), size)(_sizes(parts, size)) * applies
    sums, crop = _in_usual_years(
        sums, column, pd.Series(usual).groupby(parts.numbers(parts.year_column).astype(int)).sum()
    )
    return Output(sums, crowding, crop)
