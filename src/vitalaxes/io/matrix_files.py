"""Square projection matrices, as numbers only or with labels, in text, workbooks and R files."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from vitalaxes.errors import InputError, suggest
from vitalaxes.io.cells import decimal_marks, fold, tidy_column, to_number
from vitalaxes.io.files import is_r_file, part_names, read_sheet, without_notes

MOST_STAGES = 500
TOTALS = ("total", "totals", "sum", "sums", "grand_total")
FROM_ROWS = r"(from|source)\s*([\\/|]|-?>|\u2192)?\s*(to|target)?$"  # in the corner
PART = re.compile(r"(mat)?_?[ufctp]|surv\w*|fec\w*", re.IGNORECASE)


def _totals(labels: pd.Series) -> pd.Index:
    """Only at the end, and only under a bare word: 'total adults' may be a stage."""
    return labels.index[-1:] if len(labels) > 2 and fold(labels.iloc[-1]) in TOTALS else labels.index[:0]


def _from_cells(path: str, cells: pd.DataFrame, decimal: str | None) -> pd.DataFrame:
    if max(cells.shape) > MOST_STAGES + 10:
        raise InputError(f"{path}: {len(cells)} rows and {cells.shape[1]} columns; the limit is {MOST_STAGES} stages")
    blank = cells.map(lambda cell: pd.isna(cell) or not str(cell).strip()).astype(bool)
    text = cells.apply(lambda column: tidy_column(column).astype(object)).where(lambda t: t.notna(), cells.astype(str))
    typed = text.map(lambda cell: cell if isinstance(cell, float) else np.nan).astype(float)
    text = text.astype(str)
    text = text.mask(blank, "").loc[:, ~blank.all()]
    marks = {decimal} if decimal else decimal_marks(pd.Index(text.where(typed.isna(), "").to_numpy().ravel()))
    mark = next(iter(marks)) if len(marks) == 1 else None
    values = text.map(lambda cell: np.nan if str(cell).isalpha() else to_number(str(cell), mark)).astype(float)
    values = values.where(typed[values.columns].isna(), typed)
    while len(text) > 1 and (text.iloc[0] != "").sum() == 1 and values.iloc[0].isna().all() and text.shape[1] > 2:
        text, values = text.iloc[1:], values.iloc[1:]  # a title
    if text.empty:
        raise InputError(f"{path}: has no numbers")
    if text.shape[1] > 2 and values.iloc[:, -1].isna().all() and values.iloc[1:, 0].notna().all() and len(text) > 1:
        text, values = (table.iloc[:, np.roll(np.arange(text.shape[1]), 1)] for table in (text, values))  # labels last
    below, beside = _totals(text.iloc[:, 0]), _totals(text.iloc[0])
    if text.shape[1] == len(text) + 1 > 3 and values.iloc[:, [0, -1]].isna().all(axis=None):
        beside = text.columns[-1:]  # of remarks
    text, values = (table.drop(index=below, columns=beside) for table in (text, values))
    top, side = text.iloc[0].tolist(), text.iloc[:, 0].tolist()
    # Stages labelled by numbers are told by an empty or worded corner, or by a row too many.
    numbered = values.iloc[0].tolist() in (list(range(len(top))), list(range(1, len(top) + 1)))
    corner = np.isnan(values.iloc[0, 0]) and len(top) > 1 and top[1:] == side[1:]
    header = corner or (len(side) > 1 and values.iloc[0, 1:].isna().all() and np.isnan(values.iloc[0, 0]))
    header = bool(header or (numbered and len(side) == len(top) + 1))
    # R's write.csv numbers the rows of an unnamed matrix, and calls its columns V1, V2 and so on.
    counted = header and len(top) == len(side) and side[1:] == [str(row) for row in range(1, len(side))]
    labelled = bool(corner or counted or values.iloc[int(header) :, 0].isna().all()) and len(top) > 1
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
    matrix = _labelled(path, values.to_numpy(), rows, columns)
    if len(below) or len(beside):
        matrix.attrs["notes"].append(f"{path}: a last row or column of totals or remarks is passed over.")
    if header and labelled and re.match(FROM_ROWS, top[0], re.IGNORECASE):
        matrix = matrix.T
        matrix.attrs["notes"].append(
            f"{path}: its corner '{top[0]}' says that the rows are the source, so it is transposed."
        )
    return matrix


def _stage(label: str) -> str:
    """Without what R, or a writer who marks the direction, adds to a name."""
    return re.sub(r"^(from|to)_|^[xv]?_?(?=\d+$)|_t_?1?$", "", fold(label))


def _labelled(path: str, values: np.ndarray, rows: list[str] | None, columns: list[str] | None) -> pd.DataFrame:
    if len(values) > MOST_STAGES:
        raise InputError(f"{path}: {len(values)} stages; the limit is {MOST_STAGES}")
    numbers, notes = [str(stage + 1) for stage in range(len(values))], []
    rows, columns = (
        None if own and list(map(_stage, own)) == numbers and own[0] != "1" else own for own in (rows, columns)
    )
    names = columns or rows or numbers
    if len(set(names)) != len(values):
        raise InputError(f"{path}: each of the {len(values)} stages needs a label of its own; found {', '.join(names)}")
    down, across = (list(map(_stage, own)) for own in (rows if rows and rows != numbers else names, names))
    if sorted(down) == sorted(across) and len(set(down)) == len(down):
        values = values[list(map(down.index, across))]
    elif down != across:
        mismatch = f"{path}: the rows ({', '.join(rows or [])}) and the columns ({', '.join(names)}) have other labels"
        if any(stage in across and stage != across[row] for row, stage in enumerate(down)):
            raise InputError(f"{mismatch}, in another order; give each stage one name")
        notes.append(f"{mismatch}; they are taken in order.")
    matrix = pd.DataFrame(values, names, names)
    matrix.attrs = {"labelled": names != numbers or bool(columns), "notes": notes, "source": path}
    return matrix


def _are_parts(names: list[str]) -> bool:
    """Whether several matrices include survival or fecundity alone, and so cannot be the years of one population."""
    return len(names) > 1 and any(PART.fullmatch(name.rpartition(".")[2]) for name in names)


def _chosen_in_r(path: Path, square: list[str], parts: Sequence[str]) -> list[str]:
    """A part may be a matrix, or a list or array of them. With none named, the file must hold just one such."""
    if not square:
        raise InputError(f"{path}: has no square matrix")
    groups = [] if parts else [square]
    for part in parts:
        inside = [part] if part in square else [name for name in square if name.startswith(f"{part}.")]
        if not inside:
            raise InputError(f"{path}: no square matrix '{part}'; {suggest(part, square[:20])}")
        groups.append(inside)
    for names in groups:
        choice = f"{path}: has {len(names)} square matrices; choose with --sheet among: {', '.join(names[:20])}"
        if _are_parts(names):
            both = f"--survival '{path.name}#NAME' --fecundity '{path.name}#NAME'"
            raise InputError(f"{choice}. Survival and fecundity are not years: to add them, write {both}")
        if not parts and len({name.rpartition(".")[0] or name for name in names}) > 1:
            raise InputError(choice)
    return [name for names in groups for name in names]


def _from_r(path: Path, parts: Sequence[str]) -> list[pd.DataFrame]:
    from vitalaxes.io.r.tables import read_r_tables

    found = read_r_tables(path)
    every = found.pieces | found.whole
    square = [name for name in found.matrices if len(set(every[name].shape)) == 1]
    square += [name for name in found.frames if every[name].select_dtypes("number").shape == every[name].shape[::-1]]
    chosen = _chosen_in_r(path, square, parts)
    matrices = []
    for name, table in ((name, every[name]) for name in chosen):
        values = table.apply(pd.to_numeric, errors="coerce").to_numpy(float)
        for row, column in np.argwhere(~(np.isfinite(values) & (values >= 0)))[:1]:
            raise InputError(f"{path}: {name}[{row + 1}, {column + 1}] is missing, negative or not a number")
        rows, columns = (None if isinstance(own, pd.RangeIndex) else list(map(str, own)) for own in table.axes)
        matrices.append(_labelled(f"{path}: {name}", values, rows, columns))
    if len(matrices) > 1:
        matrices[0].attrs["notes"].append(
            f"{path}: {len(matrices)} matrices are taken as years: {', '.join(chosen[:20])}."
        )
    return matrices


def read_matrices(file: Path, decimal: str | None = None, parts: Sequence[str] = ()) -> list[pd.DataFrame]:
    """Columns are this year's stages, and rows next year's. `book.xlsx#2019` names a file's own part."""
    if "#" in file.name and not file.exists():
        name, _, part = file.name.rpartition("#")
        file, parts = file.with_name(name or "#"), [part]
    if is_r_file(file):
        return _from_r(file, parts)
    sheets = part_names(file)
    if len(without_notes(sheets)) > 1 and not parts:
        raise InputError(
            f"{file}: has {len(sheets)} sheets; choose with --sheet, once or more, among: {', '.join(sheets)}"
        )
    chosen: Sequence[str | None] = parts if sheets and parts else [None]
    return [
        _from_cells(f"{file}: {part}" if part else str(file), read_sheet(file, part, expected=None).cells, decimal)
        for part in chosen
    ]


def in_one_order(matrices: list[pd.DataFrame]) -> tuple[np.ndarray, list[str]]:
    """(matrix, to, from), with labelled stages in the order of the first that has labels."""
    stages = list(next((matrix for matrix in matrices if matrix.attrs["labelled"]), matrices[0]))
    for matrix in matrices:
        if len(matrix) != len(stages) or (matrix.attrs["labelled"] and set(matrix) != set(stages)):
            own, others = ", ".join(matrix), ", ".join(stages)
            raise InputError(f"{matrix.attrs['source']}: its stages ({own}) are not those of the others ({others})")
    return np.array([matrix.loc[stages, stages] if matrix.attrs["labelled"] else matrix for matrix in matrices]), stages
