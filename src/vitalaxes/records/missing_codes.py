"""Numbers that stand for no value."""

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.io.cells import number_with_either_mark
from vitalaxes.records.table import Records
from vitalaxes.spec.data import Table

_NINES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999, 888, 8888)
CODES = (*_NINES, *(-code for code in _NINES), -9)
# A code is this many times as far from the median as any true value on its side. One that recurs needs less.
APART, APART_IF_REPEATED = 2.0, 1.2
LARGEST_LOG, MOST_CODES = 15, 3


def codes_among(values: Floats) -> list[float]:
    """The usual codes that stand apart from the other values of a column.

    What is a code depends on the variable and its unit: -99 is one among degrees, and a frost among tenths of a degree.
    """
    values = values[~np.isnan(values)]
    suspect = np.isin(values, CODES)
    others = values[~suspect]
    if len(np.unique(others)) < 2:
        return []
    middle, found = np.median(others), []
    for code, count in zip(*np.unique(values[suspect], return_counts=True), strict=True):
        reach = others.max() - middle if code > middle else middle - others.min()
        far = abs(code - middle) > reach * (APART_IF_REPEATED if count > 1 else APART)
        # Among values that are never negative any negative code is one, and -9 is a code nowhere else.
        if code < 0 <= others.min() or (far and code != -9):
            found.append(float(code))
    return found


def without_codes(records: Records, table: Table) -> Records:
    """With blanks in place of the numbers that the study lists under `missing`."""
    for name, codes in table.missing.items():
        column = records.column(name)
        cells = column.dropna().unique()
        coded = [cell for cell in cells if number_with_either_mark(str(cell)) in codes]
        records = records.with_column(str(column.name), column.mask(column.isin(coded)))
    return records


def codes_among_sizes(values: Floats) -> list[float]:
    """As `codes_among`, and also a few negative values among sizes that are too large, or too round, to be logs."""
    negative = np.unique(values[values < 0])
    # The log of a size reaches -1 through values near 0.
    lone = negative.tolist() == [-1] and np.mean((values > 0) & (values < 0.5)) < 0.01
    no_logs = np.nanmax(values, initial=0) > LARGEST_LOG or lone
    if not no_logs or not 0 < len(negative) <= MOST_CODES or not (values >= 0).any():
        return codes_among(values)
    # The tail of a size that was centred or simulated is neither whole nor far from the rest.
    rest = values[values >= 0]
    apart = (negative % 1 == 0) | (rest.min() - negative > 0.2 * np.ptp(rest))
    return sorted({*codes_among(values), *negative[apart].tolist()})
