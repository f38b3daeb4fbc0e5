"""Read the records among a job's inputs."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.climate.daily import load_with_climate
from vitalaxes.climate.windows import gather_with_weather
from vitalaxes.data.observations import Census
from vitalaxes.data.records import Records
from vitalaxes.errors import InputError
from vitalaxes.locations import DOWNLOADS
from vitalaxes.results import SEAL, checksum
from vitalaxes.spec.data import Data
from vitalaxes.spec.rates import RateModel
from vitalaxes.spec.study import Study


def read_tables_of(data: Data, inputs: Mapping[str, Any]) -> dict[str, Records]:
    """Each table is the user's own file, or else the one in the data set's folder."""
    return load_with_climate(
        data, {key: inputs.get(f"table_{key}") or f"{inputs['records']}/{key}.csv" for key in data.stored}
    )


def read_census(model: RateModel, data: Data, inputs: Mapping[str, Any]) -> Census:
    return gather_with_weather(model, read_tables_of(data, inputs))


def read_dataset(folder: str) -> Tables:
    files = sorted(Path(folder).glob("*.csv"))
    return {
        path.stem: pd.read_csv(path, low_memory=False).drop(columns=["data", "format_version", SEAL], errors="ignore")
        for path in files
    }


def read_own_files(study: Study) -> dict[str, Records]:
    """Outside the workflow, where no data set is fetched."""
    data = study.data_in_use()
    if unnamed := [key for key, table in data.stored.items() if not table.file]:
        raise InputError(f"{study.name}: data.tables.{unnamed[0]}: give 'file'; only `vitalaxes run` fetches data sets")
    return load_with_climate(data, {key: _local(str(table.file)) for key, table in data.stored.items()})


def _local(file: str) -> str:
    """A public file is taken from the mirror, or else downloaded to where a run would put it."""
    from vitalaxes.data.download import fetch, public_source  # jobs are given their files, and lack its libraries

    if (source := public_source(file)) is None:
        return file
    mirror = os.environ.get("VITALAXES_DATA")
    for folder in filter(None, [mirror, DOWNLOADS]):
        if (copy := Path(folder).expanduser() / source.path).is_file() and checksum(copy) == source.sha256:
            return str(copy)
    fetch(source, Path(DOWNLOADS) / source.path, base_url=os.environ.get("VITALAXES_DATA_URL") or None)
    return f"{DOWNLOADS}/{source.path}"
