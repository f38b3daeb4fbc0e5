"""Square projection matrices, as numbers only or with labels."""

from pathlib import Path

import numpy as np
import pandas as pd

from vitalaxes.data.cells import decimal_marks, tidy_column, to_number
from vitalaxes.data.files import read_sheet
from vitalaxes.errors import InputError

MOST_STAGES = 500


def read_matrix(path: Path, decimal: str | None = None) -> pd.DataFrame:
    """Columns are this year's stages, and rows next year's. Unlabelled stages are numbered from 1."""
    cells = read_sheet(path, header=False).cells
    if max(cells.shape) > MOST_STAGES + 10:
        raise InputError(f"{path}: {len(cells)} rows and {cells.shape[1]} columns; the limit is {MOST_STAGES} stages")
    blank = cells.map(lambda cell: pd.isna(cell) or not str(cell).strip()).astype(bool)
    text = cells.apply(lambda column: tidy_column(column).astype(object)).where(lambda t: t.notna(), cells.astype(str))
    text = text.mask(blank, "").loc[:, ~blank.all()]
    marks = {decimal} if decimal else decimal_marks(pd.Index(text.to_numpy().ravel()))
    mark = next(iter(marks)) if len(marks) == 1 else None
    values = text.map(lambda cell: np.nan if str(cell).isalpha() else to_number(str(cell), mark)).astype(float)
    while len(text) > 1 and (text.iloc[0] != "").sum() == 1 and values.iloc[0].isna().all() and text.shape[1] > 2:
        text, values = text.iloc[1:], values.iloc[1:]  # a title
    if text.empty:
        raise InputError(f"{path}: has no numbers")
    top, side = text.iloc[0].tolist(), text.iloc[:, 0].tolist()
    # Stages labelled by numbers are told by an empty or worded corner, or by a row too many.
    numbered = values.iloc[0].tolist() in (list(range(len(top))), list(range(1, len(top) + 1)))
    corner = np.isnan(values.iloc[0, 0]) and len(top) > 1 and top[1:] == side[1:]
    header = corner or (len(side) > 1 and values.iloc[0, 1:].isna().all() and np.isnan(values.iloc[0, 0]))
    header = bool(header or (numbered and len(side) == len(top) + 1))
    labelled = bool(corner or values.iloc[int(header) :, 0].isna().all()) and len(top) > 1
    text, values = (table.iloc[int(header) :, int(labelled) :] for table in (text, values))
    for row, column in np.argwhere(~(np.isfinite(values) & (values >= 0)).to_numpy())[:1]:
        cell, value = text.iloc[row, column], values.iloc[row, column]
        no_number = "is not a number for certain: pass --decimal" if "," in cell else "is not a number"
        cause = "is negative" if value < 0 else no_number
        what = f"'{cell}' {cause}" if cell else "is blank; write 0 for no transition"
        raise InputError(f"{path}: line {text.index[row]}, column {text.columns[column] + 1}: {what}")
    if values.shape[0] != values.shape[1]:
        rows, columns = values.shape
        raise InputError(f"{path}: {rows} rows and {columns} columns of numbers; a matrix must be square")
    rows = side[int(header) :] if labelled else None
    columns = ([name for name in top if name][-len(values) :]) if header else None
    names = columns or rows or [str(stage + 1) for stage in range(len(values))]
    if len(set(names)) != len(values):
        raise InputError(f"{path}: each of the {len(values)} stages needs a label of its own; found {', '.join(names)}")
    matrix = pd.DataFrame(values.to_numpy(), rows if rows and set(rows) == set(names) else names, names).loc[names]
    matrix.attrs["labelled"] = header or labelled
    return matrix


def read_matrices(paths: list[Path], decimal: str | None = None) -> tuple[np.ndarray, list[str]]:
    """(matrix, to, from), with labelled stages in the order of the first file that has labels."""
    matrices = [read_matrix(path, decimal) for path in paths]
    stages = list(next((matrix for matrix in matrices if matrix.attrs["labelled"]), matrices[0]))
    for path, matrix in zip(paths, matrices, strict=True):
        if len(matrix) != len(stages) or (matrix.attrs["labelled"] and set(matrix) != set(stages)):
            own, others = ", ".join(matrix), ", ".join(stages)
            raise InputError(f"{path}: its stages ({own}) are not those of the others ({others})")
    return np.array([matrix.loc[stages, stages] if matrix.attrs["labelled"] else matrix for matrix in matrices]), stages
