"""Read tidy tables, and compute on their columns."""

import codecs
import csv
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vitalaxes.errors import InputError, suggest
from vitalaxes.spec.data import Data, Table
from vitalaxes.spec.expression import Expr, evaluate, parse

MISSING_MARKS = ["", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "null", "NULL"]


@dataclass(frozen=True)
class Records:
    """A table whose index is the line of the file that each row came from."""

    source: str
    rows: pd.DataFrame
    year_column: str = "year"
    left_out: tuple[tuple[str, int], ...] = ()  # each filter, and how many rows it removed

    def fault(self, bad: NDArray[np.bool_], column: str, cause: str) -> None:
        """Raise an error that names the first bad row, if there is one."""
        if bad.any():
            first = int(bad.argmax())
            value = f"'{self.rows[column].iloc[first]}' " if column in self.rows else ""
            more = f" (and {bad.sum() - 1} more rows)" if bad.sum() > 1 else ""
            raise InputError(f"{self.source}: line {self.rows.index[first]}, column '{column}': {value}{cause}{more}")

    def column(self, name: str) -> pd.Series:
        if name not in self.rows:
            raise InputError(f"{self.source}: no column '{name}'; {suggest(name, map(str, self.rows))}")
        return self.rows[name]

    def numbers(self, name: str) -> NDArray[np.float64]:
        """A column as finite numbers, with NaN where it is missing."""
        text = self.column(name)
        values = pd.to_numeric(text, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
        self.fault(text.notna().to_numpy() & ~np.isfinite(values), name, "is not a number")
        return values

    def compute(self, expression: Expr, label: str) -> NDArray[np.float64]:
        """An expression for every row; NaN where a column that it uses is missing."""
        text_columns = {
            side.value
            for node in expression.walk()
            if node.op == "equal" and any(a.op == "literal" and isinstance(a.value, str) for a in node.args)
            for side in node.args
            if side.op == "name"
        }
        values: dict[str, Any] = {
            key: self.column(key).astype(str).to_numpy(dtype=object) if key in text_columns else self.numbers(key)
            for key in expression.names()
        }
        missing = self.rows[sorted(values)].isna().any(axis=1).to_numpy()
        try:
            with np.errstate(all="ignore"):
                result = np.where(missing, np.nan, evaluate(expression, values)).astype(float)
        except (TypeError, ValueError):
            raise InputError(f"{self.source}: '{label}' does arithmetic on text") from None
        self.fault(
            ~missing & ~np.isfinite(result),
            label,
            "cannot be computed (a log of zero, or a division by zero?)",
        )
        return result

    def keep(self, wanted: NDArray[np.bool_]) -> "Records":
        return replace(self, rows=self.rows[wanted])

    def where(self, condition: str | None) -> "Records":
        if condition is None:
            return self
        wanted = np.nan_to_num(self.compute(parse(condition), condition)) != 0
        return replace(self.keep(wanted), left_out=(*self.left_out, (condition, int((~wanted).sum()))))


def read_records(path: Path | str) -> Records:
    """Read delimited Unicode text whose first line is the header."""
    try:
        with Path(path).open("rb") as start:
            encoding = "utf-16" if start.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig"
        with Path(path).open(encoding=encoding, newline="") as lines:
            delimiter = max(",;\t", key=lines.readline().count)
            lines.seek(0)
            reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
            header = [cell.strip() for cell in next(reader, [])]
            if len(header) < 2:
                raise InputError(f"{path}: line 1: expected column names separated by commas, semicolons or tabs")
            if twice := [cell for cell in header if cell and header.count(cell) > 1]:
                raise InputError(f"{path}: line 1: the column '{twice[0]}' appears twice")
            # pandas would pad a short row, and take the surplus of a long one for an index.
            numbers = []
            for row in reader:
                if any(cell.strip() for cell in row) and len(row) != len(header):
                    raise InputError(f"{path}: line {reader.line_num}: {len(row)} values for {len(header)} columns")
                numbers.append(reader.line_num)
        rows = pd.read_csv(
            path,
            encoding=encoding,
            sep=delimiter,
            header=0,
            names=[cell or f"column_{i + 1}" for i, cell in enumerate(header)],
            usecols=range(len(header)),
            na_values=MISSING_MARKS,
            keep_default_na=False,
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
        )
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError(f"{path}: not UTF-8 text; save it as 'CSV UTF-8'") from None
    except (csv.Error, pd.errors.ParserError) as error:
        raise InputError(f"{path}: line {reader.line_num}: not valid CSV ({error})") from None
    for column in rows.select_dtypes(exclude=["number", "bool"]):
        text = rows[column].astype("string").str.strip().str.normalize("NFC")
        rows[column] = text.mask(text.isin(MISSING_MARKS))
    rows = rows.set_axis(numbers).dropna(how="all")
    if rows.empty:
        raise InputError(f"{path}: has a header, but no rows")
    return Records(str(path), rows)


def prepare(records: Records, table: Table) -> Records:
    """Filter the rows and add the computed columns."""
    # Filter first where possible, so that rows left out cannot fail a computation.
    early = table.where is not None and not parse(table.where).names() & set(table.columns)
    records = replace(records, year_column=table.year).where(table.where if early else None)
    for key, text in table.columns.items():
        records = replace(records, rows=records.rows.assign(**{key: records.compute(parse(text), key)}))
    records = records.where(None if early else table.where)
    if table.daily:
        return records
    years = records.numbers(table.year)
    records.fault(years != np.round(years), table.year, "is not a whole year")
    if not table.sum_by_year:
        return records
    sums = pd.DataFrame({key: records.numbers(key) for key in table.sum_by_year}).groupby(years).sum(min_count=1)
    first_lines = records.rows.index.to_series().groupby(years).first()
    return Records(records.source, sums.rename_axis(table.year).reset_index().set_axis(first_lines), table.year)


def load_tables(data: Data, files: dict[str, str]) -> dict[str, Records]:
    tables: dict[str, Records] = {}
    for key, table in data.tables.items():
        tables[key] = prepare(tables[table.source] if table.source else read_records(files[key]), table)
    return tables
