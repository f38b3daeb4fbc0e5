"""Objects from R's data files."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import rdata

from vitalaxes.aliases import Tables
from vitalaxes.errors import InputError
from vitalaxes.io.content import MOST_BYTES, read_content
from vitalaxes.io.r.objects import Members, RValue, read_workspace

MODELS = {
    "lm",
    "glm",
    "gam",
    "nls",
    "lme",
    "htest",
    "gg",
    "mark",
    "jagsUI",
    "POSIXlt",
    "lmerMod",
    "glmerMod",
    "stanfit",
}


def read_r_objects(path: Path | str) -> dict[str, Any]:
    """As rdata converts them, for the files of the published studies."""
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


@dataclass
class RTables:
    """By dotted name. A vector comes with the other vectors of its list that are as long, and a three-way array gives a
    table for each slice. Fitted models, functions and the like are passed over."""

    whole: Tables = field(default_factory=dict)  # data frames, matrices and lists of columns
    pieces: Tables = field(default_factory=dict)  # what is no table of itself
    frames: list[str] = field(default_factory=list)
    matrices: list[str] = field(default_factory=list)  # slices among them

    def add(self, members: Members, path: str) -> None:
        prefix, arrays = f"{path}." if path else "", [(name, value.array()) for name, value in members]
        vectors = [(name, own) for name, own in arrays if own is not None and own.ndim == 1]
        lengths = [len(own) for _, own in vectors]
        by_length = {n: _side_by_side([pair for pair in vectors if len(pair[1]) == n]) for n in set(lengths)}
        self.pieces |= {prefix + name: by_length[len(own)] for name, own in vectors}
        if path and lengths and lengths.count(usual := max(lengths, key=lengths.count)) > 1:
            self.whole[path] = by_length[usual]
        for (name, value), (_, own) in zip(members, arrays, strict=True):
            if "data.frame" in value.classes:
                self.whole[prefix + name] = _side_by_side(list(_columns(value)))
                self.frames.append(prefix + name)
                for column, cells in value.members():
                    if any(cell.is_s4 for _, cell in cells.members()[:1]):  # as Rcompadre keeps its matrices
                        self.add(cells.members(), f"{prefix}{name}.{column}")
            elif own is not None and own.ndim == 2:
                self.whole[prefix + name] = _matrix(own, value)
                self.matrices.append(prefix + name)
            elif own is not None and own.ndim == 3:
                slices = {f"{prefix}{name}.{k + 1}": _matrix(own[:, :, k], value) for k in range(own.shape[2])}
                self.pieces |= slices
                self.matrices += slices
            elif not MODELS & set(value.classes):
                self.add(value.members(), prefix + name)


def _side_by_side(columns: list[tuple[str, np.ndarray]]) -> pd.DataFrame:
    """A name that is there twice stays so."""
    table = pd.DataFrame({position: values for position, (_, values) in enumerate(columns)})
    return table.set_axis(pd.Index([name for name, _ in columns], dtype=object), axis=1)


def _matrix(values: np.ndarray, matrix: RValue) -> pd.DataFrame:
    labels = [own.texts() or None for _, own in matrix.attribute("dimnames").members()] or [None, None]
    return pd.DataFrame(values, labels[0], labels[1])


def _columns(frame: RValue) -> Iterator[tuple[str, np.ndarray]]:
    for name, column in frame.members():
        if (values := column.array()) is not None:
            flat = values.reshape(len(values), int(np.prod(values.shape[1:])))
            yield from ((name if flat.shape[1] == 1 else f"{name}.{k + 1}", own) for k, own in enumerate(flat.T))
        elif "data.frame" in column.classes:
            yield from ((f"{name}.{inner}", own) for inner, own in _columns(column))
        elif cells := [cell.array() for _, cell in column.members() if "POSIXlt" not in column.classes]:
            single = [own.item() if own is not None and own.size == 1 else "a list" for own in cells]
            yield name, np.array(single, dtype=object)


def read_r_tables(path: Path) -> RTables:
    """Every table in an R file."""
    return _parsed(path, read_content(path))


@lru_cache(maxsize=1)  # several tables are often read from one file, which is slow to parse
def _parsed(path: Path, content: bytes) -> RTables:
    tables = RTables()
    try:
        tables.add(read_workspace(path, content, MOST_BYTES), "")
    except InputError:
        raise
    except Exception as error:  # the parser has no error type of its own
        cause = f"cannot be read as R data ({type(error).__name__}: {error})"
        raise InputError(f"{path}: {cause}; save the table alone with saveRDS, or as CSV") from None
    return tables
