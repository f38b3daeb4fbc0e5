"""The arguments of `vitalaxes matrix`."""

from math import inf
from pathlib import Path

import numpy as np
import pandas as pd

from vitalaxes.errors import InputError, suggest
from vitalaxes.io.matrix_files import in_one_order, read_matrices
from vitalaxes.matrices.extinction import Start
from vitalaxes.matrices.overview import Matrices


def read_arguments(
    whole: list[Path],
    survival: list[Path],
    fecundity: list[Path],
    against: list[Path],
    decimal: str | None,
    parts: list[str],
) -> Matrices:
    """One matrix of survival or fecundity may stand for every year of the other."""
    if bool(whole) == bool(survival or fecundity):
        raise InputError("give either whole matrices, as in 'vitalaxes matrix A.csv', or --survival and --fecundity")
    groups = [
        [own for file in files for own in read_matrices(file, decimal, parts)]
        for files in (whole, survival, fecundity, against)
    ]
    counts = list(map(len, groups))
    if not whole and (0 in counts[1:3] or len(set(counts[1:3]) - {1}) > 1):
        raise InputError(f"give --fecundity for each --survival; found {counts[2]} and {counts[1]}")
    every = [matrix for group in groups for matrix in group]
    matrices, stages = in_one_order(every)
    own, kept, born, reference = np.split(matrices, np.cumsum(counts[:3]))
    kept, born = np.broadcast_arrays(kept, born)
    notes = [note for matrix in every for note in matrix.attrs["notes"]]
    return Matrices(
        own if whole else kept + born, stages, None if whole else (kept, born), reference if against else None, notes
    )


def check_autocorrelation(rho: float, matrices: Matrices) -> None:
    counts = [len(own) for own in (matrices.whole, matrices.reference) if own is not None and len(own) > 1]
    if rho and not counts:
        raise InputError("--autocorrelation: needs several matrices, one for each kind of year")
    if counts and not -1 / (max(counts) - 1) <= rho < 1:
        raise InputError(
            f"--autocorrelation: among {max(counts)} matrices it must be from {-1 / (max(counts) - 1):.3g} to below 1"
        )


def read_start(
    text: str | None, stages: list[str], horizon: int | None, threshold: float | None, ceiling: float | None
) -> Start | None:
    """`10,5,0`, or `adult=10`."""
    if text is None:
        if (horizon, threshold, ceiling) != (None, None, None):
            raise InputError("--horizon, --threshold and --ceiling need --start, the numbers in each stage")
        return None
    parts = [part.rpartition("=") for part in text.split(",")]
    names = [name.strip() for name, _, _ in parts] if "=" in text else stages
    if len(names) != len(parts) or len(set(names)) < len(names):
        raise InputError(
            f"--start: give one number for each of the {len(stages)} stages, or names as in {stages[-1]}=10"
        )
    if unknown := [name for name in names if name not in stages]:
        raise InputError(f"--start: no stage '{unknown[0]}'; {suggest(unknown[0], stages)}")
    numbers = pd.to_numeric(pd.Series([number for _, _, number in parts], names), errors="coerce")
    if not (numbers.between(0, inf, "left").all() and numbers.any()):
        raise InputError(f"--start: '{text}' must be numbers, none negative and not all zero")
    start = Start(
        numbers.reindex(stages, fill_value=0).to_numpy(float),
        horizon or 50,
        1.0 if threshold is None else threshold,
        ceiling,
    )
    if not 0 < start.threshold <= numbers.sum():
        raise InputError(f"--threshold: must be above 0, and at most the {numbers.sum():g} at the start")
    if ceiling is not None and not start.threshold <= ceiling < inf:
        raise InputError("--ceiling: must be at least the threshold")
    return start
