"""Propose how to read a census file. What would change the answer, and the file cannot settle, is left as a TODO."""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from vitalaxes.aliases import Floats, Mask
from vitalaxes.errors import InputError
from vitalaxes.io.cells import fold
from vitalaxes.records.doubts.followed import Finding
from vitalaxes.records.lives.fate_words import cell_texts, meaning_of
from vitalaxes.records.missing_codes import codes_among
from vitalaxes.records.table import Records
from vitalaxes.scaffold.needs import find_needs
from vitalaxes.scaffold.reading import columns as find
from vitalaxes.scaffold.reading import offspring, trial
from vitalaxes.scaffold.reading.columns import Columns, Identity, Lives
from vitalaxes.scaffold.reading.fates import explain_codes, find_flags, find_presence, place_fate
from vitalaxes.scaffold.reading.guesses import Guess, Mapping
from vitalaxes.scaffold.reading.scales import scale_sizes
from vitalaxes.scaffold.reading.sizes import find_sizes
from vitalaxes.scaffold.reading.trial import WORTH_ASKING
from vitalaxes.scaffold.reading.wide import in_long_form
from vitalaxes.spec.data import Table
from vitalaxes.spec.vital_rate import SIZE

CENSUS_NUMBERS = r"census|time|period|occasion|interval|step|transition|date|season|yr|year"
OPTIONAL = ("new", "blanks", "where", "offspring")  # the lives can be built while these are open
NEVER_AGAIN = 0.98  # individuals for each row
NO_FATES = Guess("dead", "no column of fates, so one that is never recorded again has died")
NO_RECRUITS = (
    "With no recruit and no count of offspring, the records cannot say whether the population grows or persists. The "
    "study fits survival and growth alone."
)


def how_it_is_saved(records: Records) -> dict[str, Guess]:
    """What had to be detected, so that a run need not."""
    keys = {"encoding": Guess(records.guessed_encoding, "it is not UTF-8")} if records.guessed_encoding else {}
    return keys | ({"decimal": Guess(",", "as in its numbers")} if records.decimals_seen == {","} else {})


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


