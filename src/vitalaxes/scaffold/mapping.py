"""Propose how to read a census file. What would change the answer, and the file cannot settle, is left as a TODO."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from vitalaxes.aliases import Floats, Mask
from vitalaxes.data.blanks import look_like_zeros
from vitalaxes.data.cells import fold
from vitalaxes.data.fates import as_status, cell_texts, forward_evidence, meaning_of, read_meanings
from vitalaxes.data.layouts import lengthen
from vitalaxes.data.records import Records
from vitalaxes.data.tables import prepare
from vitalaxes.data.tags import Histories, risen
from vitalaxes.errors import InputError
from vitalaxes.scaffold import columns as find
from vitalaxes.scaffold.columns import Columns, Guess, Identity, Lives
from vitalaxes.spec.base import validated
from vitalaxes.spec.data import Table

# A choice that moves the yearly growth by less than this is made without asking.
WORTH_ASKING = 0.005
SQUARE_ROOT_GAIN, FEWEST_FOR_A_SCALE = 0.03, 200


@dataclass
class Mapping:
    """`table` and `computed` are the table's keys and new columns. The rest shapes the model."""

    table: dict[str, Guess] = field(default_factory=dict)
    computed: dict[str, Guess] = field(default_factory=dict)
    size_label: str = "Size"
    offspring: Guess | None = None
    survivors_breed: bool = False
    counts_recruits: bool = True
    recruit_size: float | None = None  # where all recruits have the same
    questions: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)

    @property
    def guesses(self) -> dict[str, Guess]:
        return self.table | self.computed | ({"offspring": self.offspring} if self.offspring else {})

    def known(self, key: str) -> Any:
        return self.table[key].value if key in self.table else None

    def as_table(self, **changes: Any) -> Table:
        """With what is still open left out."""
        keys = {key: guess.value for key, guess in self.table.items() if guess.value is not None}
        computed = {key: guess.value for key, guess in self.computed.items() if guess.value is not None}
        return validated(Table, keys | {"columns": computed} | changes, "init")


def _wide_columns(names: list[str]) -> dict[str, str]:
    """Names that differ only in a year, three or more to a pattern."""
    patterns = [re.sub(r"(?<!\d)(19|20)\d\d(?!\d)", "{year}", name, count=1) for name in names]
    found = [pattern for pattern in dict.fromkeys(patterns) if "{year}" in pattern and patterns.count(pattern) >= 3]
    return {fold(pattern.replace("{year}", "")) or "measured_size": pattern.strip("_") for pattern in found}


def propose(records: Records) -> Mapping:
    mapping, rows = Mapping(), records
    if wide := _wide_columns([fold(str(name)) for name in records.rows]):
        rows = lengthen(records, Table(layout="wide", wide=wide, id=["id"], absent="dead"))
    columns = Columns(rows)
    year_guess, next_year = (Guess("year", "from the names of the columns"), None) if wide else find.find_years(columns)
    mapping.table["year"] = year_guess
    columns.take(str(year_guess.value), next_year)
    year = columns.numbers.get(str(year_guess.value), np.zeros(len(rows.rows)))
    if next_year and np.isnan(year).any():
        mapping.table["next_year"] = Guess(next_year, f"{np.isnan(year).sum()} rows have only this year")
        year = np.where(np.isnan(year), columns.numbers[next_year] - 1, year)
    identity = find.find_identity(columns, year) if year_guess.value else None
    columns.take(*(identity.parts if identity else []))
    lives = Lives(identity.number, year) if identity else None
    young = columns.named(f"(recruit|seedling|young|offspring|lamb).*({find.SIZES})")[:1]
    columns.take(*young)
    size_guess, next_size = find.find_sizes(columns, lives)
    columns.take(str(size_guess.value), next_size)
    size = columns.numbers.get(str(size_guess.value), np.ones(len(year)))
    fate = find.find_fate_column(columns)
    columns.take(fate)

    entries = np.isnan(size) & ~np.isnan(columns.numbers[next_size]) if next_size else np.zeros(len(year), dtype=bool)
    if (
        next_size
        and not wide
        and (entries.any() or young or not identity or identity.repeats or not _has_newcomers(lives))
    ):
        _as_transitions(mapping, columns, identity, fate, size, next_size, entries)
    else:
        mapping.table.pop("next_year", None)
        mapping.table["layout"] = (
            Guess("wide", "columns named by year") if wide else Guess("yearly", "a row for each individual and year")
        )
        mapping.table |= {"wide": Guess(wide, "three or more columns to each pattern")} if wide else {}
        _as_censuses(mapping, columns, identity, lives, fate, size_guess, next_size)
    _scale_sizes(
        mapping, columns, lives, size_guess, next_size, young[0] if young and "layout" not in mapping.table else None
    )
    _choose_offspring(mapping, columns, ~np.isnan(size), fate)
    _try_reading(mapping, records)
    mapping.unused = columns.left
    return mapping


