"""A grid of cells from any kind of file: where its header is, and which of its rows are not data."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from vitalaxes.errors import InputError
from vitalaxes.io.cells import FATES, MISSING_MARKS, fold, is_number

MOST_ROWS, MOST_COLUMNS, LINES_SAMPLED = 3_000_000, 1000, 200
UNIT = (
    r"[mckdµμ]?[mgl][23²³]?|in|ha|%|#|(deg|°|º)\.? ?[cf]?|[cfk]"
    r"|days?|hours?|hrs?|years?|yrs?|counts?|no\.?|n|y/n|0/1|1/0"
)
UNITS = re.compile(rf"[(\[].*[)\]]|({UNIT})(/\w+)?|yyyy\S*|dd\S*", re.IGNORECASE)
Row = Sequence[Any]


@dataclass
class Sheet:
    """The index is the line of the file. `notes` say what was assumed or passed over."""

    cells: pd.DataFrame
    notes: list[str] = field(default_factory=list)
    guessed_encoding: str | None = None


@dataclass(frozen=True)
class Header:
    cells: list[Any]
    first: int  # the position of its row
    end: int  # that of the first row after it and any units
    notes: list[str]


def text_of(cell: Any) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else " ".join(str(cell).split())


def filled(row: Row) -> int:
    return sum(bool(str(cell).strip()) for cell in row)


def without_header(rows: dict[int, list[Any]]) -> Sheet:
    width = max(map(len, rows.values()), default=0)
    return Sheet(pd.DataFrame([row + [""] * (width - len(row)) for row in rows.values()], list(rows), dtype=object))


def column_names(path: Path | str, line: int, header: Row, fewest: int = 2) -> list[str]:
    names = list(map(text_of, header))
    if filled(names) < fewest:
        raise InputError(f"{path}: line {line}: expected column names separated by commas, semicolons or tabs")
    if len(names) > MOST_COLUMNS:
        raise InputError(f"{path}: line {line}: {len(names)} columns; the limit is {MOST_COLUMNS}")
    names = [name or f"column_{position + 1}" for position, name in enumerate(names)]
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"{path}: line {line}: the column '{twice[0]}' appears twice")
    return names


def _is_year(text: str) -> bool:
    return re.fullmatch(r"(18|19|20)\d\d", text) is not None


def _is_value(word: str) -> bool:
    is_date = re.match(r"\d+[-/.](\d|[a-z]{3}\b)", word) is not None
    return is_date or is_number(word) or word in MISSING_MARKS or word in FATES


class _Sample:
    """The first rows of a file, as text."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self.rows = [list(map(text_of, row[: MOST_COLUMNS + 1])) for row in rows]
        used = [row for row in self.rows if any(row)]
        body = used[len(used) // 2 :]
        self.width = Counter(map(len, body)).most_common(1)[0][0] if body else 0
        self.usual = float(np.median([filled(row) for row in body])) if body else 0.0
        by_column = [
            [row[j] for row in body if j < len(row) and row[j].lower() not in MISSING_MARKS] for j in range(self.width)
        ]
        self.numeric = [j for j, cells in enumerate(by_column) if sum(map(is_number, cells)) > len(cells) / 2]

    def __getitem__(self, position: int) -> list[str]:
        return self.rows[position] if 0 <= position < len(self.rows) else []

    def has_numbers(self, position: int) -> bool:
        return any(map(is_number, self[position]))

    def is_comment(self, position: int) -> bool:
        """`# of plants` names a column, if the rows of data follow it. KNMI leaves a blank line between."""
        row = self[position]
        if not (row and row[0].startswith("#")):
            return False
        below = position + 1 if any(self[position + 1]) else position + 2
        heads_data = self.has_numbers(below) and not self[below][0].startswith("#")
        return len(row) != self.width or filled(row) < self.usual or not heads_data

    def is_wide(self, position: int) -> bool:
        row = self[position]
        corner = len(row) > 1 and not row[0] and all(row[1:])  # above R's row names
        fits = self.width - 1 <= len(row) and not any(row[self.width :])
        return fits and filled(row) + corner >= max(2, 0.7 * self.usual) and not self.is_comment(position)

    def is_units(self, position: int) -> bool:
        cells = [cell for cell in self[position] if cell.lower() not in MISSING_MARKS]
        words = self.numeric and any(j >= len(self[position]) or self[position][j] for j in self.numeric)
        return (
            bool(cells and words)
            and sum(bool(UNITS.fullmatch(cell)) for cell in cells) > len(cells) / 2
            and not self.has_numbers(position)
        )

    def is_names(self, position: int) -> bool:
        """Words or years, where the rows below have measurements."""
        cells = [cell for cell in self[position] if cell]
        years = [cell for cell in cells if _is_year(cell)]
        words = [cell.lower() for cell in cells if not _is_year(cell)]
        plain = not any(map(_is_value, words))
        # A row of data may hold its own year, so one is not enough.
        return bool(self.numeric and cells) and plain and len(set(years)) != 1 and not self.is_units(position)


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """An upper name holds until the next. A year goes last, as in `height 2015`."""
    names, above = [], ""
    for top, bottom in zip([*upper, *[""] * len(lower)], [*lower, *[""] * (len(upper) - len(lower))], strict=False):
        above = top or (above if bottom else "")
        names.append(" ".join(filter(None, (bottom, above) if _is_year(above) else (above, bottom))))
    return names


def _needs_second_row(row: list[str], width: int) -> bool:
    named = [cell for cell in row if cell]
    return len(set(named)) < len(named) or not all(row[1:width]) or all(map(_is_year, named))


def find_header(rows: Sequence[Row], expected: Collection[str] = (), *, spaced: bool = False) -> Header:
    """The first row with an `expected` name, or else the first that is about as full as the rows of data. Where a title
    can be as full, as between spaces or in a narrow file, it is the last row of names before the numbers."""
    sample, wanted = _Sample(rows), set(map(fold, expected))
    wide = [position for position in range(len(rows)) if sample.is_wide(position)]
    named = [position for position in wide[:12] if wanted & set(map(fold, sample[position]))]
    first = next(iter(named or wide), next((i for i in range(len(rows)) if filled(sample[i]) > 1), 0))
    for later in [] if named or not (spaced or sample.width <= 3) else wide[1:12]:
        if sample.is_names(later) and all(sample[later]) and not any(map(_is_year, sample[later])):
            first = later
        elif not spaced or all(is_number(cell) for j, cell in enumerate(sample[later]) if j in sample.numeric[:1]):
            break
    cells, top, end, notes = sample[first], first, first + 1, []
    if _needs_second_row(cells, sample.width) and not spaced:
        below, above = _joined(cells, sample[end]), _joined(sample[first - 1], cells)
        if sample.is_names(end) and not _needs_second_row(below, sample.width):
            cells, end = below, end + 1
        elif any(sample[first - 1][1:]) and not _needs_second_row(above, sample.width):
            cells, top = above, first - 1
    notes += ["the header is two rows, read as one"] * (end - top > 1)
    if sample.is_units(end):
        end, notes = end + 1, [*notes, "a row of units passed over"]
    if skipped := sum(any(row) for row in sample.rows[:top]):
        notes.insert(0, f"{skipped} line(s) above the header passed over")
    return Header(cells, first, end, notes)
