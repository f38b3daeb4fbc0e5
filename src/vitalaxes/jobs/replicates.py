"""Many independent replicates, several to a job so that start-up does not dominate.

A job always runs all of its own, and their seeds depend on their numbers alone, so asking for more reuses those done.
"""

from collections.abc import Iterable

import pandas as pd

from vitalaxes.seeds import derive_seed


def seeds_by_job(replicates: int, each: int, root: int, *labels: str) -> list[dict[int, int]]:
    firsts = range(0, replicates, each)
    return [{number: derive_seed(root, *labels, number) for number in range(first, first + each)} for first in firsts]


def first_replicates(tables: Iterable[pd.DataFrame], replicates: int) -> pd.DataFrame:
    table = pd.concat(tables, ignore_index=True)
    return table[table["replicate"] < replicates]


def count_failures(fits: pd.DataFrame) -> list[str]:
    """From a row for each fit."""
    failed = int((fits["problems"].fillna("") != "").sum())
    return [f"{failed} of {len(fits)} fits"] if failed else []