def _has_newcomers(lives: Lives | None) -> bool:
    return lives is not None and bool(
        (lives.extreme(np.ones(len(lives.year), dtype=bool), "min") > np.nanmin(lives.year)).any()
    )


def _name_individuals(mapping: Mapping, identity: Identity) -> None:
    sites = [part for part in identity.parts[:-1] if re.search(find.SITES, part)][:1]
    mapping.table |= {"site": Guess(site, "named like a site") for site in sites}
    once = (
        f"but {identity.repeats} rows repeat one in the same year" if identity.repeats else "each at most once a year"
    )
    mapping.table["id"] = Guess(
        [p for p in identity.parts if p not in sites], f"{identity.number.max() + 1} individuals, {once}"
    )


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
        _name_individuals(mapping, identity)
    elif identity:
        mapping.questions.append(
            f"{identity.repeats} rows repeat a {identity.parts[-1]} in one year, so no 'id' is set. Are they copies?"
        )
    elif sites := columns.named(find.SITES, numeric=False):
        mapping.table["site"] = Guess(sites[0], "named like a site")
        columns.take(sites[0])
    if fate:
        mapping.table["fate"] = Guess(fate, f"each row has the size a year later, in '{next_size}'")
        measured = np.nan_to_num(columns.numbers[next_size]) != 0
        _explain_codes(mapping, columns.records, fate, measured, measured)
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
        mapping.table["id"] = Guess(
            None, f"the columns that name an individual, as [plot, tag], from {columns.choices()}"
        )
        mapping.table |= (
            {"alive": Guess(fate, "named like a fate")} if fate else {"absent": Guess("dead", "no column of fates")}
        )
        return
    _name_individuals(mapping, identity)
    records, name = columns.records, str(size_guess.value)
    size = columns.numbers.get(name, np.ones(len(lives.year)))
    measured = np.nan_to_num(size) != 0
    goes_on = lives.extreme(measured, "max") > lives.year
    zeros = (size == 0) & (lives.year < lives.year.max())
    worded = size_guess.value and any(
        meaning_of(t, Table(), short=False) == "dead" for t in cell_texts(records, name)[1]
    )
    if fate:
        _explain_codes(mapping, records, fate, measured, goes_on)
        _place_fate(mapping, columns, lives, fate, size, next_size)
    elif worded or (zeros.any() and goes_on[zeros].mean() < 0.05):
        mapping.table["alive"] = Guess(
            name, "it has the word dead" if worded else f"{zeros.sum()} sizes of 0 each end a life"
        )
    else:
        mapping.table["absent"] = Guess("dead", "no column of fates, so one that is never recorded again has died")
    first = ~np.isnan(size) & (lives.year == lives.extreme(~np.isnan(size), "min"))
    _choose_newcomers(mapping, columns, first, first & (lives.year > lives.year.min()), size, int(measured.sum()))
    mapping.counts_recruits = _has_newcomers(lives)


def _explain_codes(mapping: Mapping, records: Records, column: str, measured: Mask, goes_on: Mask) -> None:
    """Words that are not known, or that the rows do not bear out, get the meaning that the rows suggest."""
    positions, texts = cell_texts(records, column)
    rows = {text: positions == position for position, text in enumerate(texts)}
    usual = {text: meaning_of(text, Table()) for text in texts}
    living, dead = (
        np.any([rows[t] for t in texts if usual[t] == fate] or [positions < -1], axis=0) for fate in ("alive", "dead")
    )
    if set(texts) <= {"0", "1", "y", "n", "t", "f", "yes", "no", "true", "false"}:
        if living.any() and goes_on[living].mean() < 0.05 and (not dead.any() or goes_on[dead].mean() > 0.2):
            swapped = {
                "alive": [t for t in texts if usual[t] == "dead"],
                "dead": [t for t in texts if usual[t] == "alive"],
            }
            mapping.table["codes"] = Guess(swapped, f"none is measured again after '{swapped['dead'][0]}'")
        return
    codes: dict[str, list[str]] = {"alive": [], "dead": [], "not_found": []}
    open_words = []
    for text in texts:
        doubtful = len(text) == 1 and usual[text] == "alive" and measured[rows[text]].mean() < 0.5
        doubtful |= len(text) == 1 and usual[text] == "dead" and goes_on[rows[text]].mean() > 0.2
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
        mapping.table["codes"] = Guess(
            None, f"is {words} dead, not_found or dormant? None is measured again. Write {{dead: [{words}]{rest}}}"
        )
    elif known:
        mapping.table["codes"] = Guess(known, "from which of them are measured, and which are found again")


