"""Guess what a column of fates says, and of which year."""

import numpy as np

from vitalaxes.aliases import Floats, Mask
from vitalaxes.data.fate_words import as_status, cell_texts, meaning_of, read_meanings
from vitalaxes.data.fates import forward_evidence
from vitalaxes.data.records import Records
from vitalaxes.errors import InputError
from vitalaxes.scaffold.columns import Columns, Lives
from vitalaxes.scaffold.guesses import Guess, Mapping
from vitalaxes.spec.data import Table


def explain_codes(mapping: Mapping, records: Records, column: str, measured: Mask, goes_on: Mask) -> None:
    """Words that are not known, or that the rows do not bear out, get the meaning that the rows suggest."""
    positions, texts = cell_texts(records, column)
    rows = {text: np.isin(positions, np.flatnonzero(np.array(texts) == text)) for text in texts}  # in any case
    usual = {text: meaning_of(text, Table()) for text in texts}
    said = {fate: [text for text in texts if usual[text] == fate] for fate in ("alive", "dead")}
    living, dead = (np.isin(positions, np.flatnonzero(np.isin(texts, words))) for words in said.values())
    if set(texts) <= {"0", "1", "y", "n", "t", "f", "yes", "no", "true", "false"}:
        if living.any() and goes_on[living].mean() < 0.05 and (not dead.any() or goes_on[dead].mean() > 0.2):
            swapped = {"alive": said["dead"], "dead": said["alive"]}
            mapping.table["codes"] = Guess(swapped, f"none is measured again after '{swapped['dead'][0]}'")
        return
    codes: dict[str, list[str]] = {"alive": [], "dead": [], "not_found": []}
    open_words = []
    for text in texts:
        doubtful = len(text) == 1 and usual[text] == "alive" and measured[rows[text]].mean() < 0.5
        doubtful |= len(text) == 1 and usual[text] == "dead" and goes_on[rows[text]].mean() > 0.1
        if usual[text] and not doubtful:
            continue
        if measured[rows[text]].mean() > 0.5 and (goes_on[rows[text]].any() or rows[text].sum() < 5):
            codes["alive"].append(text)
        elif goes_on[rows[text]].mean() > 0.05:
            codes["not_found"].append(text)
        else:
            open_words.append(text)
    known = {meaning: words for meaning, words in codes.items() if words}
    if open_words:
        rest = "".join(f", {meaning}: [{', '.join(words)}]" for meaning, words in known.items())
        words = ", ".join(open_words)
        question = f"is {words} dead, not_found or dormant? None is measured again. Write {{dead: [{words}]{rest}}}"
        mapping.table["codes"] = Guess(None, question)
    elif known:
        mapping.table["codes"] = Guess(known, "from which of them are measured, and which are found again")


def place_fate(
    mapping: Mapping, columns: Columns, lives: Lives, column: str, size: Floats, next_size: str | None
) -> None:
    """At this census, or over the coming year."""
    try:
        codes = Table.model_validate({"fate": column, "codes": mapping.known("codes") or {}})
        status = as_status(read_meanings(columns.records, codes, column))
    except InputError:
        mapping.table["alive"] = Guess(column, "named like a fate")
        return
    reading, fresh = forward_evidence(lives.number, lives.year, status, size)
    dead = f"{fresh} of its {(status == 0).sum()} deaths are on a row with a new measurement"
    if reading == "forward" or (reading == "unclear" and next_size):
        mapping.table["fate"] = Guess(column, f"{dead}, so it is the fate over the coming year")
    elif reading == "unclear":
        forward = f"Write '{column}' if it is the fate over the coming year"
        census = f"if it is the state at this census, write 'alive: {column}' and 'dead_are_measured: true'"
        mapping.table["fate"] = Guess(None, f"{dead}. {forward}; {census} in place of this line")
    else:
        mapping.table["alive"] = Guess(column, f"{dead}, so it is the state at this census")
