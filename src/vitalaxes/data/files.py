"""Files as people save them, turned into cells of text or numbers. Each row keeps the line that it came from."""

import codecs
import csv
import gzip
import io
import re
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from vitalaxes.errors import InputError, suggest

MOST_BYTES = 300_000_000
MOST_ROWS = 3_000_000
MOST_COLUMNS = 1000
LINES_SAMPLED = 200
DELIMITERS = "\t;|, "  # in order of preference: a comma may be a decimal mark, and a space part of a name
R_SUFFIXES = (".rda", ".rdata", ".rds")
WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


@dataclass
class Sheet:
    """`notes` say what was assumed or passed over."""

    cells: pd.DataFrame
    notes: list[str] = field(default_factory=list)
    guessed_encoding: str | None = None


def read_sheet(
    path: Path | str, part: str | list[str] | None = None, encoding: str | None = None, *, header: bool = True
) -> Sheet:
    """`part` is a worksheet, or an object in an R file. Without `header`, every row is returned as it stands."""
    content = _content(Path(path))
    if Path(path).suffix.lower() in R_SUFFIXES:
        return Sheet(_r_table(Path(path), part))
    if isinstance(part, list):
        raise InputError(f"{path}: 'sheet' can list several parts only of an R file")
    if content.startswith(WORKBOOK_MARKS):
        return _worksheet(path, content, part, header)
    codec, guessed = (encoding, False) if encoding else _encoding(content)
    try:
        text = content.decode(codec).lstrip("\ufeff").rstrip("\x1a")
    except (UnicodeDecodeError, LookupError) as error:
        raise InputError(f"{path}: cannot be read as {codec} ({error}); save it as 'CSV UTF-8'") from None
    if "\0" in text:
        raise InputError(f"{path}: not a table of text; save it as CSV or xlsx")
    content = text.encode()  # a quarter of the memory that a text stream would take
    del text
    sheet = _delimited(path, content, header)
    if guessed:
        sheet.guessed_encoding = codec
        sheet.notes.append(f"not UTF-8, so read as {codec}; set 'encoding' if that is wrong")
    return sheet


def _content(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = b""
            if small := path.stat().st_size <= MOST_BYTES:
                stream = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
                content = stream.read(MOST_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', None) or f'damaged or cut short ({error})'}") from None
    if not small or len(content) > MOST_BYTES:
        raise InputError(f"{path}: larger than the limit of {MOST_BYTES // 10**6} MB; keep only the columns needed")
    return content


def _encoding(content: bytes) -> tuple[str, bool]:
    """And whether it is a guess."""
    for mark, codec in MARKS.items():
        if content.startswith(mark):
            return codec, False
    start = content[:2000]
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be", False
    try:
        content.decode()
    except UnicodeDecodeError:
        from charset_normalizer import from_bytes

        # Short texts fit many code pages, and the commonest is then the best bet.
        plausible = [codec for match in from_bytes(content[:1_000_000]) for codec in match.could_be_from_charset]
        return "cp1252" if "cp1252" in plausible or not plausible else plausible[0], True
    return "utf-8", False


def _filled(row: Iterable[Any]) -> int:
    return sum(bool(str(cell).strip()) for cell in row)


def _header_position(rows: list[list[Any]]) -> int:
    """The first row that is about as full as the fullest, and is no comment. A title has fewer cells."""
    filled = [0 if re.match(r"\s*#(\s|[A-Za-z]+\s)", str(row[0] if row else "")) else _filled(row) for row in rows]
    return next((i for i, cells in enumerate(filled) if cells >= max(2, 0.7 * max(filled))), 0)


def _reader(lines: Iterable[str], delimiter: str, *, strict: bool = True) -> Any:
    lines = (line.strip() + "\n" for line in lines) if delimiter == " " else lines
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _choose_delimiter(lines: list[str]) -> str:
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0].strip("\r\n") if lines else ""):
        return declared[1]

    def agreement(delimiter: str) -> int:
        rows = [row for row in _reader(lines, delimiter, strict=False) if _filled(row)]
        rows = rows[_header_position(rows) :]
        return sum(len(row) == len(rows[0]) > 1 for row in rows)

    scores = {delimiter: agreement(delimiter) for delimiter in DELIMITERS}
    best_mark = max(scores[delimiter] for delimiter in DELIMITERS[:-1])
    if best_mark and scores[" "] < 2 * best_mark + 2:
        del scores[" "]
    return max(scores, key=lambda delimiter: scores[delimiter]) if any(scores.values()) else ","


def _names(path: Path | str, line: int, header: list[Any], fewest: int = 2) -> list[str]:
    names = [f"{cell:g}" if isinstance(cell, float) else " ".join(str(cell).split()) for cell in header]
    if _filled(names) < fewest:
        raise InputError(f"{path}: line {line}: expected column names separated by commas, semicolons or tabs")
    if len(names) > MOST_COLUMNS:
        raise InputError(f"{path}: line {line}: {len(names)} columns; the limit is {MOST_COLUMNS}")
    if twice := [name for name in names if name and names.count(name) > 1]:
        raise InputError(f"{path}: line {line}: the column '{twice[0]}' appears twice")
    return [name or f"column_{position + 1}" for position, name in enumerate(names)]


