"""Propose how to read a census file. What would change the answer, and the file cannot settle, is left as a TODO."""

import re

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Mask
from vitalaxes.data.blanks import look_like_zeros
from vitalaxes.data.cells import fold
from vitalaxes.data.fate_words import cell_texts, meaning_of
from vitalaxes.data.information import FEWEST_YEARS
from vitalaxes.data.layouts import lengthen
from vitalaxes.data.records import Records
from vitalaxes.data.tables import prepare
from vitalaxes.errors import InputError
from vitalaxes.scaffold import columns as find
from vitalaxes.scaffold.columns import Columns, Identity, Lives
from vitalaxes.scaffold.fates import explain_codes, place_fate
from vitalaxes.scaffold.guesses import Guess, Mapping
from vitalaxes.scaffold.needs import find_needs
from vitalaxes.scaffold.scales import scale_sizes
from vitalaxes.spec.data import Table

# A choice that moves the yearly growth by less than this is made without asking.
WORTH_ASKING = 0.005
REUSE_CHOICES = (
    "after_death if the tags of the dead go on new individuals, after_absence if those of the missing do too, or never"
)


def _wide_columns(names: list[str]) -> dict[str, str]:
    """Names that differ only in a year, three or more to a pattern."""
    patterns = [re.sub(r"(?<!\d)(19|20)\d\d(?!\d)", "{year}", name, count=1) for name in names]
    found = [pattern for pattern in dict.fromkeys(patterns) if "{year}" in pattern and patterns.count(pattern) >= 3]
    return {fold(pattern.replace("{year}", "")) or "measured_size": pattern.strip("_") for pattern in found}


def in_long_form(records: Records) -> tuple[Records, dict[str, str]]:
    """With the patterns of any columns that are named by year."""
    if wide := _wide_columns([fold(str(name)) for name in records.rows]):
        return lengthen(records, Table(layout="wide", wide=wide, id=["id"], absent="dead")), wide
    return records, {}


def propose(records: Records) -> Mapping:
    mapping, (rows, wide) = Mapping(), in_long_form(records)
    columns = Columns(rows)
    year_guess, next_year = (Guess("year", "from the names of the columns"), None) if wide else find.find_years(columns)
    mapping.table["year"] = year_guess
    columns.take(str(year_guess.value), next_year)
    year = columns.numbers.get(str(year_guess.value), np.zeros(len(rows.rows)))
    mapping.table |= find.find_step(year)
    if next_year and np.isnan(year).any():
        mapping.table["next_year"] = Guess(next_year, f"{np.isnan(year).sum()} rows have only this year")
        year = np.where(np.isnan(year), columns.numbers[next_year] - 1, year)
    identity = find.find_identity(columns, year) if year_guess.value else None
    columns.take(*(identity.parts if identity else []))
    lives = Lives(identity.number, year, mapping.known("every") or 1) if identity else None
    young = columns.named(f"(recruit|seedling|young|offspring|lamb).*({find.SIZES})")[:1]
    columns.take(*young)
    size_guess, next_size = find.find_sizes(columns, lives)
    columns.take(str(size_guess.value), next_size)
    size = columns.numbers.get(str(size_guess.value), np.ones(len(year)))
    fate = find.find_fate_column(columns)
    columns.take(fate)

    entries = np.isnan(size) & ~np.isnan(columns.numbers[next_size]) if next_size else np.zeros(len(year), dtype=bool)
    may_be_transitions = entries.any() or young or not identity or identity.repeats or not _has_newcomers(lives)
    if next_size and not wide and may_be_transitions:
        leave_step_open(mapping)
        _as_transitions(mapping, columns, identity, fate, size, next_size, entries)
    else:
        mapping.table.pop("next_year", None)
        mapping.table["layout"] = Guess("yearly", "a row for each individual and year")
        if wide:
            mapping.table["layout"] = Guess("wide", "columns named by year")
            mapping.table["wide"] = Guess(wide, "three or more columns to each pattern")
        _as_censuses(mapping, columns, identity, lives, fate, size_guess, next_size)
    size_of_young = young[0] if young and "layout" not in mapping.table else None
    scale_sizes(mapping, columns, lives, size_guess, next_size, size_of_young)
    _choose_offspring(mapping, columns, ~np.isnan(size), fate)
    _try_reading(mapping, records)
    mapping.unused = columns.left
    return mapping


def leave_step_open(mapping: Mapping) -> None:
    """Transitions that start some years apart may each span one year, or all of them."""
    if step := mapping.table.pop("every", None):
        mapping.questions.append(
            f"Each row is taken to span one year. If it spans {step.value}, add 'every: {step.value}'."
        )


def _has_newcomers(lives: Lives | None) -> bool:
    if lives is None:
        return False
    return bool((lives.extreme(np.ones(len(lives.year), dtype=bool), "min") > np.nanmin(lives.year)).any())


