"""The input files of the program MARK."""

import re
from pathlib import Path

import pandas as pd

from vitalaxes.errors import InputError
from vitalaxes.io.sheets import Sheet, column_names

MARK_RECORD = re.compile(r"[\dA-Za-z.]{2,}(\s+[-+]?[\d.]+(?:[eE][-+]?\d+)?)+\s*")
# Such as glabel(1)=Females. They name things for MARK, and hold no animal.
STATEMENT = re.compile(r"\s*(g?label\s*\(\s*\d+\s*\)\s*=|proc\s+(title|chmatrix|stop)\b)", re.IGNORECASE)


def _without_comments(text: str) -> str:
    """Each line stays where it was."""
    first, *others = text.replace("\r\n", "\n").replace("\r", "\n").split("/*")
    parts = (other.partition("*/") for other in others)
    return first + "".join(" " + "\n" * comment.count("\n") + rest for comment, _, rest in parts)


def is_for_mark(path: Path | str, text: str) -> bool:
    first, semicolon, rest = _without_comments(text[:20_000]).strip().partition(";")
    alone = semicolon and not rest.partition("\n")[0].strip() and set(first.split(" ")[0]) <= set("01.")
    return Path(path).suffix.lower() == ".inp" or bool(alone and len(first) < 2000 and MARK_RECORD.fullmatch(first))


def read_mark_input(path: Path | str, text: str) -> Sheet:
    """The columns are `ch` and `freq`; or, with several groups or covariates, `ch`, `column_2` and so on."""
    rows: list[list[str]] = []
    lines, line = [], 1
    for record in _without_comments(text).split(";"):
        begins, line = line + record[: len(record) - len(record.lstrip())].count("\n"), line + record.count("\n")
        if (cells := record.split()) and not STATEMENT.match(record):
            if len(cells) != len(rows[0] if rows else cells) or len(cells) < 2:
                cause = "expected a history, as many numbers as on the first line, and a semicolon"
                raise InputError(f"{path}: line {begins}: {cause}")
            rows.append(cells)
            lines.append(begins)
    further = ["freq"] if not rows or len(rows[0]) == 2 else [""] * (len(rows[0]) - 1)
    return Sheet(pd.DataFrame(rows, lines, column_names(path, 1, ["ch", *further], fewest=1), dtype=object))
