"""Guess what a column of fates says, and of which year."""

import re

import numpy as np

from vitalaxes.aliases import Floats, Mask
from vitalaxes.errors import InputError
from vitalaxes.records.doubts.followed import equals
from vitalaxes.records.doubts.marks import FEWEST_MARKED, NOTHING
from vitalaxes.records.lives.fate_words import USUAL_WORDS, as_status, cell_texts, meaning_of, read_meanings
from vitalaxes.records.lives.fates import forward_evidence
from vitalaxes.records.table import Records
from vitalaxes.scaffold.reading.columns import Columns, Lives
from vitalaxes.scaffold.reading.guesses import Guess, Mapping, in_yaml
from vitalaxes.spec.data import Table

FLAG_NAMES = {"dead": "dead|died|death|mort", "dormant": "dorm", "not_found": "miss|lost|absent|not_?found"}


def explain_codes(
    mapping: Mapping, records: Records, column: str, measured: Mask, goes_on: Mask, seen_before: Mask
) -> None:
    """Words that are not known, or that the rows do not bear out, get the meaning that the rows suggest."""
    positions, texts = cell_texts(records, column)
    rows = {text: np.isin(positions, np.flatnonzero(np.array(texts) == text)) for text in texts}  # in any case
    usual = {text: meaning_of(text, Table()) for text in texts}
    if any(text.isdigit() and int(text) > 1 for text in texts):  # among other numbers, 0 and 1 may mean anything
        usual |= {text: None for text in texts if text.isdigit()}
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
    # One that is not found, and never is again, has died; one that is dormant has not. That matters only in a file
    # which has another word for death.
    returning = [text for text in codes["not_found"] if seen_before[rows[text]].any() and (open_words or dead.any())]
    assumed = known | ({"dead": open_words} if open_words else {})
    if len(open_words) == 1 and not returning:
        question = f"is {open_words[0]} dead, not_found or dormant? None is measured again. Write {in_yaml(assumed)}"
        mapping.table["codes"] = Guess(None, question, assumed)
    elif open_words or returning:
        found = [f"after {', '.join(open_words)} none is measured again"] * bool(open_words)
        found += [f"after {', '.join(returning)} some are measured again"] * bool(returning)
        settled = [text for text in codes["not_found"] if text not in returning]
        form = in_yaml({"alive": codes["alive"], "dead": [], "not_found": settled, "dormant": []})
        question = f"the meaning of {', '.join([*open_words, *returning])}: {', and '.join(found)}"
        mapping.table["codes"] = Guess(None, f"{question}. Put each in its list: {form}", assumed)
    elif known:
        mapping.table["codes"] = Guess(known, "from which of them are measured, and which are found again")


def ask_about_signs(mapping: Mapping, columns: Columns, size: str, goes_on: Mask) -> bool:
    """Ask what a sign in place of a size means, if none is measured after it. Returns whether there is one."""
    positions, texts = cell_texts(columns.records, size)
    no_number = np.isnan(columns.numbers[size]) & (positions >= 0)
    signs = [texts[position] for position in np.unique(positions[no_number]) if not re.search(r"\d", texts[position])]
    signs = [sign for sign in signs if sign not in USUAL_WORDS]
    rows = np.isin(positions, [position for position, text in enumerate(texts) if text in signs])
    if rows.sum() < FEWEST_MARKED or goes_on[rows].mean() > 0.05:
        return False
    question = f"is {', '.join(signs)} in place of a size dead, not_found or dormant? None is measured again"
    mapping.table["alive"] = Guess(size, "it has signs in place of sizes")
    mapping.table["codes"] = Guess(None, f"{question}. Write {in_yaml({'dead': signs})}", {"dead": signs})
    return True


def find_flags(mapping: Mapping, columns: Columns, measured: Mask, goes_on: Mask) -> None:
    """Take each column that only ticks rows with no size, as Dead, Dormant and Missing do."""
    flags: dict[str, str] = {}
    for name in [name for name in columns.left if columns.distinct(name) <= 2]:
        positions, texts = cell_texts(columns.records, name)
        ticks = [text for text in dict.fromkeys(texts) if text not in NOTHING]
        ticked = np.array([*(text in ticks for text in texts), False])[positions]
        meaning = next((meaning for meaning, pattern in FLAG_NAMES.items() if re.search(pattern, name)), None)
        if len(ticks) != 1 or meaning is None or meaning in flags or measured[ticked].mean() > 0.05:
            continue
        if meaning != "dead" or goes_on[ticked].mean() < 0.1:
            flags[meaning] = name if name in columns.numbers else equals(name, ticks[0])
            columns.take(name)
    if flags:
        mapping.table["flags"] = Guess(flags, "named so, and the rows that they tick have no size")


def presence_column(columns: Columns, measured: Mask) -> str | None:
    """A column that is 1 wherever there is a size, and 0 on many rows with none, whatever it is called."""
    for name in [name for name in columns.left if name in columns.numbers and columns.distinct(name) == 2]:
        seen, unseen = columns.numbers[name] == 1, columns.numbers[name] == 0
        tells = measured.any() and seen[measured].mean() > 0.99 and measured[seen].mean() > 0.5
        if tells and unseen.sum() >= FEWEST_MARKED and measured[unseen].mean() < 0.05:
            return name
    return None


def find_presence(mapping: Mapping, columns: Columns, measured: Mask) -> None:
    """Take such a column as saying who was found at each census."""
    if name := presence_column(columns, measured):
        evidence = f"{name} is 1 wherever there is a size, and 0 on rows with none"
        mapping.add_to("flags", {"alive": name, "not_found": f"{name} == 0"}, evidence)
        columns.take(name)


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
