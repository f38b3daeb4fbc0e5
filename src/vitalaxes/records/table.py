"""A table of records, and computing on its columns."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vitalaxes.aliases import Floats
from vitalaxes.errors import InputError, suggest
from vitalaxes.io.cells import (
    DITTO_MARKS,
    FATES,
    MISSING_NUMBERS,
    MISSING_WORDS,
    TRUTHS,
    decimal_marks,
    fold,
    tidy_column,
    to_numbers,
)
from vitalaxes.io.error_cells import UNSAVED
from vitalaxes.io.files import read_sheet
from vitalaxes.io.summary_rows import without_summaries
from vitalaxes.spec.data import Table
from vitalaxes.spec.expression import Expr, evaluate, literal, parse
from vitalaxes.verdicts import Check

FATE_NAMES = "surv|alive|status|fate|dead|died|death|mort"
SHEET_ERRORS = ("#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!", UNSAVED)
ORIGIN = "sheet or file"  # the column that says which, where years were stacked


@dataclass(frozen=True)
class Records:
    """A table whose index is the line of the file that each row came from."""

    source: str
    rows: pd.DataFrame
    year_column: str = "year"
    left_out: tuple[tuple[str, int], ...] = ()  # each reason, and how many rows it removed
    site_column: str | None = None
    decimal: str | None = None  # set by the study
    decimals_seen: frozenset[str] = frozenset()  # in the whole file
    notes: tuple[str, ...] = ()
    guessed_encoding: str | None = None
    wide: dict[str, str] = field(default_factory=dict)  # how the file names the columns that were stacked
    doubts: tuple[Check, ...] = ()  # where the file may not mean what it was taken to
    column_doubts: dict[str, tuple[Check, ...]] = field(default_factory=dict)  # that count only if it is used
    blanks: frozenset[str] = frozenset()  # the columns whose blanks the study explains
    # Where lives were built, for each row: there, there_next, lost, plot, any individual and, from yearly
    # records, census_before.
    ledger: pd.DataFrame | None = None
    # The last rows are those added for recruits. Filters see these columns of the row on which each was first found.
    first_rows: pd.DataFrame | None = None
    parts: "Records | None" = None  # of a table of yearly sums
    # Years between censuses. While lives are built the year column counts censuses: year = step x count + step_offset.
    step: int = 1
    step_offset: int = 0
    counts_censuses: bool = False
    reading: Table = field(default_factory=Table)  # the keys by which it was prepared

    def calendar(self, count: Any) -> Any:
        return count * self.step + self.step_offset

    def in_calendar_years(self) -> "Records":
        years = self.calendar(self.numbers(self.year_column))
        return replace(self.with_column(str(self.find(self.year_column)), years), counts_censuses=False)

    def in_censuses(self) -> "Records":
        count = (self.numbers(self.year_column) - self.step_offset) / self.step
        return replace(self.with_column(str(self.find(self.year_column)), count), counts_censuses=True)

    @property
    def linked(self) -> bool:
        return self.ledger is not None

    def doubting(self, *doubts: Check) -> "Records":
        return replace(self, doubts=self.doubts + doubts)

    def doubting_column(self, name: str, *doubts: Check) -> "Records":
        """With doubts that count only if a rate uses this column."""
        own = self.column_doubts.get(fold(name), ()) + doubts
        return replace(self, column_doubts=self.column_doubts | {fold(name): own})

    def noting(self, note: str) -> "Records":
        return replace(self, notes=(*self.notes, note))

    def find(self, name: str) -> str | None:
        """The column of this name, whatever its case, spaces and punctuation."""
        if name in self.rows:
            return name
        found = [column for column in map(str, self.rows) if fold(column) == fold(name)]
        if len(found) > 1:
            raise InputError(f"{self.source}: '{name}' could be the column '{found[0]}' or '{found[1]}'; rename one")
        return found[0] if found else None

    def by_year(self, pattern: str) -> dict[int, str]:
        """The columns named like `height {year}`. Where no year has four digits, two will do."""
        found: dict[int, str] = {}
        for digits in (4, 2):
            shape = re.escape(fold(pattern.replace("{year}", "0000"))).replace("0000", rf"(\d{{{digits}}})")
            named = [(int(own[1]), name) for name in map(str, self.rows) if (own := re.fullmatch(shape, fold(name)))]
            years = np.array([year for year, _ in named], dtype=int)
            for year, (_, name) in zip((years if digits == 4 else with_century(years)).tolist(), named, strict=True):
                if found.setdefault(year, name) != name:
                    raise InputError(f"{self.source}: both '{found[year]}' and '{name}' are for {year}; rename one")
            if found:
                break
        return found

    def has(self, name: str) -> bool:
        return self.find(name) is not None

    def fault(self, bad: NDArray[np.bool_], column: str, cause: str) -> None:
        """Raise an error that names the first bad row, if there is one."""
        if bad.any():
            first, found = int(bad.argmax()), self.find(column)
            cell = self.rows[found].iloc[first] if found else None
            value = "" if not found else "a blank " if pd.isna(cell) else f"'{cell}' "
            more = f" (and {bad.sum() - 1} more rows)" if bad.sum() > 1 else ""
            raise InputError(f"{self.source}: {self._line_and_column(first, column)}: {value}{cause}{more}")

    def place(self, row: int, column: str) -> str:
        """The file, line and column of a cell, for a report, which names no folder."""
        return f"{Path(self.source).name}: {self._line_and_column(row, column)}"

    def _line_and_column(self, row: int, column: str) -> str:
        name = self.find(column) or column
        if name in self.wide:
            year = self.rows[self.year_column].iloc[row]
            name = self.wide[name].replace("{year}", f"{self.calendar(year) if self.counts_censuses else year:.0f}")
        place = f"line {self.rows.index[row]}, column '{name}'"
        if ORIGIN in self.rows and pd.notna(origin := self.rows[ORIGIN].iloc[row]):
            place = f"{origin}: {place}"
        return place

    def _encoding_advice(self) -> str:
        return f" The file was read as {self.guessed_encoding}: set 'encoding' if not." if self.guessed_encoding else ""

    def column(self, name: str) -> pd.Series:
        if (found := self.find(name)) is None:
            advice = suggest(name, map(str, self.rows)) + self._encoding_advice()
            raise InputError(f"{self.source}: no column '{name}'; {advice}")
        return self.rows[found]

    def says(self, name: str, words: Collection[str]) -> NDArray[np.bool_]:
        column = self.column(name)
        if pd.api.types.is_numeric_dtype(column):
            return np.zeros(len(column), dtype=bool)
        return column.isin([text for text in column.dropna().unique() if str(text).lower() in words]).to_numpy()

    def numbers(self, name: str) -> Floats:
        """A column as finite numbers, with NaN where it is missing."""
        column = self.column(name)
        if pd.api.types.is_numeric_dtype(column):
            values = column.to_numpy(dtype=float, na_value=np.nan)
            self.fault(np.isinf(values), name, "is not a number")
            return np.where(np.isin(values, MISSING_NUMBERS), np.nan, values)
        cells = (column if isinstance(column.dtype, pd.CategoricalDtype) else tidy_column(column)).cat
        marks = {self.decimal} if self.decimal else decimal_marks(cells.categories) or self.decimals_seen
        decimal = next(iter(marks)) if len(marks) == 1 else None
        distinct = to_numbers(cells.categories, decimal)
        # Among measurements, a fate says that there is none. It is not a size of 0 or 1.
        words = np.array([str(cell).lower() in TRUTHS for cell in cells.categories], dtype=bool)
        measured = _are_measurements(distinct[~words])
        of_fates = not measured and (
            words.all() or re.search(FATE_NAMES, fold(name)) or not np.isfinite(distinct[~words]).any()
        )
        unmeasured = self.says(name, MISSING_WORDS if of_fates else [*MISSING_WORDS, *FATES])
        if measured:
            self.fault(
                self.says(name, TRUTHS) & ~unmeasured, name, "is a word among measurements; give a number, or a blank"
            )
        values = np.where(unmeasured, np.nan, np.append(distinct, np.nan)[cells.codes])
        if (bad := ~unmeasured & (cells.codes.to_numpy() >= 0) & ~np.isfinite(values)).any():
            unsure = decimal is None and "," in str(column.iloc[bad.argmax()])
            ending = " for certain: set 'decimal' to '.' or ','" if unsure else ", or a word like yes or dead"
            unsaved = str(column.iloc[bad.argmax()]).startswith("a formula")
            self.fault(
                bad,
                name,
                "cannot be read; open the file in a spreadsheet, and save it"
                if unsaved
                else f"is not a number{ending}",
            )
        return np.where(np.isin(values, MISSING_NUMBERS), np.nan, values)

    def numbers_if_any(self, name: str) -> Floats | None:
        """The column as numbers, or None if it holds words."""
        try:
            return self.numbers(name)
        except InputError:
            return None

    def labels(self, name: str) -> NDArray[np.str_]:
        """A column of names or ids, none blank. Those that differ only in case are one."""
        column = self.column(name)
        self.fault(column.isna().to_numpy(), name, "cannot name a site or an individual")
        self._refuse_non_labels(name)
        codes, cells = pd.factorize(column)
        texts = [repr(float(cell)).removesuffix(".0") if isinstance(cell, float) else str(cell) for cell in cells]
        first: dict[str, str] = {}
        return np.array([first.setdefault(text.casefold(), text) for text in texts], dtype=str)[codes]

    def _refuse_non_labels(self, name: str) -> None:
        self.fault(self.says(name, DITTO_MARKS), name, "is a ditto mark; write the value out")
        self.fault(self.says(name, SHEET_ERRORS), name, "is a spreadsheet's error, and no name; mend the cell")

    def _texts(self, name: str, wanted: set[str]) -> NDArray[np.object_]:
        self._refuse_non_labels(name)
        codes, cells = pd.factorize(self.column(name))
        texts = [str(cell).casefold() for cell in cells]
        if self.guessed_encoding and (absent := [text for text in wanted - set(texts) if not text.isascii()]):
            raise InputError(f"{self.source}: column '{name}' has no '{absent[0]}'.{self._encoding_advice()}")
        return np.array([*texts, ""], dtype=object)[codes]

    def compute(self, expression: Expr, label: str) -> Floats:
        """An expression for every row; NaN where a column that it uses is missing. Text is compared without case."""
        expression = _without_case(expression)
        compared: dict[str, set[str]] = {}
        for node in expression.walk():
            texts = {a.value for a in node.args if a.op == "literal" and isinstance(a.value, str)}
            if node.op == "equal" and texts:
                compared |= {a.value: compared.get(a.value, set()) | texts for a in node.args if a.op == "name"}
        names = expression.names()
        values = {key: self._texts(key, compared[key]) if key in compared else self.numbers(key) for key in names}
        missing = np.zeros(len(self.rows), dtype=bool)
        for key, column in values.items():
            missing |= column == "" if key in compared else np.isnan(column)
        try:
            with np.errstate(all="ignore"):
                result = np.where(missing, np.nan, evaluate(expression, values)).astype(float)
        except (TypeError, ValueError):
            raise InputError(f"{self.source}: '{label}' does arithmetic on text") from None
        cause = f"cannot be used to compute '{label}' (a log of zero or less, or a division by zero?)"
        self.fault(~missing & ~np.isfinite(result), next(iter(values)) if len(values) == 1 else label, cause)
        return result

    def with_column(self, name: str, values: Any) -> "Records":
        return replace(self, rows=self.rows.assign(**{name: values}))

    def keep(self, wanted: NDArray[np.bool_], reason: str | None = None) -> "Records":
        dropped = ((reason, int((~wanted).sum())),) if reason else ()
        ledger = None if self.ledger is None else self.ledger[wanted]
        first = None if self.first_rows is None else self.first_rows[wanted[len(wanted) - len(self.first_rows) :]]
        return replace(self, rows=self.rows[wanted], left_out=self.left_out + dropped, ledger=ledger, first_rows=first)

    def with_first_rows(self, names: Collection[str]) -> "Records":
        """With the recruits' rows filled in from their first ones, in those of these columns that they have."""
        if self.first_rows is None:
            return self
        others = len(self.rows) - len(self.first_rows)
        columns = [name for name in self.first_rows if fold(str(name)) in map(fold, names)]
        filled = {name: pd.concat([self.rows[name].iloc[:others], self.first_rows[name]]).array for name in columns}
        return replace(self, rows=self.rows.assign(**filled))

    def holds(self, condition: str | None) -> NDArray[np.bool_]:
        if condition is None:
            return np.ones(len(self.rows), dtype=bool)
        expression = parse(condition)
        return np.nan_to_num(self.with_first_rows(expression.names()).compute(expression, condition)) != 0

    def where(self, condition: str | None) -> "Records":
        return self if condition is None else self.keep(self.holds(condition), f"not {condition}")


