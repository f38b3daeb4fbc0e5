"""Read a study's files for `check` and the Python interface."""

import os
from pathlib import Path

from vitalaxes.climate.daily import load_with_climate
from vitalaxes.data.download import fetch, public_source
from vitalaxes.data.records import Records
from vitalaxes.errors import InputError
from vitalaxes.locations import DOWNLOADS
from vitalaxes.results import checksum
from vitalaxes.spec.study import Study


def read_own_files(study: Study) -> dict[str, Records]:
    """Outside the workflow, where no data set is fetched."""
    data = study.data_in_use()
    if unnamed := [key for key, table in data.stored.items() if not table.file]:
        raise InputError(f"{study.name}: data.tables.{unnamed[0]}: give 'file'; only `vitalaxes run` fetches data sets")
    return load_with_climate(data, {key: _local(str(table.file)) for key, table in data.stored.items()})


def _local(file: str) -> str:
    """A public file is taken from the mirror, or else downloaded to where a run would put it."""
    if (source := public_source(file)) is None:
        return file
    mirror = os.environ.get("VITALAXES_DATA")
    for folder in filter(None, [mirror, DOWNLOADS]):
        if (copy := Path(folder).expanduser() / source.path).is_file() and checksum(copy) == source.sha256:
            return str(copy)
    fetch(source, Path(DOWNLOADS) / source.path, base_url=os.environ.get("VITALAXES_DATA_URL") or None)
    return f"{DOWNLOADS}/{source.path}"
