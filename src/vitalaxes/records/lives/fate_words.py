"""What the words, letters and numbers in a column of fates mean."""

import json
import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vitalaxes.aliases import Floats, Mask
from vitalaxes.io.cells import MISSING_NUMBERS, MISSING_WORDS, number_with_either_mark, to_number
from vitalaxes.records.table import Records
from vitalaxes.spec.data import Table

WORDS = {
    "alive": "alive|live|living|survived|measured|present|found|seen|ok|new|recruit|seedling|vegetative|flowering",
    "dead": "dead|died|found dead",
    "not_found": "|".join(MISSING_WORDS) + "|lost|absent|not seen|tag not found|not_found|notfound|nf|tnf",
    "dormant": "dormant|dorm",
}
# These can mean other things, so they are read only in a column of fates.
SHORT_WORDS = {"alive": "a|l|y|yes|t|true", "dead": "d|n|no|f|false", "not_found": "m"}
STATUS = {"alive": 1.0, "dormant": 1.0, "dead": 0.0, "not_found": np.nan}


def _vocabulary(words: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, listed in words.items() for word in listed.split("|")}


USUAL_WORDS, USUAL_SHORT_WORDS = _vocabulary(WORDS), _vocabulary(SHORT_WORDS)


def cell_texts(records: Records, column: str) -> tuple[NDArray[np.intp], list[str]]:
    """Each row's position among the column's distinct cells, in lower case; -1 for a blank."""
    codes, cells = pd.factorize(records.column(column))
    return codes, [re.sub(r"^(-?\d+)[.,]0+$", r"\1", str(cell).casefold()) for cell in cells]


def meaning_of(text: str, table: Table, *, short: bool = True) -> str | None:
    """'alive', 'dead', 'not_found' or 'dormant'."""
    own = table.codes.meanings
    if short and text in ("0", "1") and text not in own:
        return "alive" if text == "1" else "dead"
    if not short and np.isfinite(to_number(text, None)) and text not in USUAL_WORDS:
        return None
    return own.get(text) or USUAL_WORDS.get(text) or (USUAL_SHORT_WORDS.get(text) if short else None)


def read_meanings(records: Records, table: Table, column: str, *, sizes: bool = False) -> NDArray[np.object_]:
    """What each cell of a column of fates says; None where it is blank. It may be a column of `sizes`, 0 when dead."""
    codes, texts = cell_texts(records, column)

    def meaning(text: str) -> str | None:
        number = number_with_either_mark(text)
        if number in MISSING_NUMBERS:
            return "not_found"
        if known := meaning_of(text, table):
            return known
        # A size that is no number is named when it is read as one.
        return "dead" if number == 0 else "alive" if sizes or number == 1 else None

    if (
        "0" in texts
        and "0" not in table.codes.meanings
        and (others := {*filter(str.isdigit, table.codes.dead)} - {"1"})
    ):
        cause = f"may be dead or not found, since {min(others)} is dead too. Give its meaning under 'codes'"
        records.fault((codes == texts.index("0")) & (not sizes), column, cause)
    meanings = np.array([*map(meaning, texts), None], dtype=object)
    unknown = [text for text, found in zip(texts, meanings, strict=False) if found is None]
    listed = json.dumps(unknown[:8], ensure_ascii=False)
    cause = f"is not a known fate. List each of {listed} under 'codes', as alive, dead, not_found or dormant"
    records.fault((codes >= 0) & pd.isna(meanings[codes]), column, cause)
    return meanings[codes]


def with_flags(records: Records, table: Table, meanings: NDArray[np.object_]) -> NDArray[np.object_]:
    """The meanings, overruled on the rows where one of the table's `flags` holds."""
    for meaning, condition in table.flags.given.items():
        meanings = np.where(records.holds(condition), meaning, meanings)
    return meanings


def as_status(meanings: NDArray[np.object_]) -> Floats:
    """1 alive, 0 dead, NaN not found."""
    return pd.Series(meanings).map(STATUS).to_numpy(dtype=float, na_value=np.nan, copy=True)


def flagged_as_unmeasured(records: Records, table: Table) -> Mask:
    """The rows that `flags` calls unfound or dormant. Any size in them was carried over, or only fills the cell."""
    flagged = with_flags(records, table, np.full(len(records.rows), None, dtype=object))
    return (flagged == "not_found") | (flagged == "dormant")
