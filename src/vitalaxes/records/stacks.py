"""A sheet or a file for each year, as one table."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from vitalaxes.errors import InputError
from vitalaxes.io.cells import fold, tidy_column
from vitalaxes.io.files import part_names
from vitalaxes.records.table import ORIGIN, Records, read_records
from vitalaxes.spec.data import YEAR, Table, named_by_year


def read_table(files: str | Mapping[int, str], table: Table) -> Records:
    """`files` is one file, or one for each year."""
    if not isinstance(files, str):
        parts = {year: (Path(file).name, read_records(file, table)) for year, file in files.items()}
        return _stacked(str(Path(next(iter(files.values()))).parent), parts, table)
    if not (isinstance(table.sheet, str) and YEAR in table.sheet):
        return read_records(files, table)
    every = part_names(Path(files))
    if not (names := named_by_year(table.sheet, every)):
        raise InputError(f"{files}: no sheet is named like '{table.sheet}'; there are: {', '.join(every) or 'none'}")
    parts = {
        year: (f"sheet '{name}'", read_records(files, table.model_copy(update={"sheet": name})))
        for year, name in names.items()
    }
    records, others = _stacked(files, parts, table), [name for name in every if name not in names.values()]
    return replace(records, notes=records.notes + (f"sheets not used: {', '.join(others)}",) * bool(others))


def _stacked(source: str, parts: dict[int, tuple[str, Records]], table: Table) -> Records:
    """Columns are matched by name. Each part's own years, if it has any, must be the one in its name."""
    spelling: dict[str, str] = {fold(table.year): table.year}
    frames, notes = [], []
    for year, (origin, own) in sorted(parts.items()):
        rows = own.rows.rename(columns=lambda name: spelling.setdefault(fold(name), name)).astype(object)
        if rows.columns.has_duplicates:
            raise InputError(
                f"{source}: {origin}: the column '{rows.columns[rows.columns.duplicated()][0]}' appears twice"
            )
        if own.has(table.year):
            named = replace(own, source=f"{source}: {origin}")
            named.fault(abs(named.numbers(table.year) - year) > 0, table.year, f"is not the {year} in its name")
        frames.append(rows.assign(**{table.year: float(year), ORIGIN: origin}))
        notes += [f"{origin}: {note}" for note in own.notes]
    stacked = pd.concat(frames)
    for name in stacked:
        if lacking := [frame[ORIGIN].iloc[0] for frame in frames if name not in frame]:
            notes.append(f"no column '{name}' in {', '.join(lacking)}, so it is blank there")
    rows = pd.DataFrame({name: tidy_column(stacked[name]).array for name in stacked}, stacked.index)
    _refuse_two_code_pages(source, list(parts.values()))
    marks = frozenset(mark for _, own in parts.values() for mark in own.decimals_seen)
    return replace(next(iter(parts.values()))[1], source=source, rows=rows, notes=tuple(notes), decimals_seen=marks)


def _refuse_two_code_pages(source: str, parts: list[tuple[str, Records]]) -> None:
    """A name that differs between the files only in its accents was decoded wrongly in one, and would be two places."""
    if not any(own.guessed_encoding for _, own in parts):
        return
    spellings: dict[str, tuple[str, str]] = {}
    for origin, own in parts:
        texts = {str(cell) for name in own.rows.select_dtypes("category") for cell in own.rows[name].cat.categories}
        for text in sorted(text for text in texts if not text.isascii()):
            first, where = spellings.setdefault(re.sub(r"[^\x00-\x7f]", "?", text), (text, origin))
            if first not in texts:
                cause = f"{where} has '{first}' where {origin} has '{text}'"
                raise InputError(f"{source}: {cause}; set 'encoding' to the code page of the files that are not UTF-8")