@dataclass
class Proposal:
    """The steps of a proposal, which each take some columns and add to the `mapping`."""

    records: Records  # as the file has them
    columns: Columns
    mapping: Mapping
    year: Floats
    identity: Identity | None = None
    lives: Lives | None = None
    size_guess: Guess = Guess(None, "")  # noqa: RUF009 (it is frozen)
    next_size: str | None = None
    young_size: str | None = None
    fate: str | None = None

    @property
    def size(self) -> Floats:
        return self.columns.numbers.get(str(self.size_guess.used), np.ones(len(self.year)))

    def find_years(self) -> None:
        columns, table = self.columns, self.mapping.table
        table["year"], next_year = find.find_years(columns)
        columns.take(str(table["year"].value), next_year)
        self.year = columns.numbers.get(str(table["year"].value), self.year)
        if next_year and np.isnan(self.year).any():
            table["next_year"] = Guess(next_year, f"{np.isnan(self.year).sum()} rows have only this year")
            self.year = np.where(np.isnan(self.year), columns.numbers[next_year] - 1, self.year)

    def find_individuals(self) -> None:
        self.identity = find.find_identity(self.columns, self.year) if self.mapping.known("year") else None
        self.mapping.table |= find.find_step(self.year, self.identity.number if self.identity else None)
        if self.identity:
            self.columns.take(*self.identity.parts)
            self.lives = Lives(self.identity.number, self.year, self.mapping.known("every") or 1)

    def find_sizes(self) -> None:
        self.young_size = next(
            iter(self.columns.named(f"(recruit|seedling|young|offspring|lamb).*({find.SIZES})")), None
        )
        self.columns.take(self.young_size)
        self.size_guess, self.next_size = find_sizes(self.columns, self.lives)
        self.columns.take(str(self.size_guess.used), self.next_size)
        self._blank_codes(str(self.size_guess.used), self.next_size)

    def _blank_codes(self, *names: str | None) -> None:
        for name in [name for name in names if name and name in self.columns.numbers]:
            values = self.columns.numbers[name]
            if codes := codes_among(values):
                self.columns.numbers[name] = others = np.where(np.isin(values, codes), np.nan, values)
                evidence = f"the other values of {name} are from {np.nanmin(others):g} to {np.nanmax(others):g}"
                self.mapping.add_to(
                    "missing", {name: [int(code) if code % 1 == 0 else code for code in codes]}, evidence
                )

    def _has_newcomers(self) -> bool:
        if self.lives is None:
            return False
        first = self.lives.extreme(~np.isnan(self.size), "min")
        return bool((first > np.nanmin(first, initial=np.inf)).any())

    def are_transitions(self) -> bool:
        """Rows with a next size are read as censuses only if newcomers show as first rows, and have no others."""
        if not self.next_size:
            return False
        entries = np.isnan(self.size) & ~np.isnan(self.columns.numbers[self.next_size])
        unfollowed = not self.identity or self.identity.repeats
        return bool(entries.any() or self.young_size or unfollowed or not self._has_newcomers())

    def as_transitions(self) -> None:
        mapping, columns, later = self.mapping, self.columns, self.columns.numbers[str(self.next_size)]
        leave_step_open(mapping)
        if not mapping.known("year") and not self._may_have_years():
            mapping.table["year"] = Guess("year", "all rows are taken as one step")
            mapping.computed |= {} if columns.whole("year") else {"year": Guess("1", "no column has one")}
            columns.take("year")
        self._name_transitions()
        self.fate = find.find_fate_column(columns)
        columns.take(self.fate)
        if self.fate:
            mapping.table["fate"] = Guess(self.fate, f"each row has the size a year later, in '{self.next_size}'")
            measured = np.nan_to_num(later) != 0
            explain_codes(mapping, columns.records, self.fate, measured, measured)
        else:
            mapping.table["fate"] = Guess(None, f"the column that says who survived: one of {columns.choices()}")
        entries = np.isnan(self.size) & ~np.isnan(later)
        self._choose_newcomers(entries, entries, later)
        mapping.counts_recruits = bool(entries.any())

    def _may_have_years(self) -> bool:
        columns = self.columns
        calendar = [name for name in columns.left if columns.whole(name) and np.nanmin(columns.numbers[name]) >= 1800]
        return any(columns.distinct(name) > 1 for name in [*calendar, *columns.named(CENSUS_NUMBERS, numeric=False)])

    def _name_transitions(self) -> None:
        mapping, columns = self.mapping, self.columns
        identity = self.identity and find.with_subplots(columns, self.identity, self.year)
        if identity and identity.repeats <= WORTH_ASKING * len(self.year):
            name_individuals(mapping, identity)
            columns.take(*identity.parts)
            if identity.repeats or identity is not self.identity:
                mapping.table["shared_tags"] = Guess(True, "the id only tells who is new, and who has come back")
        elif identity:
            repeated = f"{identity.repeats} rows repeat a {identity.parts[-1]} in one year"
            mapping.questions.append(f"{repeated}, so no 'id' is set. Are they copies?")
        elif sites := columns.named(find.SITES, numeric=False):
            mapping.table["site"] = Guess(sites[0], "named like a site")
            columns.take(sites[0])

    def as_censuses(self) -> None:
        mapping, columns, lives, size = self.mapping, self.columns, self.lives, self.size
        mapping.table.pop("next_year", None)
        self.young_size = None
        if self.identity is None or lives is None:
            wanted = f"the columns that name an individual, as [plot, tag], from {columns.choices()}"
            mapping.table["id"] = Guess(None, wanted)
            self.fate = find.find_fate_column(columns)
            key, guess = ("alive", Guess(self.fate, "named like a fate")) if self.fate else ("absent", NO_FATES)
            mapping.table[key] = guess
            return
        if self.identity.number.max() + 1 > NEVER_AGAIN * len(self.year) and not self.next_size:
            cause = "hardly any individual is recorded twice, and no row has a later size, so none can be followed"
            raise InputError(f"{self.records.source}: {cause}. Does '{self.identity.parts[-1]}' name them?")
        name_individuals(mapping, self.identity)
        self._find_fates(lives)
        first = ~np.isnan(size) & (lives.year == lives.extreme(~np.isnan(size), "min"))
        self._choose_newcomers(first, first & (lives.year > lives.year.min()), size)
        mapping.counts_recruits = self._has_newcomers()

    def _find_fates(self, lives: Lives) -> None:
        mapping, columns, name = self.mapping, self.columns, str(self.size_guess.used)
        measured = np.nan_to_num(self.size) != 0
        # Not any later year, when the tag may be on another individual.
        goes_on = lives.a_year_later(measured.astype(float)) == 1
        find_flags(mapping, columns, measured, goes_on)
        self.fate = find.find_fate_column(columns, lives)
        columns.take(self.fate)
        zeros = (self.size == 0) & (lives.year < lives.year.max())
        texts = cell_texts(columns.records, name)[1] if self.size_guess.used else []
        worded = any(meaning_of(text, Table(), short=False) == "dead" for text in texts)
        if self.fate:
            explain_codes(mapping, columns.records, self.fate, measured, goes_on)
            place_fate(mapping, columns, lives, self.fate, self.size, self.next_size)
        elif "dead" in (mapping.known("flags") or {}):
            return
        elif worded or (zeros.any() and goes_on[zeros].mean() < 0.05):
            evidence = "it has the word dead" if worded else f"{zeros.sum()} sizes of 0 each end a life"
            mapping.table["alive"] = Guess(name, evidence)
        else:
            mapping.table["absent"] = NO_FATES
            find_presence(mapping, columns, measured)

    def _choose_newcomers(self, first: Mask, newcomers: Mask, size: Floats) -> None:
        if (mark := find.find_newcomer_mark(self.columns, first, size)) is None:
            return
        self.columns.take(mark)
        marked = self.columns.numbers[mark] > 0
        found = f"{mark} marks {(marked & newcomers).sum()} of the {newcomers.sum()} newcomers"
        if (newcomers & ~marked).sum() > WORTH_ASKING * np.sum(np.nan_to_num(self.size) != 0):
            choice = f"Write {mark} if the rest were overlooked before, or null if they are recruits too"
            self.mapping.table["new"] = Guess(None, f"{found}. {choice}")
            self.mapping.set_aside(mark)
        else:
            self.mapping.table["new"] = Guess(mark, found)

    def scale_sizes(self) -> None:
        scale_sizes(self.mapping, self.columns, self.lives, self.size_guess, self.next_size, self.young_size)

    def take_offspring(self, guess: Guess | None) -> None:
        if guess:
            self._blank_codes(str(guess.used))
            offspring.take_offspring(self.mapping, self.columns, guess, self.size, self.year, self.fate)

    def _heed(self, found: Finding) -> None:
        """Ask about what a column knows, and go on as if the answer were yes."""
        if found.kind == "offspring":
            choice = f"Write {{formula}} if it does. If not, run init again with --leave-out {found.column}"
            self.take_offspring(Guess(None, f"{found.text} {choice}", found.column))
        else:
            trial.ask_about(self.mapping, found)
            self.scale_sizes()  # without those that are now assumed not to be there
        self.columns.take(found.column)

    def try_reading(self) -> Records | None:
        """Build the lives, until no column that is left out knows better. None if they cannot be built yet."""
        mapping = self.mapping
        heeded: set[str] = set()
        if any(guess.used is None and key not in OPTIONAL for key, guess in mapping.guesses.items()):
            return None
        while True:
            try:
                lives = trial.read_lives(mapping, self.records)
            except InputError as error:
                mapping.questions.append(str(error))
                return None
            findings = trial.findings_of(mapping, lives)
            fresh = [found for found in findings if found.kind not in {"groups", *heeded}]
            if not fresh:
                trial.ask_about_groups(mapping, findings)
                self.columns.take(*(mapping.known("unused") or []))
                return lives
            # Who is there comes first, since all else is judged by it. Of several counts, a yes or no comes last.
            found = min(fresh, key=lambda own: (own.kind == "offspring", self._is_yes_or_no(own)))
            heeded.add(found.kind)
            self._heed(found)

    def _is_yes_or_no(self, found: Finding) -> bool:
        return found.kind == "offspring" and self.columns.distinct(found.column) <= 2

    def choose_model(self, lives: Records) -> None:
        mapping = self.mapping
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
    if not wide and proposal.are_transitions():
        proposal.as_transitions()
    else:
        mapping.table["layout"] = Guess("yearly", "a row for each individual and year")
        if wide:
            mapping.table["layout"] = Guess("wide", "columns named by year")
            mapping.table["wide"] = Guess(wide, "three or more columns to each pattern")
        proposal.as_censuses()
    proposal.scale_sizes()
    proposal.take_offspring(offspring.by_name(columns))
    if lives := proposal.try_reading():
        proposal.choose_model(lives)
    mapping.unused = columns.left
    return mapping
