"""Propose a layout: a row for each transition, or for each census; and who is alive and who is new in it."""

import re

import numpy as np

from vitalaxes.aliases import Floats, Mask
from vitalaxes.errors import InputError
from vitalaxes.records.lives.fate_words import USUAL_WORDS, cell_texts
from vitalaxes.records.lives.fates import zeros_stand_for_absence
from vitalaxes.scaffold.reading import columns as find
from vitalaxes.scaffold.reading.columns import Identity, Lives
from vitalaxes.scaffold.reading.fates import (
    ask_about_signs,
    explain_codes,
    find_flags,
    find_presence,
    place_fate,
    presence_column,
)
from vitalaxes.scaffold.reading.guesses import Guess, Mapping
from vitalaxes.scaffold.reading.proposal import Proposal
from vitalaxes.scaffold.reading.trial import WORTH_ASKING

NEVER_AGAIN = 0.98  # individuals for each row
NO_FATES = Guess("dead", "no column of fates, so one that is never recorded again has died")


def leave_step_open(mapping: Mapping) -> None:
    """Transitions that start some years apart may each span one year, or all of them."""
    if step := mapping.table.pop("every", None):
        note = f"Each row is taken to span one year. If it spans {step.value}, add 'every: {step.value}'."
        mapping.questions.append(note)


def name_individuals(mapping: Mapping, identity: Identity) -> None:
    sites = [part for part in identity.parts[:-1] if re.search(find.SITES, part)][:1]
    mapping.table |= {"site": Guess(sites[0], "named like a site")} if sites else {}
    repeats, parts = identity.repeats, [part for part in identity.parts if part not in sites]
    once = f"but {repeats} rows repeat one in the same year" if repeats else "each at most once a year"
    mapping.table["id"] = Guess(parts, f"{identity.number.max() + 1} individuals, {once}")
    if identity.moves_among:
        mapping.table["plot"] = Guess(identity.moves_among, "some individuals move, so it is no part of their id")


def _has_newcomers(proposal: Proposal) -> bool:
    if proposal.lives is None:
        return False
    first = proposal.lives.extreme(np.nan_to_num(proposal.size) != 0, "min")
    return bool((first > np.nanmin(first, initial=np.inf)).any())


def are_transitions(proposal: Proposal) -> bool:
    """Rows with a next size are read as censuses only if newcomers show as first rows, and have no others."""
    if not proposal.next_size:
        return False
    entries = np.isnan(proposal.size) & ~np.isnan(proposal.columns.numbers[proposal.next_size])
    unfollowed = not proposal.identity or proposal.identity.repeats
    return bool(entries.any() or proposal.young_size or unfollowed or not _has_newcomers(proposal))


def as_transitions(proposal: Proposal) -> None:
    """Propose the keys of a file with a row for each transition."""
    mapping, columns, later = proposal.mapping, proposal.columns, proposal.columns.numbers[str(proposal.next_size)]
    leave_step_open(mapping)
    if not mapping.known("year") and not _may_have_years(proposal):
        mapping.table["year"] = Guess("year", "all rows are taken as one step")
        mapping.computed |= {} if columns.whole("year") else {"year": Guess("1", "no column has one")}
        columns.take("year")
    _name_transitions(proposal)
    measured = np.nan_to_num(later) != 0
    proposal.fate = find.find_fate_column(columns) or presence_column(columns, measured)
    columns.take(proposal.fate)
    if proposal.fate:
        mapping.table["fate"] = Guess(proposal.fate, f"each row has the size a year later, in '{proposal.next_size}'")
        explain_codes(mapping, columns.records, proposal.fate, measured, measured, measured)
    else:
        mapping.table["fate"] = Guess(proposal.next_size, "no column of fates, so one with no next size has died")
        mapping.table["absent"] = NO_FATES
    entries = np.isnan(proposal.size) & ~np.isnan(later)
    _choose_newcomers(proposal, entries, entries, later)
    mapping.counts_recruits = bool(entries.any())


def _may_have_years(proposal: Proposal) -> bool:
    columns = proposal.columns
    calendar = [name for name in columns.left if columns.whole(name) and np.nanmin(columns.numbers[name]) >= 1800]
    return any(
        columns.distinct(name) > 1
        for name in [*calendar, *columns.named(f"{find.CENSUS_NUMBERS}|date|season|yr|year", numeric=False)]
    )


