"""What counts an individual's offspring; or, where nothing does, which individuals count as parents."""

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.records.doubts.followed import Followed
from vitalaxes.records.doubts.parents import adult_curve
from vitalaxes.records.fitted.blanks import look_like_zeros, mostly_the_small
from vitalaxes.records.missing_codes import MOST_CODES
from vitalaxes.records.table import Records
from vitalaxes.records.zeros import years_with_no_count
from vitalaxes.scaffold.reading import columns as find
from vitalaxes.scaffold.reading.columns import Columns
from vitalaxes.scaffold.reading.guesses import Guess, Mapping, in_yaml
from vitalaxes.spec.vital_rate import PARENTS, SIZE

ESTIMATES = 0.2  # the share of counts that may be fractions


def named_counts(columns: Columns) -> list[str]:
    """The columns that are named like offspring and hold counts. One that is only yes or no comes last."""

    def is_count(name: str) -> bool:
        counts = columns.numbers[name][np.nan_to_num(columns.numbers[name]) != 0]
        few_codes = len(counts) and len(np.unique(counts[counts < 0])) <= MOST_CODES and np.mean(counts < 0) < 0.5
        return bool(few_codes and np.mean(counts % 1 > 0) < ESTIMATES)

    names = filter(is_count, columns.named(find.OFFSPRING, unless=f"{find.SIZES}|{find.NEXT}|{find.PREVIOUS}"))
    return sorted(names, key=lambda name: columns.distinct(name) <= 2)


def explain_blanks(mapping: Mapping, name: str, counts: Floats, size: Floats, year: Floats) -> None:
    """Say or ask what a blank count means. The arrays are of the living."""
    if not (blank := np.isnan(counts)).any():
        return
    uncounted = years_with_no_count(year, counts)
    counted = ~np.isin(year, uncounted)
    of_the_small = mostly_the_small(blank[counted], size[counted])
    if (counts == 0).any() and not of_the_small:
        mapping.add_to("blanks", {name: "unknown"}, f"{blank.sum()} are blank, while other rows say 0")
        return
    why = "mostly of the small" if of_the_small else "and no count is 0"
    # Where recruits are counted, a wrong choice changes only who gets them, and not how many there are.
    if mapping.counts_recruits and (of_the_small or look_like_zeros(counts[counted])):
        mapping.add_to("blanks", {name: "zero"}, f"{blank.sum()} are blank, {why}")
    else:
        choice = f"{{{name}: zero}} or {{{name}: unknown}}"
        mapping.table["blanks"] = Guess(None, f"{blank.sum()} counts are blank, {why}: {choice}")
    if uncounted:
        choice = f"Write {in_yaml({name: uncounted})} if it was not counted, or {{{name}: []}} if there were none"
        question = f"{name} is blank for everyone in {in_yaml(uncounted)[1:-1]}. {choice}"
        mapping.table["uncounted"] = Guess(None, question, {name: uncounted})


def take_offspring(
    mapping: Mapping, columns: Columns, guess: Guess, size: Floats, year: Floats, fate: str | None
) -> None:
    """`guess` names the column. One that is in question is given the name `offspring`, so that one edit answers it."""
    name = str(guess.used)
    columns.take(name)
    counts, measured = columns.numbers[name], np.nan_to_num(size) != 0  # the dead often have 0
    formula = name if columns.whole(name) else f"round({name})"
    mapping.offspring = guess
    if guess.value is None:
        mapping.computed["offspring"] = Guess(None, guess.evidence.replace("{formula}", formula), formula)
        mapping.offspring = Guess(name := "offspring", "")
    elif formula != name:
        mapping.computed[name] = Guess(formula, f"{np.sum(counts % 1 > 0)} counts are estimates with a fraction")
    if fate in columns.numbers and not mapping.counts_recruits:
        died = columns.numbers[str(fate)] == 0
        mapping.survivors_breed = bool(died.any() and np.isnan(counts[died]).all())
        measured = measured & ~(died & mapping.survivors_breed)
    explain_blanks(mapping, name, counts[measured], size[measured], year[measured])


def by_name(columns: Columns) -> Guess | None:
    """The column that is named like offspring, if there is one."""
    if not (names := named_counts(columns)):
        return None
    counts = columns.numbers[names[0]]
    others = f"; {', '.join(names[1:])} would also do" if names[1:] else ""
    return Guess(names[0], f"named like offspring, and counts up to {np.nanmax(counts):g}{others}")


def weigh_parents(mapping: Mapping, lives: Records) -> None:
    """With no count of offspring, an individual counts as a parent as it outgrows the seedlings."""
    assert lives.ledger is not None
    if (formula := adult_curve(Followed(lives))) is None:
        mapping.questions.append("Recruits are about as large as the rest, so every individual counts as a parent.")
        return
    evidence = "no column counts offspring, so the size of a recruit counts little, and that of a survivor fully"
    if mapping.computed[SIZE].value is None:  # a curve for the wrong measure would be worse than none
        formula, evidence = "1 + 0 * size", "once the size is chosen, check gives the curve to put here"
    mapping.computed[PARENTS] = Guess(formula, evidence)
    if unmeasured := int(np.isnan(lives.numbers(SIZE)[lives.ledger["there"].to_numpy()]).sum()):
        mapping.add_to("blanks", {PARENTS: "average"}, f"{unmeasured} of the living have no size")


def drop_if_barren(mapping: Mapping, lives: Records) -> None:
    """Recruits cannot be set against a count that is 0 for everyone in the year before them."""
    assert mapping.offspring is not None
    name, year = str(mapping.offspring.value), lives.numbers(lives.year_column)
    counts, paired, recruit = lives.numbers(name), lives.numbers("next_census") == 1, lives.numbers("recruit") == 1
    if barren := sorted((set(year[recruit]) & set(year[counts == 0])) - set(year[paired & (counts > 0)])):
        mapping.questions.append(f"{barren[0]:.0f} has recruits but no {name}, so they are set against individuals.")
        for source in lives.reading.sources(name):
            mapping.set_aside(source)
        mapping.offspring = None
        mapping.computed.pop(name, None)
        for key in ("blanks", "uncounted"):
            mapping.table.pop(key, None)