def _place_fate(
    mapping: Mapping, columns: Columns, lives: Lives, column: str, size: Floats, next_size: str | None
) -> None:
    """At this census, or over the coming year; and whether the dead come back."""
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
        status, fate = np.ones(len(status)), status
    elif reading == "unclear":
        either = (
            f"{dead}. Write '{column}' if it is the fate over the coming year; if it is the state at this census, write"
        )
        mapping.table["fate"] = Guess(
            None, f"{either} 'alive: {column}' and 'dead_are_measured: true' in place of this line"
        )
        return
    else:
        mapping.table["alive"] = Guess(column, f"{dead}, so it is the state at this census")
        fate = np.full(len(status), np.nan)
    back = int(risen(Histories(lives.number, lives.year, status), status, fate).sum())
    if back > WORTH_ASKING * len(status):
        mapping.table["reused"] = Guess(
            None, f"{back} tags are alive after a death: after_death if they are on new individuals, or never"
        )
    elif back:
        mapping.table["reused"] = Guess("never", f"{back} tags are alive after a death, too few to matter")


def _choose_newcomers(
    mapping: Mapping, columns: Columns, first: Mask, newcomers: Mask, size: Floats, rows: int
) -> None:
    if (mark := find.find_newcomer_mark(columns, first, size)) is None:
        return
    columns.take(mark)
    marked = columns.numbers[mark] == 1
    found = f"{mark} marks {(marked & newcomers).sum()} of the {newcomers.sum()} newcomers"
    if (newcomers & (columns.numbers[mark] != 1)).sum() > WORTH_ASKING * rows:
        mapping.table["new"] = Guess(
            None, f"{found}. Write {mark} if the rest were overlooked before, or null if they are recruits too"
        )
    else:
        mapping.table["new"] = Guess(mark, found)
    if "reused" in mapping.table and mapping.known("new") and (marked & ~first).any():
        mapping.table["reused"] = Guess("after_death", f"{mark} marks tags that come back as new")


def _gain_of_square_root(size: Floats, later: Floats) -> float:
    """Over the log, for each transition (Box and Cox 1964). A scale on which the spread of growth is far from constant
    makes the model's sizes drift from those measured."""
    both = (size > 0) & (later > 0)
    if both.sum() < FEWEST_FOR_A_SCALE or not np.ptp(size[both]):
        return 0.0
    size, later = size[both], later[both]

    def spread(x: Floats, y: Floats) -> float:
        return float(np.std(y - np.polyval(np.polyfit(x, y, 1), x))) + 1e-12

    ratio = spread(np.log(size), np.log(later)) / spread(2 * np.sqrt(size), 2 * np.sqrt(later))
    return float(np.log(ratio) + 0.5 * np.log(later).mean())