def _name_transitions(proposal: Proposal) -> None:
    mapping, columns = proposal.mapping, proposal.columns
    identity = proposal.identity and find.with_subplots(columns, proposal.identity, proposal.year)
    if identity and identity.repeats <= WORTH_ASKING * len(proposal.year):
        name_individuals(mapping, identity)
        columns.take(*identity.parts)
        if identity.repeats or identity is not proposal.identity:
            mapping.table["shared_tags"] = Guess(True, "the id only tells who is new, and who has come back")
    elif identity:
        repeated = f"{identity.repeats} rows repeat a {identity.parts[-1]} in one year"
        mapping.questions.append(f"{repeated}, so no 'id' is set. Are they copies?")
    elif sites := columns.named(find.SITES, numeric=False):
        mapping.table["site"] = Guess(sites[0], "named like a site")
        columns.take(sites[0])


def as_censuses(proposal: Proposal) -> None:
    """Propose the keys of a file with a row, or a column, for each census."""
    mapping, columns, lives, size = proposal.mapping, proposal.columns, proposal.lives, proposal.size
    mapping.table.pop("next_year", None)
    proposal.young_size = None
    if proposal.identity is None or lives is None:
        wanted = f"the columns that name an individual, as [plot, tag], from {columns.choices()}"
        mapping.table["id"] = Guess(None, wanted)
        proposal.fate = find.find_fate_column(columns)
        key, guess = ("alive", Guess(proposal.fate, "named like a fate")) if proposal.fate else ("absent", NO_FATES)
        mapping.table[key] = guess
        columns.take(proposal.fate)
        return
    if proposal.identity.number.max() + 1 > NEVER_AGAIN * len(proposal.year) and not proposal.next_size:
        cause = "hardly any individual is recorded twice, and no row has a later size, so none can be followed"
        raise InputError(f"{proposal.records.source}: {cause}. Does '{proposal.identity.parts[-1]}' name them?")
    name_individuals(mapping, proposal.identity)
    _find_fates(proposal, lives)
    first = ~np.isnan(size) & (lives.year == lives.extreme(~np.isnan(size), "min"))
    # A newcomer under a tag that is used again has earlier rows, but none of the census before.
    before = Lives(lives.number, lives.year, -lives.step).a_year_later(size)
    _choose_newcomers(proposal, ~np.isnan(size) & np.isnan(before), first & (lives.year > lives.year.min()), size)
    mapping.counts_recruits = _has_newcomers(proposal)


def _find_fates(proposal: Proposal, lives: Lives) -> None:
    mapping, columns, name = proposal.mapping, proposal.columns, str(proposal.size_guess.used)
    measured = np.nan_to_num(proposal.size) != 0
    # Not any later year, when the tag may be on another individual.
    goes_on = lives.a_year_later(measured.astype(float)) == 1
    find_flags(mapping, columns, measured, goes_on)
    proposal.fate = find.find_fate_column(columns, lives)
    columns.take(proposal.fate)
    zeros = (proposal.size == 0) & (lives.year < lives.year.max())
    comes_back = (lives.extreme(measured, "max") > lives.year)[zeros].any()
    texts = cell_texts(columns.records, name)[1] if proposal.size_guess.used else []
    worded = any(USUAL_WORDS.get(text) == "dead" for text in texts)
    if proposal.fate:
        seen_before = lives.extreme(measured, "min") < lives.year
        explain_codes(mapping, columns.records, proposal.fate, measured, goes_on, seen_before)
        place_fate(mapping, columns, lives, proposal.fate, proposal.size, proposal.next_size)
    elif "dead" in (mapping.known("flags") or {}) or (texts and ask_about_signs(mapping, columns, name, goes_on)):
        return
    elif worded or (zeros.any() and not comes_back):
        evidence = "it has the word dead" if worded else f"{zeros.sum()} sizes of 0 each end a life"
        mapping.table["alive"] = Guess(name, evidence)
    else:
        mapping.table["absent"] = NO_FATES
        find_presence(mapping, columns, measured)
        censuses = (lives.year - np.nanmin(lives.year)) // lives.step
        verdict = zeros_stand_for_absence(lives.number, censuses, measured, proposal.size == 0)
        if "flags" not in mapping.table and verdict != "ok":
            mapping.table["flags"] = Guess({"not_found": f"{name} == 0"}, "lives end in a size of 0")


def _choose_newcomers(proposal: Proposal, first: Mask, newcomers: Mask, size: Floats) -> None:
    if (mark := find.find_newcomer_mark(proposal.columns, first, size)) is None:
        return
    proposal.columns.take(mark)
    marked = proposal.columns.numbers[mark] > 0
    found = f"{mark} marks {(marked & newcomers).sum()} of the {newcomers.sum()} newcomers"
    if (newcomers & ~marked).sum() > WORTH_ASKING * np.sum(np.nan_to_num(proposal.size) != 0):
        choice = f"Write {mark} if the rest were overlooked before, or null if they are recruits too"
        proposal.mapping.table["new"] = Guess(None, f"{found}. {choice}")
        proposal.mapping.set_aside(mark)
    else:
        proposal.mapping.table["new"] = Guess(mark, found)
