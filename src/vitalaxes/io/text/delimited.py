"""Text whose cells are separated by commas, tabs or the like."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

import numpy as np
import pandas as pd

from vitalaxes.errors import InputError
from vitalaxes.io.cells import MISSING_MARKS, is_number
from vitalaxes.io.sheets import LINES_SAMPLED, Sheet, column_names, filled, find_header, without_header

DELIMITERS = "\t;|, "  # in order of preference: a comma may be a decimal mark, and a space part of a name
Line = tuple[int, list[str]]  # a row, and the line on which it begins


def _rows(path: Path | str, lines: Iterable[str], delimiter: str, *, strict: bool = True) -> Iterator[Line]:
    lines = (" ".join(line.split()) + "\n" for line in lines) if delimiter == " " else lines
    reader, begins = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict), 1
    try:
        for row in reader:
            yield begins, row
            begins = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise InputError(f"{path}: line {begins}: not valid CSV ({error}); is a quotation mark astray?") from None


def _agreement(lines: list[str], delimiter: str) -> tuple[int, bool]:
    """The rows that are as long as the header, or longer by R's row names; and whether the header has no number."""
    rows = [row for _, row in _rows("", lines, delimiter, strict=False) if filled(row)]
    top = find_header(rows, spaced=delimiter == " ").first
    if not rows or len(rows[top]) < 2:
        return 0, False
    lengths = Counter(map(len, rows[top + 1 :]))
    score = 1 + max(lengths[len(rows[top])], lengths[len(rows[top]) + 1] - 1)
    return score, not any(map(is_number, " ".join(rows[top]).split()))


def _choose_delimiter(lines: list[str]) -> str:
    if declared := re.fullmatch(r'"?sep=([^"\r\n])"?', lines[0].strip("\r\n") if lines else ""):
        return declared[1]

    scores, named = {}, {}
    for delimiter in DELIMITERS:
        scores[delimiter], named[delimiter] = _agreement(lines, delimiter)
    mark = max(DELIMITERS[:-1], key=scores.__getitem__)
    # Between spaces, a mark that is in every row of data and not in the header is a decimal comma, or part of a name.
    only_spaces_name = named[" "] and not named[mark] and scores[" "] >= max(scores[mark], 3)
    if scores[" "] and (only_spaces_name or not scores[mark] or scores[" "] >= 2 * scores[mark] + 2):
        return " "
    return mark if scores[mark] else ","


def _refuse_swallowed_rows(path: Path | str, line: int, row: list[str], delimiter: str) -> None:
    """Two ditto or inch marks quote all that lies between them."""
    for cell in row:
        if "\n" in cell and delimiter != " " and cell.count(delimiter) >= (len(row) - 1) * cell.count("\n"):
            cause = "a quotation mark here runs on into the next lines; write out any ditto marks"
            raise InputError(f"{path}: line {line}: {cause}")


def _has_row_names(header: list[str], body: list[Line]) -> bool:
    """As R's write.table leaves them, with no name above."""
    rows = [row for _, row in body if filled(row)]
    longer = all(len(row) == len(header) + 1 for row in rows) and any(row[-1] for row in rows)
    return longer and len({row[0] for row in rows}) == len(rows) > 1


def _is_reading(cell: str) -> bool:
    return is_number(cell.rstrip("*#$")) or cell.lower() in MISSING_MARKS


def read_delimited(path: Path | str, content: bytes, expected: Collection[str] | None) -> Sheet:
    """Read a table from UTF-8, finding its delimiter and header."""

    def lines() -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(content), encoding="utf-8")

    delimiter = _choose_delimiter([line[:100_000] for line in islice(lines(), LINES_SAMPLED)])
    rows = _rows(path, lines(), delimiter)
    if expected is None:
        return without_header({line: row for line, row in rows if filled(row) and not row[0].startswith("sep=")})
    sample = list(islice(rows, LINES_SAMPLED))
    header = find_header([row for _, row in sample], expected, spaced=delimiter == " ")
    top, body, notes = header.cells, sample[header.end :], header.notes
    if _has_row_names(top, body):
        top, notes = ["", *top], [*notes, "the first cell of each row is taken as its name"]
    names = column_names(path, sample[header.first][0] if sample else 1, top)
    blocks: list[pd.DataFrame] = []
    kept: dict[int, list[str]] = {}
    short: list[Line] = []
    remarks = 0
    for line, row in chain(body, rows):
        if len(row) != len(names) or short:
            if not filled(row):
                continue
            if (
                delimiter == " "
                and len(row) > len(names)
                and all(map(_is_reading, row[: len(names)]))
                and row[len(names)].isalpha()
            ):
                row, remarks = row[: len(names)], remarks + 1
            if len(row) < len(names) - (not top[-1]) or filled(row[len(names) :]) or short:
                short.append((line, row))
                if (
                    is_number(row[0])
                    or sum(map(is_number, row)) > len(row) / 3
                    or len(row) == len(names)
                    or not (kept or blocks)
                ):
                    raise InputError(f"{path}: line {short[0][0]}: {len(short[0][1])} values for {len(names)} columns")
                continue
            row = [*row, ""][: len(names)]
        kept[line] = row
        if len(kept) * len(names) > 1_000_000:
            blocks.append(_block(path, kept, names, delimiter))
            kept = {}
    notes += [f"a remark after the last column passed over on {remarks} line(s)"] * (remarks > 0)
    notes += [f"line {line} passed over, as a footnote" for line, _ in short[:5]]
    return Sheet(pd.concat([*blocks, _block(path, kept, names, delimiter)]), notes)


def _block(path: Path | str, rows: dict[int, list[str]], names: list[str], delimiter: str) -> pd.DataFrame:
    """Equal cells share one string, which keeps a long file small."""
    cells = np.array(list(rows.values()), dtype=object).reshape(len(rows), len(names))
    codes, texts = pd.factorize(cells.ravel())
    for line, row in rows.items() if any("\n" in text for text in texts) else []:
        _refuse_swallowed_rows(path, line, row, delimiter)
    return pd.DataFrame(texts[codes].reshape(cells.shape), np.array(list(rows), dtype=int), names, dtype=object)