def name_individuals(mapping: Mapping, identity: Identity) -> None:
    sites = [part for part in identity.parts[:-1] if re.search(find.SITES, part)][:1]
    mapping.table |= {"site": Guess(sites[0], "named like a site")} if sites else {}
    repeats, parts = identity.repeats, [part for part in identity.parts if part not in sites]
    once = f"but {repeats} rows repeat one in the same year" if repeats else "each at most once a year"
    mapping.table["id"] = Guess(parts, f"{identity.number.max() + 1} individuals, {once}")


def _as_transitions(
    mapping: Mapping,
    columns: Columns,
    identity: Identity | None,
    fate: str | None,
    size: Floats,
    next_size: str,
    entries: Mask,
) -> None:
    if identity and not identity.repeats:
        name_individuals(mapping, identity)
    elif identity:
        repeated = f"{identity.repeats} rows repeat a {identity.parts[-1]} in one year"
        mapping.questions.append(f"{repeated}, so no 'id' is set. Are they copies?")
    elif sites := columns.named(find.SITES, numeric=False):
        mapping.table["site"] = Guess(sites[0], "named like a site")
        columns.take(sites[0])
    if fate:
        mapping.table["fate"] = Guess(fate, f"each row has the size a year later, in '{next_size}'")
        measured = np.nan_to_num(columns.numbers[next_size]) != 0
        explain_codes(mapping, columns.records, fate, measured, measured)
    else:
        mapping.table["fate"] = Guess(None, f"the column that says who survived: one of {columns.choices()}")
    _choose_newcomers(mapping, columns, entries, entries, columns.numbers[next_size], int((~np.isnan(size)).sum()))
    mapping.counts_recruits = bool(entries.any())


def _as_censuses(
    mapping: Mapping,
    columns: Columns,
    identity: Identity | None,
    lives: Lives | None,
    fate: str | None,
    size_guess: Guess,
    next_size: str | None,
) -> None:
    if identity is None or lives is None:
        wanted = f"the columns that name an individual, as [plot, tag], from {columns.choices()}"
        mapping.table["id"] = Guess(None, wanted)
        if fate:
            mapping.table["alive"] = Guess(fate, "named like a fate")
        else:
            mapping.table["absent"] = Guess("dead", "no column of fates")
        return
    name_individuals(mapping, identity)
    records, name = columns.records, str(size_guess.value)
    size = columns.numbers.get(name, np.ones(len(lives.year)))
    measured = np.nan_to_num(size) != 0
    # Not any later year, when the tag may be on another individual.
    goes_on = lives.a_year_later(measured.astype(float)) == 1
    zeros = (size == 0) & (lives.year < lives.year.max())
    texts = cell_texts(records, name)[1] if size_guess.value else []
    worded = any(meaning_of(text, Table(), short=False) == "dead" for text in texts)
    if fate:
        explain_codes(mapping, records, fate, measured, goes_on)
        place_fate(mapping, columns, lives, fate, size, next_size)
    elif worded or (zeros.any() and goes_on[zeros].mean() < 0.05):
        evidence = "it has the word dead" if worded else f"{zeros.sum()} sizes of 0 each end a life"
        mapping.table["alive"] = Guess(name, evidence)
    else:
        mapping.table["absent"] = Guess("dead", "no column of fates, so one that is never recorded again has died")
    first = ~np.isnan(size) & (lives.year == lives.extreme(~np.isnan(size), "min"))
    _choose_newcomers(mapping, columns, first, first & (lives.year > lives.year.min()), size, int(measured.sum()))
    mapping.counts_recruits = _has_newcomers(lives)


def _choose_newcomers(
    mapping: Mapping, columns: Columns, first: Mask, newcomers: Mask, size: Floats, rows: int
) -> None:
    if (mark := find.find_newcomer_mark(columns, first, size)) is None:
        return
    columns.take(mark)
    marked = columns.numbers[mark] == 1
    found = f"{mark} marks {(marked & newcomers).sum()} of the {newcomers.sum()} newcomers"
    if (newcomers & (columns.numbers[mark] != 1)).sum() > WORTH_ASKING * rows:
        choice = f"Write {mark} if the rest were overlooked before, or null if they are recruits too"
        mapping.table["new"] = Guess(None, f"{found}. {choice}")
    else:
        mapping.table["new"] = Guess(mark, found)


