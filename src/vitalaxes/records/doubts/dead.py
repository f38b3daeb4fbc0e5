"""Individuals that are called dead, and yet are measured."""

import numpy as np

from vitalaxes.aliases import Mask
from vitalaxes.io.cells import MISSING_NUMBERS, number_with_either_mark
from vitalaxes.records.lives.fate_words import cell_texts
from vitalaxes.records.table import Records
from vitalaxes.spec.data import Table
from vitalaxes.spec.vital_rate import NEXT_SIZE, SIZE
from vitalaxes.verdicts import Check, Level

FEWEST_TO_STOP, SHARE_TO_STOP = 3, 0.05  # fewer are slips of the pen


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
