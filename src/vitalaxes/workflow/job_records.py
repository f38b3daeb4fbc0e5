"""Read the records among a job's inputs."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.climate.daily import load_with_climate
from vitalaxes.climate.windows import gather_with_weather
from vitalaxes.data.observations import Census
from vitalaxes.data.records import Records
from vitalaxes.results import SEAL
from vitalaxes.spec.data import Data
from vitalaxes.spec.rates import RateModel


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
