"""Build the lives as proposed, and turn what is then in doubt into questions."""

import numpy as np
import pandas as pd

from vitalaxes.errors import InputError
from vitalaxes.records.doubts.followed import Finding, Followed
from vitalaxes.records.doubts.unused import ADVICE, unused_columns
from vitalaxes.records.fitted.information import FEWEST_YEARS
from vitalaxes.records.loading import prepare
from vitalaxes.records.table import Records
from vitalaxes.scaffold.kinds import TOTALS
from vitalaxes.scaffold.reading.guesses import Guess, Mapping, in_yaml
from vitalaxes.spec.vital_rate import NEXT_SIZE, SIZE

# A choice that moves the yearly growth by less than this is made without asking.
WORTH_ASKING = 0.005
REUSE_CHOICES = (
    "after_death if the tags of the dead go on new individuals, after_absence if those of the missing do too, or never"
)


def read_lives(mapping: Mapping, records: Records) -> Records:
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
    doubts = [*lives.doubts, *lives.column_doubts.get(SIZE, ()), *lives.column_doubts.get(NEXT_SIZE, ())]
    mapping.questions += [*lives.notes, *(doubt.message for doubt in doubts if doubt.check != "tags_used_again")]
    paired = lives.numbers("next_census") == 1
    lost, followed = int(lives.ledger["lost"].sum()), int((paired & lives.ledger["there"].to_numpy()).sum())
    if "absent" not in mapping.table and not (lives.numbers("survived") == 0).any():
        mapping.table["absent"] = Guess("dead", "no death is recorded, so one that is never recorded again has died")
    elif "absent" not in mapping.table and lost > WORTH_ASKING * followed:
        found = f"{lost} individuals ({lost / followed:.1%} a year) are never found again"
        mapping.table["absent"] = Guess(None, f"{found}: dead if they died, or unknown to leave them out")


def findings_of(mapping: Mapping, lives: Records) -> list[Finding]:
    """What the columns know that the reading leaves out, but for those that have been asked about."""
    used = [*(mapping.known("unused") or []), *([str(mapping.offspring.value)] if mapping.offspring else [])]
    return unused_columns(Followed(lives), used, has_offspring=bool(mapping.offspring or lives.reading.stages))


def ask_about(mapping: Mapping, found: Finding) -> None:
    """Turn what a column knows of plots, the absent, clones or recruits into a question, whose answer is assumed."""
    if found.kind == "tags":  # only the file can be mended, so `check` keeps its alarm
        mapping.questions.append(f"{found.text} {ADVICE[found.kind]}")
        return
    mapping.set_aside(found.column)
    if found.kind == "plots":
        plots = [*(mapping.known("plot") or []), found.column]
        choice = f"Write {in_yaml(plots)} if it names places, and that one was not visited; or else null"
        mapping.table["plot"] = Guess(None, f"{found.text} {choice}", plots)
    elif found.kind in ("dead", "absent"):
        flags = mapping.known("flags") or {}
        more = flags | {"dead" if found.kind == "dead" else "not_found": found.condition}
        if found.kind == "absent" and found.condition.endswith("== 0") and "alive" not in mapping.table:
            more["alive"] = found.column  # those that were seen and not measured
        choice = f"Write {in_yaml(more)} if they were {found.kind}, or else {in_yaml(flags)}"
        mapping.table["flags"] = Guess(None, f"{found.text} {choice}", more)
    elif found.kind == "clones":
        choice = f"Write {found.condition} if they are new, and hold their parent's size; or else null"
        mapping.table["clones"] = Guess(None, f"{found.text} {choice}", found.condition)
    elif "new" not in mapping.table:
        advice = "If the others were overlooked before, compute a column that is 1 for true recruits, and name it here"
        mapping.table["new"] = Guess(None, f"{found.text} {advice}; or else write null")


def ask_about_groups(mapping: Mapping, findings: list[Finding]) -> None:
    """One question for all the columns that split the individuals."""
    if not (groups := [found for found in findings if found.kind == "groups"]):
        return
    for found in groups:
        mapping.set_aside(found.column)
    choice = f"Write a condition such as {groups[0].condition} to model one group, or null to pool them"
    mapping.table["where"] = Guess(None, " ".join([*(found.text for found in groups), choice]))


def describe_lives(mapping: Mapping, lives: Records) -> None:
    """Note what the model depends on: whether there are recruits, of what size, and years enough to vary."""
    recruit = lives.numbers("recruit") == 1
    if not recruit.any() and (lives.numbers("survived")[lives.numbers("next_census") == 1] == 1).all():
        cause = "nobody ever dies or is new, so no vital rate can be fitted"
        raise InputError(f"{lives.source}: {cause}. If the rows are places, {TOTALS}")
    mapping.counts_recruits = bool(recruit.any())
    sizes = pd.Series(lives.numbers(NEXT_SIZE)[recruit]).dropna().unique()
    mapping.recruit_size = sizes[0] if len(sizes) == 1 else None
    responses = ["survived", *([str(mapping.offspring.value)] if mapping.offspring else [])]
    paired, year = lives.numbers("next_census") == 1, lives.numbers(lives.year_column)
    steps = [year[~np.isnan(lives.numbers(name)) & (paired | (name == "survived"))] for name in responses]
    mapping.years_vary = min(len(np.unique(years)) for years in steps) >= FEWEST_YEARS
    if not mapping.years_vary:
        mapping.questions.append("So few censuses cannot show good and bad years, so all years are taken as alike.")
