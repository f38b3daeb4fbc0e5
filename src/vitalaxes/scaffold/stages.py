"""Propose how to read records of stages: which column has them, and in what order they come."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats
from vitalaxes.errors import InputError
from vitalaxes.records.doubts.dead import stages_of_death
from vitalaxes.records.lives.fate_words import USUAL_WORDS, cell_texts, meaning_of
from vitalaxes.records.loading import prepare
from vitalaxes.records.table import Records
from vitalaxes.scaffold.reading import columns as find
from vitalaxes.scaffold.reading.columns import Columns
from vitalaxes.scaffold.reading.guesses import Guess, Mapping
from vitalaxes.scaffold.reading.layouts import NO_FATES, leave_step_open, name_individuals
from vitalaxes.scaffold.reading.mapping import how_it_is_saved
from vitalaxes.scaffold.reading.offspring import explain_blanks, named_counts
from vitalaxes.scaffold.reading.trial import ask_about_groups, ask_about_the_lost, findings_of
from vitalaxes.scaffold.reading.wide import in_long_form
from vitalaxes.spec.data import Table

STAGE_NAMES = r"^(life_?|size_?|age_?)?(stage|class|state)(_?class)?(_?t0?|_?1)?$"
STAGES_TOO = ("seedling", "vegetative", "flowering", "recruit", "dormant")  # among the words for fates
MOST_STAGES, LONGEST_WAIT = 12, 200


def _stages_in(records: Records, column: str) -> list[str]:
    texts = dict.fromkeys(cell_texts(records, column)[1])
    return sorted(text for text in texts if text in STAGES_TOO or (text != "0" and text not in USUAL_WORDS))


def _stage_columns(columns: Columns) -> tuple[str, str | None] | None:
    """Now, and a census later. A file that also has sizes is read by those."""
    records, named = columns.records, columns.named(STAGE_NAMES, numeric=False)
    now = [name for name in named if 2 <= len(_stages_in(records, name)) <= MOST_STAGES]
    if not now or columns.named(find.SIZES, unless="stage|class"):
        return None
    stages = set(_stages_in(records, now[0]))
    others = [name for name in columns.named(f"{find.NEXT}|fate", numeric=False) if name != now[0]]
    return now[0], next((name for name in others if len(stages & set(_stages_in(records, name))) >= 2), None)


def _in_order(stages: list[str], now: Floats, later: Floats) -> list[str]:
    """By how soon a newcomer first reaches each. Without newcomers, it starts in the stage that fewest move into."""
    known, moves = ~np.isnan(later), np.zeros((len(stages), len(stages) + 1))
    np.add.at(moves, (later[known].astype(int) - 1, np.nan_to_num(now[known]).astype(int) - 1), 1)
    entering, moves = moves[:, -1], moves[:, :-1]
    first = entering.argmax() if entering.any() else (moves.sum(axis=1) - np.diag(moves)).argmin()
    chances, years = moves / np.maximum(moves.sum(axis=0), 1), np.arange(LONGEST_WAIT)

    def wait(stage: int) -> float:
        cohort, arrived = np.eye(len(stages))[first], []
        for _ in years:
            arrived.append(cohort[stage])
            cohort = chances @ np.where(np.arange(len(stages)) == stage, 0, cohort)
        return float(np.average(years, weights=arrived)) if any(arrived) else np.inf

    return [stages[index] for index in sorted(range(len(stages)), key=wait)]


def _layout(
    mapping: Mapping, columns: Columns, year: Floats, stage: str, later: str | None, wide: dict[str, str]
) -> None:
    if later:
        leave_step_open(mapping)
        mapping.table["fate"] = Guess(later, "the stage at the next census, or a fate")
        if fate := find.find_fate_column(columns):
            mapping.table["fate"] = (
                Guess(fate, "named like a fate") if later == f"next_{stage}" else mapping.table["fate"]
            )
        return
    mapping.table["layout"] = Guess("wide" if wide else "yearly", "a stage for each individual and year")
    mapping.table |= {"wide": Guess(wide, "three or more columns to each pattern")} if wide else {}
    if identity := find.find_identity(columns, year):
        name_individuals(mapping, identity)
        columns.take(*identity.parts)
    else:
        mapping.table["id"] = Guess(None, f"the columns that name an individual, from {columns.choices()}")
    if "dead" in (
        meaning_of(text, Table()) for text in cell_texts(columns.records, stage)[1] if len(text) > 1 or text == "0"
    ):
        mapping.table["alive"] = Guess(stage, "it also says who is dead")
    elif fate := find.find_fate_column(columns):
        mapping.table["alive"] = Guess(fate, "named like a fate")
        columns.take(fate)
    else:
        mapping.table["absent"] = NO_FATES


def propose_stages(records: Records, left_out: Collection[str] = ()) -> tuple[Mapping, Records | None] | None:
    """None if the file has no stages. With the lives, if they can be built."""
    mapping, (rows, wide) = Mapping(how_it_is_saved(records)), in_long_form(records)
    columns = Columns(rows, left_out)
    if (found := _stage_columns(columns)) is None:
        return None
    stage, later = found
    year = Guess("year", "from the names of the columns") if wide else find.find_years(columns)[0]
    years = columns.numbers.get(str(year.value), np.zeros(len(rows.rows)))
    mapping.table |= {"year": year} | find.find_step(years)
    columns.take(stage, later, str(year.value))
    _layout(mapping, columns, years, stage, later, wide)
    stages = sorted({*_stages_in(rows, stage), *(_stages_in(rows, later) if later else [])})
    mapping.table["stages"] = Guess({stage: stages}, "in the order of their names")
    if counts := [
        name for name in named_counts(columns) if columns.whole(name) and np.nanmin(columns.numbers[name]) >= 0
    ]:
        mapping.offspring = Guess(counts[0], "named like offspring")
        columns.take(counts[0])
        staged = rows.says(stage, stages) | rows.column(stage).astype(str).isin(stages).to_numpy()
        borne = columns.numbers[counts[0]][staged]
        # The stages that have the most offspring stand in for the largest sizes.
        rank = pd.Series(np.nan_to_num(borne)).groupby(cell_texts(rows, stage)[0][staged]).transform("mean")
        explain_blanks(mapping, counts[0], borne, rank.to_numpy(), years[staged])
    mapping.unused, lives = columns.left, None
    if all(guess.used is not None or key == "blanks" for key, guess in mapping.table.items()):
        try:
            lives = prepare(records, mapping.as_table())
            if not later and "alive" not in mapping.table and (dead := stages_of_death(lives)):
                stages = [word for word in stages if word not in dead]
                mapping.table["stages"] = Guess({stage: stages}, "")
                mapping.table["alive"] = Guess(stage, "it also says who is dead")
                mapping.table["codes"] = Guess({"dead": dead}, "nearly every life ends there, and none goes on")
                lives = prepare(records, mapping.as_table())
        except InputError as error:
            mapping.questions.append(str(error))
            return mapping, None
        if not all(re.fullmatch(r"\d+", word) for word in stages):
            ordered = _in_order(stages, lives.numbers("size"), lives.numbers("next_size"))
            mapping.table["stages"] = Guess({stage: ordered}, "in the order that they are reached")
        else:
            mapping.table["stages"] = Guess({stage: sorted(stages, key=int)}, "in the order of their numbers")
        ask_about_the_lost(mapping, lives := prepare(records, mapping.as_table()))
        ask_about_groups(mapping, findings_of(mapping, lives))
    return mapping, lives
