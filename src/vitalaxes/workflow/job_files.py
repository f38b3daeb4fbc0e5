"""Read and write a job's files."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.results import Stamp, read_table, write_table


def read_tables(paths: Iterable[str]) -> tuple[Tables, list[Stamp]]:
    read = {Path(path).stem: read_table(path) for path in paths}
    return {key: table for key, (table, _) in read.items()}, [stamp for _, stamp in read.values()]


def write_tables(tables: Mapping[str, pd.DataFrame], paths: Iterable[str], stamps: Iterable[Stamp]) -> None:
    stamp = Stamp.combine(stamps)
    for path in paths:
        write_table(tables[Path(path).stem], path, stamp)


def count_failures(fits: pd.DataFrame, scale: str) -> Stamp:
    """The stamp of results made from many fits to simulated records, given a row for each."""
    failed = int((fits["problems"].fillna("") != "").sum())
    return Stamp("simulated", scale, (f"{failed} of {len(fits)} fits",) if failed else ())


def write_batch(table: pd.DataFrame, path: str, scale: str, fits: pd.DataFrame) -> None:
    write_table(table, path, count_failures(fits, scale))


def read_batches(paths: Iterable[str], replicates: int) -> tuple[pd.DataFrame, str]:
    """The first `replicates` of the batches, and their scale."""
    tables, stamps = read_tables(paths)
    table = pd.concat(tables.values(), ignore_index=True)
    return table[table["replicate"] < replicates], Stamp.combine(stamps).scale