def _scale_sizes(
    mapping: Mapping, columns: Columns, lives: Lives | None, size: Guess, next_size: str | None, young: str | None
) -> None:
    if size.value is None:
        mapping.computed["size"] = size
        return
    name = str(size.value)
    sizes = columns.numbers[name]
    later = columns.numbers[next_size] if next_size else lives.a_year_later(sizes) if lives else sizes * np.nan
    living = np.ones(len(columns.records.rows), dtype=bool)
    if (alive := mapping.known("alive")) and (mapping.known("codes") or "codes" not in mapping.table):
        table = Table.model_validate({"fate": alive, "codes": mapping.known("codes") or {}})
        living = as_status(read_meanings(columns.records, table, alive, sizes=True)) != 0
    values = sizes[living & ~np.isnan(sizes)]
    if re.search("log|^ln", name) or (values < 0).any() or not (values > 0).any():
        form, why = "{}", "it is a log already"
    elif (gain := _gain_of_square_root(sizes, later)) > SQUARE_ROOT_GAIN:
        form, why = (
            "sqrt({})",
            f"a line of one spread fits growth better than with logs, by {gain:.2f} in log likelihood a row",
        )
    elif (zeros := (values == 0).sum()) > 0:
        offset = 1.0 if np.median(values) >= 10 else values[values > 0].min()
        form, why = f"log({{}} + {offset:g})", f"{zeros} living individuals have 0"
    else:
        form, why = "log({})", f"from {values.min():g} to {values.max():g}"
    mapping.size_label = {"log": "Log ", "sqr": "Square root of "}.get(form[:3], "") + name.replace("_", " ")
    mapping.computed["size"] = Guess(form.format(name), f"{size.evidence}; {why}")
    for key, column in (("next_size", next_size), ("recruit_size", young)):
        if column:
            mapping.computed[key] = Guess(form.format(column), "by its name")


def _choose_offspring(mapping: Mapping, columns: Columns, measured: Mask, fate: str | None) -> None:
    names = columns.named(find.OFFSPRING, unless=f"{find.SIZES}|{find.NEXT}")
    names = [
        name
        for name in names
        if columns.whole(name) and np.nanmin(columns.numbers[name]) >= 0 < np.nanmax(columns.numbers[name])
    ]
    if not names:
        if not mapping.counts_recruits:
            mapping.offspring = Guess(None, f"the column that counts offspring: one of {columns.choices()}")
        return
    name = max(names, key=lambda name: columns.distinct(name) > 2)  # a count, before a yes or no
    columns.take(name)
    counts = columns.numbers[name]
    others = f"; {', '.join(other for other in names if other != name)} would also do" if names[1:] else ""
    mapping.offspring = Guess(
        name, f"named like offspring, and counts from {np.nanmin(counts):g} to {np.nanmax(counts):g}{others}"
    )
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
            mapping.table["blanks"] = Guess(
                None, f"{blanks} counts are blank and none is 0: {{{name}: zero}} or {{{name}: unknown}}"
            )


def _try_reading(mapping: Mapping, records: Records) -> None:
    """Build the lives as proposed, to see what is still in doubt."""
    if any(
        guess.value is None
        for key, guess in mapping.guesses.items()
        if key not in ("new", "reused", "blanks", "offspring")
    ):
        return
    try:
        lives = prepare(records, mapping.as_table(**({"reused": "never"} if "reused" in mapping.table else {})))
    except InputError as error:
        mapping.questions.append(str(error))
        return
    assert lives.ledger is not None
    mapping.questions += [*lives.notes, *(doubt.message for doubt in lives.doubts)]
    paired, recruit = lives.numbers("next_census") == 1, lives.numbers("recruit") == 1
    lost, followed = int(lives.ledger["lost"].sum()), int((paired & lives.ledger["there"].to_numpy()).sum())
    if "absent" not in mapping.table and not (lives.numbers("survived") == 0).any():
        mapping.table["absent"] = Guess("dead", "no death is recorded, so one that is never recorded again has died")
    elif "absent" not in mapping.table and lost > WORTH_ASKING * followed:
        found = f"{lost} individuals ({lost / followed:.1%} a year) are never found again"
        mapping.table["absent"] = Guess(None, f"{found}: dead if they died, or unknown to leave them out")
    mapping.counts_recruits = bool(recruit.any())
    if sizes := set(lives.numbers("next_size")[recruit & ~np.isnan(lives.numbers("next_size"))]):
        mapping.recruit_size = sizes.pop() if len(sizes) == 1 else None
    if mapping.counts_recruits and mapping.offspring and mapping.offspring.value:
        year, counts = lives.numbers(lives.year_column), lives.numbers(str(mapping.offspring.value))
        if barren := sorted(set(year[recruit]) - set(year[paired & (counts > 0)])):
            if not np.isnan(counts[year == barren[0]]).all():
                mapping.questions.append(
                    f"{barren[0]:.0f} has recruits but no {mapping.offspring.value}, so recruits are set against individuals."
                )
                mapping.offspring = None
                mapping.table.pop("blanks", None)
    elif not mapping.counts_recruits and mapping.offspring is None:
        mapping.offspring = Guess(None, "no recruit is recorded, so name the column that counts offspring")
