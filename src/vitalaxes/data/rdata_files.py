"""Objects from R's data files."""

import warnings
from pathlib import Path
from typing import Any

import pandas as pd
import rdata

from vitalaxes.errors import InputError


def read_r_objects(path: Path | str) -> dict[str, Any]:
    """An rds file's one object is named after the file."""
    path = Path(path)
    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": lambda days, _: pd.to_datetime(days, unit="D")}
    with warnings.catch_warnings():
        # A tibble is read as the data frame that it is.
        warnings.filterwarnings("ignore", "Missing constructor for R class|Wrong extension|Unknown encoding")
        try:
            if path.suffix.lower() == ".rds":
                return {path.stem: rdata.read_rds(path, constructor_dict=classes)}
            return rdata.read_rda(path, constructor_dict=classes)
        except Exception as error:  # the parser has no error type of its own
            raise InputError(f"{path}: cannot be read as R data ({type(error).__name__}: {error})") from None
