"""Who was alive, dead or not found at each census, from whatever the field worker wrote."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vitalaxes.aliases import Floats, Mask
from vitalaxes.io.cells import MISSING_NUMBERS, MISSING_WORDS, fold, number_with_either_mark, to_number
from vitalaxes.records.lives.fate_words import (
    as_status,
    cell_texts,
    flagged_as_unmeasured,
    meaning_of,
    read_meanings,
    with_flags,
)
from vitalaxes.records.table import Records
from vitalaxes.spec.data import Table
from vitalaxes.spec.expression import parse
from vitalaxes.spec.vital_rate import SIZE
from vitalaxes.verdicts import Check, Level

LONGEST_CLOSING_DORMANCY = 2  # censuses; one that stays dormant for longer, and is never seen again, is lost
BY_CHANCE = 0.01


@dataclass(frozen=True)
class Sightings:
    """For each row. `status` is at this census and `fate` over the coming year: 1 alive, 0 dead, NaN not known."""

    status: Floats
    fate: Floats
    dormant: Mask | None = None
    not_found: Mask | None = None  # said in words, as opposed to a blank


def only_flags(table: Table) -> set[str]:
    """The columns that flag a fate, and are no measure."""
    return table.flags.names - {SIZE, *(source for key in table.columns for source in table.sources(key))}


def measure_columns(records: Records, table: Table) -> list[str]:
    """The columns of the file that are measured at this census, as opposed to those that name an individual."""
    sources = [
        name
        for key, text in table.columns.items()
        for name in sorted(parse(text).names())
        if not key.startswith("next_") and key != table.year
    ]
    naming = {fold(name) for name in (table.year, table.fate or "", *table.naming, *only_flags(table))}
    names = [name for name in (*table.wide, *table.follow, *sources) if fold(name) not in naming and records.has(name)]
    return list(dict.fromkeys(str(records.find(name)) for name in names))


def _size_columns(records: Records, table: Table, measures: list[str]) -> list[str]:
    """Those measures whose blank means that the individual was not measured."""
    sources = parse(table.columns[SIZE]).names() if SIZE in table.columns else {SIZE}
    sizes = [name for name in measures if fold(name) in map(fold, sources)]
    return sizes or measures


def _words_for_numbers(records: Records, table: Table, measure: str) -> NDArray[np.object_]:
    """The fate that a cell gives in place of a measurement. In a column of text, only death can be told."""
    if pd.api.types.is_numeric_dtype(records.column(measure)):
        return np.full(len(records.rows), None, dtype=object)
    codes, texts = cell_texts(records, measure)
    gives_fates = table.alive is not None and fold(measure) == fold(table.alive)
    said = [None if text.isdigit() else meaning_of(text, table, short=gives_fates) for text in texts]
    numeric = any(any(map(str.isdigit, text)) and np.isfinite(number_with_either_mark(text)) for text in texts)
    return np.array([*(word if numeric or word == "dead" else None for word in said), None], dtype=object)[codes]


def _filled(records: Records, column: str) -> Mask:
    blank = records.column(column).isna() | records.column(column).isin(MISSING_NUMBERS)
    return ~(blank.to_numpy() | records.says(column, [*MISSING_WORDS, *(f"{code:g}" for code in MISSING_NUMBERS)]))


def _take_words(
    records: Records, table: Table, measures: list[str], meanings: NDArray[np.object_]
) -> tuple[Records, NDArray[np.object_]]:
    """Move the fates that stand in place of measurements from the records to `meanings`."""
    for measure in measures:
        said = _words_for_numbers(records, table, measure)
        records.fault((said == "dead") & (meanings == "alive"), measure, f"contradicts '{table.alive}'")
        meanings = np.where(pd.isna(meanings) | (said == "dead"), said, meanings)
        records = records.with_column(measure, records.column(measure).where(pd.isna(said)))
    return records, meanings


def _measured(records: Records, table: Table, measures: list[str], sizes: list[str]) -> Mask:
    measured = np.any([_filled(records, name) for name in sizes] or [np.zeros(len(records.rows), dtype=bool)], axis=0)
    for name in set(measures) - set(sizes) if table.wide else []:
        # Empty cells of a wide sheet are often filled with 0, which is no sign of life.
        codes, texts = cell_texts(records, name)
        nothing = [position for position, text in enumerate(texts) if text in ("0", "no", "false")]
        measured |= _filled(records, name) & ~np.isin(codes, nothing)
    return measured


def _is_zero(records: Records, sizes: list[str]) -> Mask:
    """The rows in which some part of the size is 0, and no part is more."""
    zero, more = np.zeros((2, len(records.rows)), dtype=bool)
    for name in sizes:
        codes, texts = cell_texts(records, name)
        own = np.array([*(number_with_either_mark(text) == 0 for text in texts), False])[codes]
        zero, more = zero | own, more | (_filled(records, name) & ~own)
    return zero & ~more


def read_sightings(records: Records, table: Table, tag: NDArray[np.intp]) -> tuple[Records, Sightings]:
    """The dead often have a size of 0, or the word itself, in place of their measurements. Those are blanked."""
    year, measures = records.numbers(table.year), measure_columns(records, table)
    alive_column = records.find(table.alive) if table.alive else None
    is_size = alive_column in measures and _holds_sizes(records, table)
    measures = [name for name in measures if is_size or name != alive_column]
    unsaid = np.full(len(year), None, dtype=object)
    meanings = read_meanings(records, table, table.alive, sizes=is_size) if table.alive else unsaid
    fate = as_status(read_meanings(records, table, table.fate) if table.fate else unsaid)
    records, meanings = _take_words(records, table, measures, with_flags(records, table, meanings))
    sizes = _size_columns(records, table, measures)
    zero = _is_zero(records, sizes)
    # Where a column says that there was nothing to measure, a size of 0 only fills the cell.
    filler = zero & ((meanings == "not_found") | (meanings == "dormant") | (pd.isna(meanings) & bool(table.alive)))
    filler |= flagged_as_unmeasured(records, table)
    status, measured = as_status(meanings), _measured(records, table, measures, sizes) & ~filler
    status[np.isnan(status) & measured] = 1
    if table.alive and not is_size and sizes:
        _check_letters(records, table, status, measured)
        records, status, fate = _forward_if_measured(records, table, tag, Sightings(status, fate), sizes[0])
    records = records.doubting(*_zeros_that_end_lives(tag, year, sizes, measured & (status == 1), zero))
    if not table.alive and not table.flags.alive and not table.wide:
        blank = pd.isna(meanings) & ~measured
        if sizes and not table.fate and _blanks_end_lives(tag, year, blank):
            note = f"{blank.sum()} rows with no {sizes[0]} mostly end a life, so they are taken as not found"
            records = records.noting(note)
        else:
            status[blank] = 1
    # In a file that calls nobody dead, the dead are among those that it calls dormant.
    longest = LONGEST_CLOSING_DORMANCY if (status == 0).any() or (fate == 0).any() else 0
    status[_closing_dormancy(tag, year, meanings == "dormant", status, longest)] = np.nan
    for measure in measures:
        records = records.with_column(measure, records.column(measure).where((status != 0) & ~filler))
    # Fates that are stacked or followed get a `next_` column too, so they must be numbers.
    followed = {fold(name) for name in (*table.wide, *table.follow)}
    for column, values in ((None if is_size else table.alive, status), (table.fate, fate)):
        if column and fold(column) in followed:
            records = records.with_column(str(records.find(column)), values)
    return records, Sightings(status, fate, meanings == "dormant", meanings == "not_found")


def _holds_sizes(records: Records, table: Table) -> bool:
    """Whether the column that tells the living from the dead is itself a measurement."""
    texts = set(cell_texts(records, str(table.alive))[1]) - set(table.codes.meanings)
    numbers = np.array([number_with_either_mark(text) for text in texts])
    return bool((np.isfinite(numbers) & ~np.isin(numbers, [0, 1, *MISSING_NUMBERS])).any())


def _check_letters(records: Records, table: Table, status: Floats, measured: Mask) -> None:
    """A may be absent, L lost, F flowering and N new. The measurements must bear the usual reading out."""
    column = str(table.alive)
    codes, texts = cell_texts(records, column)
    truths = set(texts) <= {"y", "n", "t", "f", "yes", "no", "true", "false", *MISSING_WORDS}
    for position, text in enumerate(texts):
        rows = codes == position
        if len(text) == 1 and text.isalpha() and text not in table.codes.meanings and not truths:
            share = measured[rows].mean()
            if (text in "al" and share < 0.5 < measured[status == 1].mean()) or (text in "fn" and share > 0.5):
                usual = "alive" if text in "al" else "dead"
                cause = f"usually means {usual}, but {share:.0%} of such rows are measured"
                records.fault(rows, column, f"{cause}. Give its meaning under 'codes'")


def forward_evidence(tag: NDArray[np.intp], year: Floats, status: Floats, size: Floats) -> tuple[str, int]:
    """Whether 'dead' rows are really the last of a life: 'forward', 'unclear' or 'census'; and how many are measured.

    A fate over the coming year leaves a fresh measurement on each such row, and some individuals have no other row.
    """
    rows = pd.DataFrame({"tag": tag, "year": year, "dead": status == 0, "size": size})[~np.isnan(status)]
    lives = rows.sort_values("year", kind="stable").groupby("tag")
    after_death, gap = lives["dead"].shift(fill_value=False), rows["year"] - lives["year"].shift()
    rows = rows.assign(before=lives["size"].shift(), first=gap.isna() | (after_death & (gap > 1)))
    dead = rows[rows["dead"]]
    fresh = int((dead["size"].notna() & (dead["size"] != 0) & (dead["size"] != dead["before"])).sum())
    if fresh <= 0.6 * len(dead) or (after_death & (gap == 1) & rows["dead"]).sum() > 0.1 * len(dead):
        return "census", fresh
    newcomers = rows[rows["first"] & (rows["year"] > rows["year"].min())]
    expected = len(newcomers) * rows["dead"][~rows["first"]].mean() if (~rows["first"]).any() else 0.0
    found = newcomers["dead"].sum()
    if found >= max(3, 0.4 * expected):
        return "forward", fresh
    return "census" if expected >= 5 and not dead["first"].any() else "unclear", fresh


def _forward_if_measured(
    records: Records, table: Table, tag: NDArray[np.intp], seen: Sightings, size: str
) -> tuple[Records, Floats, Floats]:
    if table.fate or not (seen.status == 0).any():
        return records, seen.status, seen.fate
    codes, texts = cell_texts(records, size)
    # Only whether two measurements are the same matters, so text will do.
    values = np.array([*(0.0 if to_number(text, ".") == 0 else i + 1.0 for i, text in enumerate(texts)), np.nan])[codes]
    reading, fresh = forward_evidence(tag, records.numbers(table.year), seen.status, values)
    found = f"{fresh} of the {(seen.status == 0).sum()} rows that '{table.alive}' calls dead have a new {size}"
    edit = f"write 'fate: {table.alive}' in place of 'alive'"
    if reading == "forward" and not table.dead_are_measured:
        found += ", and some individuals have no other row. So the column is read as the fate over the coming year."
        advice = f"To confirm that, {edit}; if it is the state at this census, add 'dead_are_measured: true'."
        status = np.where(np.isnan(seen.status), np.nan, 1.0)
        said = as_status(read_meanings(records, table, str(table.alive)))
        return records.doubting(Check("fate_column", "caution", fresh, found, advice)), status, said
    if reading == "forward" or (reading == "unclear" and not table.dead_are_measured):
        other = "" if table.dead_are_measured else " If the dead were measured, add 'dead_are_measured: true'."
        advice = f"If the column gives the fate over the coming year, {edit}.{other}"
        records = records.doubting(Check("fate_column", "alarm", fresh, f"{found}.", advice))
    return records, seen.status, seen.fate


def _blanks_end_lives(tag: NDArray[np.intp], year: Floats, blank: Mask) -> bool:
    """An individual that was seen but not measured is as likely to have a later row as any other."""
    later_measured = pd.Series(np.where(blank, -np.inf, year)).groupby(tag).transform("max").to_numpy() > year
    followed = (year < year.max()) & (year > pd.Series(year).groupby(tag).transform("min").to_numpy())
    if followed.any() and not (blank & (year < year.max())).any():
        # The dead of earlier years have no rows, so these are alive; unless the sheet is only made ready for a census.
        return bool(blank[year == year.max()].all())
    if not (followed & blank).any() or not (followed & ~blank).any():
        return bool(blank.any())
    return bool(later_measured[followed & blank].mean() < 0.7 * later_measured[followed & ~blank].mean())


def zeros_stand_for_absence(tag: NDArray[np.intp], year: Floats, sized: Mask, zero: Mask) -> Level:
    """Whether sizes of 0 are those of the dead or unfound: surely ('alarm'), perhaps ('caution'), or not ('ok').

    They are if hardly any is measured a year later, or if nearly every life ends in one. Seedlings that are too small
    to measure may nearly all die, so a 0 before the first size is no evidence.
    """
    born, ended = (pd.Series(np.where(sized, year, np.nan)).groupby(tag).transform(end) for end in ("min", "max"))
    later, sightings = (pd.MultiIndex.from_arrays([tag, year + ahead]) for ahead in (1, 0))
    goes_on, ends_in_zero = later.isin(sightings[sized]), later.isin(sightings[zero])
    last_rows = sized & (year == ended.to_numpy()) & (year < year.max())
    zero = zero & (year < year.max()) & (year > born.to_numpy())
    if zero.sum() < 3 or (usual := goes_on[sized].mean()) < 0.3:
        return "ok"
    if last_rows.sum() >= 10 and ends_in_zero[last_rows].mean() > 0.8 and goes_on[zero].mean() < 0.7 * usual:
        return "alarm"
    if goes_on[zero].mean() > 0.05:
        return "ok"
    return "alarm" if (1 - usual) ** zero.sum() < BY_CHANCE else "caution"


def _zeros_that_end_lives(
    tag: NDArray[np.intp], year: Floats, sizes: list[str], alive: Mask, zero: Mask
) -> list[Check]:
    if len(sizes) != 1 or not (zero := zero & alive).any():
        return []
    if (verdict := zeros_stand_for_absence(tag, year, alive & ~zero, zero)) == "ok":
        return []
    message = f"{zero.sum()} rows have a {sizes[0]} of 0, in which lives mostly end. They count as alive."
    advice = f"If such an individual was dead or not there, write 'flags: {{not_found: {fold(sizes[0])} == 0}}'."
    return [
        Check("size_zero", verdict, zero.sum(), message, f"{advice} With 'absent: dead', the end of a life is a death.")
    ]


def _closing_dormancy(tag: NDArray[np.intp], year: Floats, dormant: Mask, status: Floats, longest: int) -> Mask:
    if not dormant.any():
        return dormant
    last_awake = pd.Series(np.where((status == 1) & ~dormant, year, -np.inf)).groupby(tag).transform("max").to_numpy()
    closing = dormant & (year > last_awake)
    return closing & (pd.Series(closing).groupby(tag).transform("sum").to_numpy() > longest)
