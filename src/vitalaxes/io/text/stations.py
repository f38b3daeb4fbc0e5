"""The Met Office's files of monthly readings at a station."""

import re
from pathlib import Path

import pandas as pd

from vitalaxes.errors import InputError
from vitalaxes.io.sheets import Sheet

HEADER = re.compile(r"(?m)^[ \t]*yyyy[ \t]+mm[ \t]+tmax[ \t]+tmin[ \t]+af[ \t]+rain[ \t]+sun[ \t]*\r?$")
NAMES = ["yyyy", "mm", "tmax", "tmin", "af", "rain", "sun"]
MONTH = re.compile(r"\s*\d{4}\s+\d\d?\s")
READING = re.compile(r"-{3}|-?\d+(?:\.\d+)?\*?")  # a star marks an estimate
REMARK = re.compile(r"[^-\d\s.*#$|]")


def is_station_file(text: str) -> bool:
    """Whether the text has the Met Office's header near its top."""
    return HEADER.search(text[:5000]) is not None


def read_station_file(path: Path | str, text: str) -> Sheet:
    """Read the months of a station. The last column is left off where there was no sunshine recorder.

    Marks for the kind of recorder, and remarks such as "Provisional", are passed over.
    """
    rows = {}
    for line, written in enumerate(text.splitlines(), start=1):
        if MONTH.match(written):
            readings = READING.findall(REMARK.split(written)[0])
            if len(readings) not in (len(NAMES) - 1, len(NAMES)):
                raise InputError(f"{path}: line {line}: {len(readings)} values for {len(NAMES)} columns")
            rows[line] = [*readings, ""][: len(NAMES)]
    return Sheet(pd.DataFrame(list(rows.values()), list(rows), NAMES, dtype=object))
