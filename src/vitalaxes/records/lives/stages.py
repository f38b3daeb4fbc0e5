"""Records of stages. Each stage's position stands in for a size, so lives are built as for any other."""

import numpy as np
import pandas as pd

from vitalaxes.io.cells import fold
from vitalaxes.records.lives.fate_words import cell_texts, meaning_of
from vitalaxes.records.table import Records
from vitalaxes.spec.data import Table
from vitalaxes.spec.vital_rate import NEXT_SIZE, SIZE


def _read(records: Records, table: Table, column: str, stages: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """Each row's position, and its fate in words. A cell may have a fate in place of a stage."""
    positions = {stage.casefold(): index + 1.0 for index, stage in enumerate(stages)}
    codes, texts = cell_texts(records, column)
    fates = ["alive" if text in positions else meaning_of(text, table) for text in texts]
    unknown = [text not in positions and fate in (None, "alive") for text, fate in zip(texts, fates, strict=True)]
    cause = f"is none of the stages {stages}. Add it to 'stages', or to 'codes' if it is a fate"
    records.fault(np.array([*unknown, False])[codes], column, cause)
    position = np.array([*(positions.get(text, np.nan) for text in texts), np.nan])
    return position[codes], np.array([*fates, None], dtype=object)[codes]


def with_positions(records: Records, table: Table) -> tuple[Records, Table]:
    """With `size`, and the table as it then reads."""
    ((column, stages),) = table.stages.items()
    position, fates = _read(records, table, column, stages)
    changes: dict[str, object] = {}
    if table.layout == "transitions":
        following = f"next_{column}" if records.has(f"next_{column}") or not table.fate else table.fate
        later, fates = _read(records, table, following, stages)
        records, key = records.with_column(NEXT_SIZE, later), "fate"
        says_fate = table.fate is None or fold(table.fate) == fold(following)
    else:
        changes["follow"], key = [*table.follow, SIZE], "alive"
        says_fate = table.alive is None or fold(table.alive) == fold(column)
    if says_fate and (key == "fate" or table.alive or (fates == "dead").any()):
        changes[key] = f"{column}_status"
        records = records.with_column(f"{column}_status", pd.Categorical(fates))
    return records.with_column(records.find(SIZE) or SIZE, position), table.model_copy(update=changes)
