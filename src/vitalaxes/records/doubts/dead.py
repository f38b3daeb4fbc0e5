"""Individuals that are called dead, and yet are measured."""

import numpy as np
import pandas as pd

from vitalaxes.aliases import Mask
from vitalaxes.io.cells import MISSING_NUMBERS, number_with_either_mark
from vitalaxes.records.lives.fate_words import cell_texts
from vitalaxes.records.table import Records
from vitalaxes.spec.data import Table
from vitalaxes.spec.vital_rate import NEXT_SIZE, SIZE
from vitalaxes.verdicts import Check, Level

FEWEST_TO_STOP, SHARE_TO_STOP = 3, 0.05  # fewer are slips of the pen
FEWEST_IN_A_STAGE = 10


def next_size_columns(records: Records, table: Table) -> list[str]:
    """The columns of the file that give the size a year later, and nothing else."""
    own = set(table.sources(NEXT_SIZE)) - set(table.sources(SIZE))
    return [column for name in sorted(own) if (column := records.find(name))]


def has_next_size(records: Records, table: Table) -> Mask:
    """The rows that have a measurement a year later. The dead are often given 0, which is none."""
    sized = np.zeros(len(records.rows), dtype=bool)
    for column in next_size_columns(records, table):
        codes, texts = cell_texts(records, column)
        numbers = np.nan_to_num([*map(number_with_either_mark, texts), 0.0])
        sized |= ~np.isin(numbers, [0, *MISSING_NUMBERS])[codes]
    return sized


def dead_with_next_size(records: Records, table: Table, measured: Mask, dead: Mask) -> list[Check]:
    """`measured` are those among the `dead` that have a size a year later."""
    if table.dead_are_measured or not measured.any():
        return []
    place = records.place(int(measured.argmax()), next_size_columns(records, table)[0])
    found = (
        f"{place}: {measured.sum()} of the {dead.sum()} that '{table.fate or table.alive or 'flags'}' calls dead have "
        "a size a year later. They count as dead."
    )
    advice = (
        "Check that it is the right column. Set 'codes' if 1 means dead, or 'dead_are_measured: true' if the dead were "
        "measured; or mend those rows."
    )
    verdict: Level = "alarm" if measured.sum() >= max(FEWEST_TO_STOP, SHARE_TO_STOP * dead.sum()) else "caution"
    return [Check("fate_column", verdict, measured.sum(), found, advice, measured.mean())]


def stages_of_death(lives: Records) -> list[str]:
    """The stages that nobody outlives, if nearly every life ends in them. Even fatal flowering ends only some lives."""
    ((_, stages),) = lives.reading.stages.items()
    assert lives.ledger is not None
    followed = lives.ledger["there"].to_numpy() & (lives.numbers("next_census") == 1)
    ends = (
        pd.Series(lives.numbers("survived")[followed] != 1).groupby(lives.numbers(SIZE)[followed]).agg(["mean", "sum"])
    )
    final = ends[(ends["mean"] > 0.95) & (ends["sum"] >= FEWEST_IN_A_STAGE)]
    # Every annual ends in its last stage, but some of its seedlings die too.
    return (
        [stages[int(position) - 1] for position in final.index] if final["sum"].sum() > 0.9 * ends["sum"].sum() else []
    )


def with_stage_doubts(lives: Records) -> Records:
    """With a contradiction where one of the stages is a word for death."""
    if not lives.linked or lives.reading.layout == "transitions" or not (words := stages_of_death(lives)):
        return lives
    found = f"Nearly every life ends in the stage '{words[0]}', which nobody outlives, and which counts as alive."
    advice = f"If it means dead, take it out of 'stages', and write 'codes: {{dead: [{words[0]}]}}'."
    return lives.doubting(Check("fate_column", "alarm", np.nan, found, advice))
