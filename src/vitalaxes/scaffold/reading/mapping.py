"""Propose how to read a census file. What would change the answer, and the file cannot settle, is left as a TODO."""

from collections.abc import Collection

import numpy as np

from vitalaxes.errors import InputError
from vitalaxes.io.cells import fold
from vitalaxes.records.doubts.followed import Finding
from vitalaxes.records.table import Records
from vitalaxes.scaffold.needs import find_needs
from vitalaxes.scaffold.reading import offspring, trial
from vitalaxes.scaffold.reading.columns import Columns
from vitalaxes.scaffold.reading.guesses import Guess, Mapping
from vitalaxes.scaffold.reading.layouts import are_transitions, as_censuses, as_transitions
from vitalaxes.scaffold.reading.proposal import Proposal
from vitalaxes.scaffold.reading.wide import in_long_form
from vitalaxes.spec.vital_rate import SIZE

OPTIONAL = ("new", "blanks", "where", "offspring")  # the lives can be built while these are open
NO_RECRUITS = (
    "With no recruit and no count of offspring, the records cannot say whether the population grows or persists. The "
    "study fits survival and growth alone."
)


def how_it_is_saved(records: Records) -> dict[str, Guess]:
    """What had to be detected, so that a run need not."""
    keys = {"encoding": Guess(records.guessed_encoding, "it is not UTF-8")} if records.guessed_encoding else {}
    return keys | ({"decimal": Guess(",", "as in its numbers")} if records.decimals_seen == {","} else {})


def _heed(proposal: Proposal, found: Finding) -> None:
    """Ask about what a column knows, and go on as if the answer were yes."""
    if found.kind == "offspring":
        choice = f"Write {{formula}} if it does. If not, run init again with --leave-out {found.column}"
        proposal.take_offspring(Guess(None, f"{found.text} {choice}", found.column))
    else:
        trial.ask_about(proposal.mapping, found)
        proposal.scale_sizes()  # without those that are now assumed not to be there
    proposal.columns.take(found.column)


def try_reading(proposal: Proposal) -> Records | None:
    """Build the lives, until no column that is left out knows better. None if they cannot be built yet."""
    mapping = proposal.mapping
    heeded: set[str] = set()
    if any(guess.used is None and key not in OPTIONAL for key, guess in mapping.guesses.items()):
        return None
    while True:
        try:
            lives = trial.read_lives(mapping, proposal.records)
        except InputError as error:
            mapping.questions.append(str(error))
            return None
        findings = trial.findings_of(mapping, lives)
        fresh = [found for found in findings if found.kind not in {"groups", *heeded}]
        if not fresh:
            trial.ask_about_groups(mapping, findings)
            proposal.columns.take(*(mapping.known("unused") or []))
            return lives
        # Who is there comes first, since all else is judged by it. Of several counts, a yes or no comes last.
        found = min(fresh, key=lambda own: (own.kind == "offspring", _is_yes_or_no(proposal, own)))
        heeded.add(found.kind)
        _heed(proposal, found)


def _is_yes_or_no(proposal: Proposal, found: Finding) -> bool:
    return found.kind == "offspring" and proposal.columns.distinct(found.column) <= 2


def choose_model(proposal: Proposal, lives: Records) -> None:
    """Ask about the lost, and settle what the model needs."""
    mapping = proposal.mapping
    trial.ask_about_the_lost(mapping, lives)
    trial.describe_lives(mapping, lives)
    if mapping.counts_recruits and mapping.offspring:
        offspring.drop_if_barren(mapping, lives)
    if mapping.counts_recruits and not mapping.offspring:
        offspring.weigh_parents(mapping, lives)
    if not mapping.counts_recruits and not mapping.offspring:
        mapping.questions.append(NO_RECRUITS)
    if mapping.computed[SIZE].value is None:  # what suits the assumed measure may not suit the chosen one
        mapping.recruit_size = None
    else:
        find_needs(mapping, lives)


def propose(records: Records, left_out: Collection[str] = ()) -> Mapping:
    """`left_out` are the columns that the user says are of no use."""
    mapping, (rows, wide) = Mapping(how_it_is_saved(records)), in_long_form(records)
    columns = Columns(rows, left_out)
    proposal = Proposal(records, columns, mapping, np.zeros(len(rows.rows)))
    for name in left_out:
        mapping.set_aside(fold(str(rows.column(name).name)))
    if wide:
        mapping.table["year"], proposal.year = Guess("year", "from the names of the columns"), columns.numbers["year"]
        columns.take("year")
    else:
        proposal.find_years()
    proposal.find_individuals()
    proposal.find_sizes()
    if not wide and are_transitions(proposal):
        as_transitions(proposal)
    else:
        mapping.table["layout"] = Guess("yearly", "a row for each individual and year")
        if wide:
            mapping.table["layout"] = Guess("wide", "columns named by year")
            mapping.table["wide"] = Guess(wide, "three or more columns to each pattern")
        as_censuses(proposal)
    proposal.scale_sizes()
    proposal.take_offspring(offspring.by_name(columns))
    if lives := try_reading(proposal):
        choose_model(proposal, lives)
    mapping.unused = columns.left
    return mapping