def with_century(years: np.ndarray) -> np.ndarray:
    """Two-digit years, as the shortest run that they can be. One that stays below 50 is of this century."""
    distinct = np.unique(years)
    if not len(distinct):
        return years
    first = distinct[(np.diff(distinct, append=distinct[0] + 100).argmax() + 1) % len(distinct)]
    return years + np.where((years < first) | (distinct[-1] < 50), 2000, 1900)


def _are_measurements(values: Floats) -> bool:
    return bool((np.isfinite(values) & ~np.isin(values, [0, 1, *MISSING_NUMBERS])).any())


def _without_case(node: Expr) -> Expr:
    if node.op == "literal" and isinstance(node.value, str):
        return literal(node.value.casefold())
    return Expr(node.op, *map(_without_case, node.args), value=node.value)


def read_records(path: Path | str, table: Table | None = None) -> Records:
    table = table or Table()
    sheet = read_sheet(path, table.sheet, table.encoding, [table.year, *table.id])
    rows = pd.DataFrame({name: tidy_column(sheet.cells.pop(name)) for name in list(sheet.cells)}).dropna(how="all")
    rows, passed_over = without_summaries(rows, table.where or "") if len(rows) else (rows, [])
    sheet.notes += passed_over
    if rows.empty:
        raise InputError(f"{path}: has a header, but no rows")
    texts = [rows[name].cat.categories for name in rows.select_dtypes("category")]
    coded = any(cells.isin([f"{number:g}" for number in MISSING_NUMBERS]).any() for cells in texts)
    coded |= rows.select_dtypes(float).isin(MISSING_NUMBERS).any(axis=None)
    return Records(
        str(path),
        rows,
        decimal=table.decimal,
        decimals_seen=frozenset(mark for cells in texts for mark in decimal_marks(cells)),
        notes=(*sheet.notes, "-999 and -9999 are taken as missing") if coded else tuple(sheet.notes),
        guessed_encoding=sheet.guessed_encoding,
    )