def _choose_offspring(mapping: Mapping, columns: Columns, measured: Mask, fate: str | None) -> None:
    whole = filter(columns.whole, columns.named(find.OFFSPRING, unless=f"{find.SIZES}|{find.NEXT}"))
    names = [name for name in whole if np.nanmin(columns.numbers[name]) >= 0 < np.nanmax(columns.numbers[name])]
    if not names:
        if not mapping.counts_recruits:
            mapping.offspring = Guess(None, f"the column that counts offspring: one of {columns.choices()}")
        return
    name = max(names, key=lambda name: columns.distinct(name) > 2)  # a count, before a yes or no
    columns.take(name)
    counts = columns.numbers[name]
    others = f"; {', '.join(other for other in names if other != name)} would also do" if names[1:] else ""
    span = f"from {np.nanmin(counts):g} to {np.nanmax(counts):g}"
    mapping.offspring = Guess(name, f"named like offspring, and counts {span}{others}")
    if fate in columns.numbers and not mapping.counts_recruits:
        died = columns.numbers[str(fate)] == 0
        mapping.survivors_breed = bool(died.any() and np.isnan(counts[died]).all())
        measured = measured & ~(died & mapping.survivors_breed)
    if blanks := int(np.isnan(counts[measured]).sum()):
        if (counts == 0).any():
            mapping.table["blanks"] = Guess({name: "unknown"}, f"{blanks} are blank, while other rows say 0")
        elif look_like_zeros(counts[measured]) and mapping.counts_recruits:
            mapping.table["blanks"] = Guess({name: "zero"}, f"{blanks} are blank, and no count is 0")
        else:
            choice = f"{{{name}: zero}} or {{{name}: unknown}}"
            mapping.table["blanks"] = Guess(None, f"{blanks} counts are blank and none is 0: {choice}")


def _read(mapping: Mapping, records: Records) -> Records:
    """Build the lives as proposed, and ask about tags that come back if they would change the answer."""
    if "layout" not in mapping.table:
        return prepare(records, mapping.as_table())
    try:
        lives = prepare(records, mapping.as_table())
    except InputError:
        lives = prepare(records, mapping.as_table(reused="never"))
        again = prepare(records, mapping.as_table(reused="after_death"))
        back = int((again.numbers("survived") == 0).sum() - (lives.numbers("survived") == 0).sum())
        found = f"{back or 'some'} tags are alive after a death"
        mapping.table["reused"] = Guess("never", f"{found}, too few to matter")
        if back > WORTH_ASKING * len(lives.rows):
            mapping.table["reused"] = Guess(None, f"{found}: {REUSE_CHOICES}")
        return again
    if any(doubt.check == "tags_used_again" for doubt in lives.doubts):
        mapping.table["reused"] = Guess(None, f"many come back far smaller after an absence: {REUSE_CHOICES}")
    return lives


def ask_about_the_lost(mapping: Mapping, lives: Records) -> None:
    """And pass on any doubts about the lives."""
    assert lives.ledger is not None
    mapping.questions += [*lives.notes, *(doubt.message for doubt in lives.doubts if doubt.check != "tags_used_again")]
    paired = lives.numbers("next_census") == 1
    lost, followed = int(lives.ledger["lost"].sum()), int((paired & lives.ledger["there"].to_numpy()).sum())
    if "absent" not in mapping.table and not (lives.numbers("survived") == 0).any():
        mapping.table["absent"] = Guess("dead", "no death is recorded, so one that is never recorded again has died")
    elif "absent" not in mapping.table and lost > WORTH_ASKING * followed:
        found = f"{lost} individuals ({lost / followed:.1%} a year) are never found again"
        mapping.table["absent"] = Guess(None, f"{found}: dead if they died, or unknown to leave them out")


def _try_reading(mapping: Mapping, records: Records) -> None:
    """What is still in doubt shows only once the lives are built."""
    if any(own.value is None and key not in ("new", "blanks", "offspring") for key, own in mapping.guesses.items()):
        return
    try:
        lives = _read(mapping, records)
    except InputError as error:
        mapping.questions.append(str(error))
        return
    ask_about_the_lost(mapping, lives)
    paired, recruit = lives.numbers("next_census") == 1, lives.numbers("recruit") == 1
    mapping.counts_recruits = bool(recruit.any())
    sizes = pd.Series(lives.numbers("next_size")[recruit]).dropna().unique()
    mapping.recruit_size = sizes[0] if len(sizes) == 1 else None
    if mapping.counts_recruits and mapping.offspring and (name := mapping.offspring.value):
        year, counts = lives.numbers(lives.year_column), lives.numbers(str(name))
        if barren := sorted((set(year[recruit]) & set(year[counts == 0])) - set(year[paired & (counts > 0)])):
            note = f"{barren[0]:.0f} has recruits but no {name}, so they are set against individuals."
            mapping.questions.append(note)
            mapping.offspring = None
            mapping.table.pop("blanks", None)
    elif not mapping.counts_recruits and mapping.offspring is None:
        mapping.offspring = Guess(None, "no recruit is recorded, so name the column that counts offspring")
    if lives.has("survived"):
        steps = len(np.unique(lives.numbers(lives.year_column)[~np.isnan(lives.numbers("survived"))]))
        mapping.years_vary = steps >= FEWEST_YEARS
    if not mapping.years_vary:
        mapping.questions.append("So few censuses cannot show good and bad years, so all years are taken as alike.")
    find_needs(mapping, lives)
