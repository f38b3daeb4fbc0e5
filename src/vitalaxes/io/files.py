"""Files as people save them, turned into cells of text or numbers. Each row keeps the line that it came from."""

import re
from collections.abc import Collection
from pathlib import Path

import numpy as np
import pandas as pd

from vitalaxes.errors import InputError, suggest
from vitalaxes.io import sheets
from vitalaxes.io.content import read_content
from vitalaxes.io.sheets import Sheet, column_names
from vitalaxes.io.text.files import read_text

R_SUFFIXES = (".rda", ".rdata", ".rds")
NOTES = r"read[ _-]?me|notes?|meta[ _-]?data|legend|key|info(rmation)?|about|code[ _-]?book|descriptions?|instructions"
WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# The first bytes of files that are not read, with what to do instead.
OTHER_FORMATS = {
    (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF"): (
        "NetCDF or HDF, which is not read; export your site's series as a table, as with xarray's "
        "open_dataset(file).sel(lat=..., lon=..., method='nearest').to_dataframe().to_csv('weather.csv')"
    ),
    (b"GRIB",): "GRIB, which is not read; export your site's series as CSV",
    (b"SQLite format 3", b"\0\x01\0\0Standard "): "a database, which is not read; export the table as CSV",
    (b"%PDF-",): "a PDF, which is not read; save its table as CSV or xlsx",
    (b"PAR1",): "Parquet, which is not read; save it as CSV",
}


def is_r_file(path: Path | str) -> bool:
    return Path(path).suffix.lower() in R_SUFFIXES


def read_sheet(
    path: Path | str,
    part: str | list[str] | None = None,
    encoding: str | None = None,
    expected: Collection[str] | None = (),
) -> Sheet:
    """`part` is a worksheet, or an object in an R file. `expected` are names that the header may have; with None, every
    row is returned as it stands."""
    if is_r_file(path):
        return Sheet(_r_table(Path(path), part))
    content = read_content(Path(path))
    if isinstance(part, list):
        raise InputError(f"{path}: 'sheet' can list several parts only of an R file; to stack years, write '{{year}}'")
    for marks, cause in OTHER_FORMATS.items():
        if content.startswith(marks):
            raise InputError(f"{path}: this is {cause}")
    if not content.startswith(WORKBOOK_MARKS):
        return read_text(path, content, encoding, expected)
    from vitalaxes.io.workbooks import Workbook

    book = Workbook(path, content)
    names = book.names(hidden=part is not None)
    tables = names if part else without_notes(names)
    sheet = book.read(_chosen(path, "sheet", tables, part), expected)
    sheet.notes += [f"the sheet '{name}' is passed over" for name in names if name not in tables]
    return sheet


def without_notes(names: list[str]) -> list[str]:
    """The one sheet that is not named as a description of the others; or else all of them."""
    others = [name for name in names if not re.fullmatch(NOTES, name.strip(), re.IGNORECASE)]
    return others if len(others) == 1 else names


def _chosen(path: Path | str, kind: str, parts: Collection[str], part: str | None) -> str:
    if not parts:
        raise InputError(f"{path}: has no {kind} with anything in it")
    if part is None and len(parts) != 1:
        shapes = [re.sub(r"(?<!\d)\d{4}(?!\d)", "{year}", name, count=1) for name in parts]
        yearly = [shape for shape in shapes if shapes.count(shape) > 1]
        stack = f". To stack one for each year, write sheet: '{yearly[0]}'" if yearly else ""
        raise InputError(f"{path}: has {len(parts)} {kind}s; set 'sheet' to one of: {', '.join(parts)}{stack}")
    if part is not None and part not in parts:
        raise InputError(f"{path}: no {kind} '{part}'; {suggest(part, parts)}")
    return part or next(iter(parts))


def _r_table(path: Path, part: str | list[str] | None) -> pd.DataFrame:
    """With no `part`: the only table, or else the only data frame."""
    from vitalaxes.io.r.tables import read_r_tables

    found = read_r_tables(path)
    every, wanted = found.pieces | found.whole, part if isinstance(part, list) else [part]
    only = next((own for own in (found.whole, found.frames) if part is None and len(own) == 1), every)
    tables = [every[_chosen(path, "table", only, name)] for name in wanted]
    if len({len(table) for table in tables}) != 1:
        lengths = ", ".join(f"{name} has {len(table)}" for name, table in zip(wanted, tables, strict=True))
        raise InputError(f"{path}: parts that go side by side need the same number of rows: {lengths}")
    if len(tables[0]) > sheets.MOST_ROWS:
        raise InputError(f"{path}: more than the limit of {sheets.MOST_ROWS:,} rows")
    table = pd.concat([table.set_axis(np.arange(1, len(table) + 1)) for table in tables], axis=1)
    return table.set_axis(column_names(path, 1, list(table), fewest=1), axis=1)


def part_names(path: Path) -> list[str]:
    """The visible worksheets of a workbook, or the tables and vectors of an R file. A text file has none."""
    if is_r_file(path):
        from vitalaxes.io.r.tables import read_r_tables

        found = read_r_tables(path)
        return [
            key for key, table in (found.whole | found.pieces).items() if len(table) > 1 and not key.startswith(".")
        ]
    if not (content := read_content(path)).startswith(WORKBOOK_MARKS):
        return []
    from vitalaxes.io.workbooks import Workbook

    return Workbook(path, content).names()
