"""Objects from R's data files."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import rdata

from vitalaxes.aliases import Tables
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


def r_tables(path: Path) -> tuple[Tables, Tables]:
    """By dotted name: the data frames, matrices and lists of columns; and the pieces that are not tables of themselves.

    A vector comes with the other vectors of its list that are as long. A three-way array gives a table for each slice.
    """
    whole: Tables = {}
    pieces: Tables = {}

    def visit(members: Mapping[str, Any], path: str) -> None:
        prefix = f"{path}." if path else ""
        vectors = {str(name): _column(part) for name, part in members.items() if getattr(part, "ndim", 0) == 1}
        lengths = [len(vector) for vector in vectors.values()]
        by_length = {n: pd.DataFrame({key: v for key, v in vectors.items() if len(v) == n}) for n in set(lengths)}
        pieces.update({prefix + name: by_length[len(vector)] for name, vector in vectors.items()})
        if path and lengths and lengths.count(usual := max(lengths, key=lengths.count)) > 1:
            whole[path] = by_length[usual]
        for name, part in members.items():
            if isinstance(part, Mapping):
                visit(part, f"{prefix}{name}")
            elif isinstance(part, list):
                visit({str(number): item for number, item in enumerate(part, start=1)}, f"{prefix}{name}")
            elif getattr(part, "ndim", 0) == 2:
                whole[f"{prefix}{name}"] = _table(part)
            elif getattr(part, "ndim", 0) == 3:
                pieces.update({f"{prefix}{name}.{k + 1}": _table(part[:, :, k]) for k in range(part.shape[2])})

    visit(read_r_objects(path), "")
    return whole, pieces


def _column(vector: Any) -> Any:
    """R's NA in whole numbers and truth values arrives as a mask."""
    if isinstance(vector, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(vector), np.nan, vector.data.astype(float))
    return np.asarray(vector)


def _table(matrix: Any) -> pd.DataFrame:
    return matrix.to_pandas() if hasattr(matrix, "to_pandas") else pd.DataFrame(matrix)
