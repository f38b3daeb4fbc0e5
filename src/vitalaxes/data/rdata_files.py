"""Objects from R's data files."""

import warnings
from pathlib import Path
from typing import Any

import rdata


def read_r_objects(path: Path | str) -> dict[str, Any]:
    with warnings.catch_warnings():
        # A tibble is read as the data frame that it is.
        warnings.filterwarnings("ignore", "Missing constructor for R class")
        return rdata.read_rda(path)
