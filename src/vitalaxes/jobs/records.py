"""Make a public data set's tidy tables, and read a study's records."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated

import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.climate.daily import load_with_climate
from vitalaxes.jobs.deferred import LOADED
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.jobs.job import DATASET, Job
from vitalaxes.records.table import Records
from vitalaxes.results import FORMAT_VERSION, SEAL, write_csv
from vitalaxes.seeds import generator
from vitalaxes.spec.data import Data


def read_dataset(folder: str) -> Tables:
    tables = {path.stem: pd.read_csv(path, low_memory=False) for path in sorted(Path(folder).glob("*.csv"))}
    return {key: table.drop(columns=["data", "format_version", SEAL], errors="ignore") for key, table in tables.items()}


def read_tables(data: Data, files: Mapping[str, str]) -> dict[str, Records]:
    """Each table is the user's own file or files, or else the one in the data set's folder."""

    def of(table: str) -> str | dict[int, str]:
        yearly = {int(key[-4:]): file for key, file in files.items() if key[:-4] == f"{table} "}
        return yearly or files.get(table) or f"{files[DATASET]}/{table}.csv"

    return load_with_climate(data, {key: of(key) for key in data.stored})


def tidy_dataset(inputs: Inputs, tidy: Annotated[Callable[[dict[str, Path]], Tables], LOADED]) -> Results:
    return _write(tidy({name: Path(file) for name, file in inputs.job.records.items()}), inputs.job)


def simulate_dataset(inputs: Inputs, standin: Annotated[Callable[[np.random.Generator], Tables], LOADED]) -> Results:
    return _write(standin(generator(inputs.seed)), inputs.job)


def _write(tables: Tables, job: Job) -> Results:
    for name, table in tables.items():
        labelled = table.assign(data=job.stamp.data, format_version=FORMAT_VERSION)
        write_csv(labelled, Path(job.makes[0]) / f"{name}.csv", sealed=True)
    return {}