def _skipped(rows: list[list[Any]]) -> list[str]:
    count = sum(bool(_filled(row)) for row in rows)
    return [f"{count} line(s) above the header passed over"] if count else []


def _delimited(path: Path | str, content: bytes, header: bool) -> Sheet:
    def lines() -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(content), encoding="utf-8")

    if max(content.count(b"\n"), content.count(b"\r")) > MOST_ROWS:
        raise InputError(f"{path}: more than the limit of {MOST_ROWS:,} rows")
    reader = None
    try:
        delimiter = _choose_delimiter(list(islice(lines(), LINES_SAMPLED)))
        sample = list(islice(_reader(lines(), delimiter, strict=False), LINES_SAMPLED))
        reader = _reader(lines(), delimiter)
        if not header:
            rows = dict((reader.line_num, row) for row in reader if _filled(row))  # noqa: C402 (the line moves on)
            return _bare(rows)
        *above, top = list(islice(reader, _header_position(sample) + 1)) or [[]]
        names = _names(path, max(reader.line_num, 1), top)
        blocks, rows = [], {}
        for row in reader:
            if len(row) != len(names) or row == top:
                if not _filled(row) or row == top:
                    continue
                if len(row) < len(names) - (not top[-1].strip()) or _filled(row[len(names) :]):
                    raise InputError(f"{path}: line {reader.line_num}: {len(row)} values for {len(names)} columns")
                row = [*row, ""][: len(names)]
            rows[reader.line_num] = row
            if len(rows) * len(names) > 1_000_000:
                blocks.append(_block(rows, names))
                rows = {}
    except csv.Error as error:
        raise InputError(f"{path}: line {reader.line_num if reader else 1}: not valid CSV ({error})") from None
    return Sheet(pd.concat([*blocks, _block(rows, names)]), _skipped(above))


def _bare(rows: dict[int, list[Any]]) -> Sheet:
    width = max(map(len, rows.values()), default=0)
    return Sheet(pd.DataFrame([row + [""] * (width - len(row)) for row in rows.values()], list(rows), dtype=object))


def _block(rows: dict[int, list[str]], names: list[str]) -> pd.DataFrame:
    """Equal cells share one string, which keeps a long file small."""
    cells = np.array(list(rows.values()), dtype=object).reshape(len(rows), len(names))
    codes, texts = pd.factorize(cells.ravel())
    return pd.DataFrame(texts[codes].reshape(cells.shape), np.array(list(rows), dtype=int), names, dtype=object)


def _pick(path: Path | str, kind: str, parts: Mapping[str, Any], part: str | None) -> Any:
    if part is None and len(parts) != 1:
        raise InputError(f"{path}: has {len(parts)} {kind}s; set 'sheet' to one of: {', '.join(parts)}")
    if part is not None and part not in parts:
        raise InputError(f"{path}: no {kind} '{part}'; {suggest(part, parts)}")
    return parts[part or next(iter(parts))]


def _worksheets(path: Path | str, content: bytes) -> dict[str, Any]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
    except CalamineError as error:
        raise InputError(f"{path}: cannot be read as a workbook ({error})") from None
    return {name: sheet for name, sheet in sheets.items() if sheet.height}


def _worksheet(path: Path | str, content: bytes, part: str | None, header: bool) -> Sheet:
    rows = _pick(path, "sheet", _worksheets(path, content), part).to_python(skip_empty_area=False)
    if not header:
        numbered = {line: row for line, row in enumerate(rows, start=1) if _filled(row)}
        return _bare(numbered)
    top = _header_position(rows[:LINES_SAMPLED])
    cells = pd.DataFrame(rows[top + 1 :], range(top + 2, len(rows) + 1), _names(path, top + 1, rows[top]), dtype=object)
    return Sheet(cells, _skipped(rows[:top]))


def _r_table(path: Path, part: str | list[str] | None) -> pd.DataFrame:
    from vitalaxes.data.rdata_files import r_tables

    whole, pieces = r_tables(path)
    wanted = part if isinstance(part, list) else [part]
    only_whole = part is None and len(whole) == 1
    tables = [_pick(path, "table", whole if only_whole else pieces | whole, name) for name in wanted]
    if len({len(table) for table in tables}) > 1:
        lengths = ", ".join(f"{name} has {len(table)}" for name, table in zip(wanted, tables, strict=True))
        raise InputError(f"{path}: parts that go side by side need the same number of rows: {lengths}")
    if len(tables[0]) > MOST_ROWS:
        raise InputError(f"{path}: more than the limit of {MOST_ROWS:,} rows")
    table = pd.concat([table.set_axis(np.arange(1, len(table) + 1)) for table in tables], axis=1)
    return table.set_axis(_names(path, 1, list(table), fewest=1), axis=1)


def part_names(path: Path) -> list[str]:
    """The worksheets of a workbook, or the tables and vectors of an R file. A text file has none."""
    if path.suffix.lower() in R_SUFFIXES:
        from vitalaxes.data.rdata_files import r_tables

        whole, pieces = r_tables(path)
        return [name for name, table in (whole | pieces).items() if len(table) > 1 and not name.startswith(".")]
    content = _content(path)
    return list(_worksheets(path, content)) if content.startswith(WORKBOOK_MARKS) else []
