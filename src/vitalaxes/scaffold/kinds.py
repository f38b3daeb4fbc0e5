"""Files that are no census of individuals. Each is named for what it is, with what to use for it."""

import re
from collections import Counter
from contextlib import suppress
from pathlib import Path

from vitalaxes.errors import InputError
from vitalaxes.io.files import is_r_file
from vitalaxes.io.matrix_files import read_matrices
from vitalaxes.io.r.tables import read_r_tables
from vitalaxes.records.lives.fate_words import cell_texts
from vitalaxes.records.lives.visits import is_plot_name
from vitalaxes.records.table import Records
from vitalaxes.scaffold.reading import columns as find
from vitalaxes.scaffold.reading.columns import Columns
from vitalaxes.scaffold.reading.wide import in_long_form
from vitalaxes.shell import quoted

LARGEST_MATRIX_FILE = 1_000_000  # bytes
COUNTS = r"^(n|no|num|number|total|index)$|count|abund|pairs|individuals|population_?size|density|^(n|num|total)_"
MOST_STATES = 6
TOTALS = (
    "these are total counts or other yearly figures. They follow no individual, so no vital rate can be fitted. For a "
    "trend and a risk from counts alone, try countCDFxt in the R package popbio. If they say how many of each class "
    "survived or bred, start from 'vitalaxes init --template class_counts'"
)
SIGHTINGS = (
    "these are capture histories. With yearly counts and nests they make an integrated model: start from "
    "'vitalaxes init --template integrated'. For survival from them alone, use MARK or RMark"
)
STATES = (
    "these are histories with states or dead recoveries (the codes {codes}), and no sizes. The integrated model takes "
    "only live sightings, so use MARK or RMark. If the codes are stages of individuals that are always found, name the "
    "columns like 'stage 2001'"
)


def refuse_matrices(path: Path, sheet: str | None) -> None:
    """Raise an error that points to `vitalaxes matrix`, if the file holds projection matrices and no census."""
    found = False
    if is_r_file(path) and sheet is None:
        tables = read_r_tables(path)
        square = [name for name in tables.matrices if len(set((tables.pieces | tables.whole)[name].shape)) == 1]
        only_those = all(any(name.startswith(frame) for name in square) for frame in tables.frames)
        only_those &= len(square) == len(tables.matrices)
        found = any(name.endswith(".matA") for name in square) or bool(square and only_those)
    elif path.is_file() and path.stat().st_size <= LARGEST_MATRIX_FILE:
        with suppress(InputError):
            matrix = read_matrices(path, parts=[sheet] if sheet else [])[0]
            found = len(matrix) > 1 and not any(re.search(find.YEARS, name.lower()) for name in matrix)
    if found:
        raise InputError(
            f"{path}: this is a projection matrix, and needs no study. Run: vitalaxes matrix {quoted(str(path))}"
        )


def _history_codes(columns: Columns, wide: dict[str, str]) -> set[str]:
    """The signs of capture histories, which are in strings or in a column for each year. Empty if there are none."""
    if len(wide) == 1 and not re.search(
        f"{find.SIZES}|{COUNTS}", name := next(iter(wide)).removeprefix("measured_size")
    ):
        codes = set(cell_texts(columns.records, name or "measured_size")[1])
        return codes if "0" in codes and len(codes) <= MOST_STATES and max(map(len, codes)) == 1 else set()
    for name in columns.named(r"^(ch|eh)$|hist", numeric=False):
        texts = cell_texts(columns.records, name)[1]
        codes = set("".join(texts)) - {" ", "."}
        if len(set(map(len, texts))) == 1 and len(texts[0]) >= 3 and "0" in codes and len(codes) <= MOST_STATES:
            return codes
    return set()


def _are_totals(columns: Columns, wide: dict[str, str]) -> bool:
    """A row for each year; or numbers of individuals, with nothing that names, measures or follows one."""
    tags = [name for name in columns.named(find.TAGS, numeric=False) if not is_plot_name(name)]
    year = "year" if wide else find.find_years(columns)[0].value
    if year is None:
        return False
    if len(columns.records.rows) >= 3 and not columns.records.column(str(year)).duplicated().any():
        return True
    if tags or columns.named(find.NEXT):
        return False
    if columns.named(find.SIZES, unless=f"{COUNTS}|^measured_size$") or find.find_fate_column(columns):
        return False
    others = [name for name in columns.left if name not in (year, *wide)]
    return bool(columns.named(COUNTS)) or bool(wide and others and all(map(is_plot_name, others)))


def refuse_other_kinds(records: Records) -> None:
    """Raise an error that says what the file is, if it holds capture histories or total counts."""
    rows, wide = in_long_form(records)
    columns = Columns(rows)
    if codes := _history_codes(columns, wide):
        cause = SIGHTINGS if codes <= {"0", "1"} else STATES.format(codes=", ".join(sorted(codes)))
        raise InputError(f"{records.source}: {cause}")
    if {"from", "to"} <= {name.strip("_") for name in columns.left}:
        advice = "Lay each year out as a square, with a column for each source, and run 'vitalaxes matrix'"
        raise InputError(f"{records.source}: these are the entries of projection matrices. {advice}")
    stems = Counter(re.sub(r"(?<!\d)\d$", "", name) for name in columns.named(find.SIZES))
    numbered = [stem for stem, count in stems.items() if count >= 4]
    if numbered and not wide and not find.find_years(columns)[0].value:
        advice = "Name each by its year, as in 'height 2001', so that the time between them is known"
        raise InputError(f"{records.source}: the columns '{numbered[0]}...' are numbered by census. {advice}")
    if _are_totals(columns, wide):
        raise InputError(f"{records.source}: {TOTALS}")
