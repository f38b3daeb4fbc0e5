"""Names, numbers and missing values as people type them."""

import keyword
import re
import unicodedata
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

MISSING_MARKS = {"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "\\n", ".", "?", "-", "--", "\u2013", "\u2014"}
MISSING_MARKS |= {"---"}
DITTO_MARKS = ('"', "''", "\u3003", '-"-', "\u201d", "\u201c", "\u201e", ",,", "ditto", "idem")
# Missing among numbers, but a site or a treatment may have such a name.
MISSING_WORDS = ("none", "missing", "nd", "unknown", "not found")
MISSING_NUMBERS = (-999.0, -9999.0)
DEAD = ("dead", "died", "d")
ALIVE = ("alive", "live", "survived")
FATES = (*DEAD, *ALIVE)
TRUTHS = dict.fromkeys(["yes", "y", "true", "t", *ALIVE], 1.0)
TRUTHS |= dict.fromkeys(["no", "n", "false", "f", *DEAD], 0.0)
UTC_TIME = "%Y-%m-%dT%H:%M:%SZ"
_GROUPED = r"[-+]?[1-9]\d{{0,2}}(?:{0}\d{{3}})+"


def fold(name: str) -> str:
    """A column's name without its case, spaces and punctuation: `Height (cm)` is `height_cm`."""
    folded = re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", name).casefold()).strip("_")
    return f"_{folded}" if folded[:1].isdigit() or keyword.iskeyword(folded) else folded


def _tidy(cell: Any) -> Any:
    if type(cell) is str and cell.isdigit() and cell.isascii():  # most of a long file's distinct cells are tags
        return cell
    if isinstance(cell, date):
        return cell.isoformat()[:10]
    if isinstance(cell, bool | np.bool_):
        return str(cell).upper()
    if isinstance(cell, float | np.floating):  # as text, a fraction would be at the mercy of the decimal mark
        return float(cell) if np.isfinite(cell) and cell % 1 else repr(float(cell)).removesuffix(".0")
    text = " ".join(unicodedata.normalize("NFC", str(cell)).split()).strip("\u200b\ufeff")
    if text[:2] == '="' and text[-1] == '"':  # how spreadsheets are told to keep leading zeros
        text = text[2:-1]
    return None if text.lower() in MISSING_MARKS else text


def tidy_column(column: pd.Series) -> pd.Series:
    """Trimmed text as categories, so that each distinct cell is looked at once. Typed numbers stay as they are."""
    if pd.api.types.is_numeric_dtype(column):
        return column.astype(float)
    kind = pd.api.types.infer_dtype(column, skipna=True)
    if kind.startswith("mixed"):  # True and 1.0 are equal, so they would count as one cell
        only_truths = all(isinstance(cell, bool) or cell in ("", None) for cell in column)
        column = column.map(
            lambda cell: (float(cell) if only_truths else _tidy(cell)) if isinstance(cell, bool) else cell
        ).astype(object)
    elif kind == "boolean":
        return column.astype(float)
    codes, cells = pd.factorize(column)
    merged, texts = pd.factorize(np.array([*map(_tidy, cells), None], dtype=object))
    return pd.Series(pd.Categorical.from_codes(merged[codes], pd.Index(texts, dtype=object)), column.index)


def decimal_marks(texts: pd.Index) -> set[str]:
    """The marks that some of these cells can only be using for decimals. `1,234` settles nothing."""
    joined = "\n".join(text for text in texts[:50_000] if isinstance(text, str) and len(text) < 40)
    return {
        mark
        for mark, other in (".,", ",.")
        for number in re.findall(rf"(?m)^[-+\u2212]?[\d {other}\u00a0\u202f']*[{mark}]\d+(?:[eE][-+]?\d+)?$", joined)
        if not re.fullmatch(_GROUPED.format(f"[{mark}]"), number.replace("\u2212", "-"))
    }


def to_number(text: str, decimal: str | None) -> float:
    """NaN if it is not a number, or if it has a comma while the decimal mark is unknown."""
    if text.lower() in TRUTHS:
        return TRUTHS[text.lower()]
    text = unicodedata.normalize("NFKC", text).replace("\u2212", "-").removeprefix("'")
    separators = "[ '\u2019" + {".": ",", ",": ".", None: ""}[decimal] + "]"
    if grouped := re.fullmatch(f"({_GROUPED.format(separators)})([{decimal or '.'}]\\d*)?", text):
        text = re.sub(separators, "", grouped[1]) + (grouped[2] or "")
    try:
        return np.nan if "_" in text else float(text.replace(",", ".") if decimal == "," else text)
    except ValueError:
        return np.nan


def to_numbers(texts: pd.Index, decimal: str | None) -> np.ndarray:
    values = np.full(len(texts), np.nan)
    if decimal != ",":
        values[:] = pd.to_numeric(texts, errors="coerce")
    odd = np.isnan(values)
    values[odd] = [to_number(text, decimal) if isinstance(text, str) else text for text in texts[odd]]
    return values


def is_number(cell: Any) -> bool:
    """In digits, with either mark."""
    return re.fullmatch(r"[-+\u2212]?(?=[.,]?\d)[\d.,']+([eE][-+]?\d+)?", str(cell)) is not None


def number_with_either_mark(text: str) -> float:
    """For telling numbers from words, before the decimal mark is settled."""
    return to_number(text.replace(",", "."), ".")
