"""Sizes that contradict their own file."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats
from vitalaxes.io.cells import fold
from vitalaxes.records.doubts.units import FEWEST_IN_A_YEAR, change_of_unit, plot_apart
from vitalaxes.records.missing_codes import LARGEST_LOG, codes_among_sizes
from vitalaxes.records.table import Records
from vitalaxes.spec.expression import parse
from vitalaxes.spec.vital_rate import NEXT_SIZE, SIZE
from vitalaxes.verdicts import Check
from vitalaxes.wording import listed

FEWEST_ROWS = 30
UNCHANGED = 0.98
FAR, FAR_IN_SDS = 8.0, 3.0  # times the next largest value; and in SDs of the logs, since some sizes have long tails
INVERSES: dict[str, Callable[[Floats], Floats]] = {"log": np.exp, "log10": lambda size: 10.0**size, "sqrt": np.square}


def as_measured(records: Records, column: str = SIZE) -> Floats:
    """The sizes with their log or root undone, and any constant that was added to them."""
    formula = parse(records.reading.columns.get(column) or records.reading.columns.get(SIZE, SIZE))
    sizes = records.numbers(column)
    if formula.op not in INVERSES:
        return sizes
    inner = formula.args[0]
    added = inner.args[1].value if inner.op == "add" and inner.args[1].op == "literal" else 0.0
    return (INVERSES[formula.op](sizes) - float(added)).round(8)


def far_values(records: Records, column: str, values: Floats, *, any_number: bool = True) -> list[Check]:
    """A code such as 999 among much smaller values; or, with `any_number`, whatever is as far beyond all the rest."""
    far = codes_among_sizes(values)
    distinct = np.unique(values[values > 0])
    if any_number and not far and len(distinct) >= FEWEST_ROWS:
        gap = np.log(distinct[-1] / distinct[-2])
        far = [distinct[-1]] if gap > max(np.log(FAR), FAR_IN_SDS * np.log(distinct[:-1]).std()) else []
    if not far:
        return []
    rows, written = np.isin(values, far), [f"{value:g}" for value in far]
    others = f"{np.nanmin(values[~rows]):g} to {np.nanmax(values[~rows]):g}"
    place = records.place(int(rows.argmax()), column)
    found = f"{place}: {rows.sum()} row(s) have {listed(written)}, and all others are from {others}."
    advice = f"If it is a code, write 'missing: {{{fold(column)}: [{', '.join(written)}]}}'; if a slip, mend it."
    return [Check("far_value", "alarm", rows.sum(), found, advice)]


def is_row_number(values: Floats) -> bool:
    """Whole numbers that never repeat, and follow each other closely."""
    known = np.sort(values[~np.isnan(values)])
    steps = np.diff(known)
    return bool(len(known) >= FEWEST_ROWS and not (known % 1).any() and steps.min() > 0 and np.median(steps) <= 2)


def _not_a_size(name: str, cause: str) -> Check:
    advice = "Make the size from the column that is measured at each census. In a wide file, list it under 'wide'."
    return Check("size_constant", "alarm", np.nan, f"The size is made from '{name}', which {cause}.", advice)


def _unmeasured(records: Records, parts: dict[str, Floats], size: Floats) -> list[Check]:
    """Most of the individuals, or a whole census, with no size."""
    assert records.ledger is not None
    there = records.ledger["there"].to_numpy()
    sized, year = pd.Series(~np.isnan(size[there])), records.numbers(records.year_column)[there]
    ever = sized.groupby(records.ledger["individual"].to_numpy()[there]).any() if "individual" in records.ledger else []
    names = listed([f"'{name}'" for name in parts])
    if len(ever) >= FEWEST_ROWS and np.mean(ever) < 0.5:
        found = (
            f"{len(ever) - np.sum(ever)} of the {len(ever)} individuals never have a size, which is made from {names}."
        )
        advice = "Make it from a column that all have. If a blank part means none, give it 'blanks: {column: zero}'."
        return [Check("unmeasured", "alarm", 1 - np.mean(ever), found, advice)]
    by_year = sized.groupby(year).agg(["any", "size"])
    if years := by_year.index[~by_year["any"] & (by_year["size"] >= FEWEST_IN_A_YEAR)].astype(int).tolist():
        blank = [f"'{name}'" for name, values in parts.items() if np.isnan(values[there][year == years[0]]).all()]
        found = f"Nobody has a size in {listed(list(map(str, years)))}: {listed(blank) if blank else names} is blank."
        advice = "Those rows are left out. If a blank means none, write 'blanks: {column: zero}'."
        advice = "If that year's column has another name, rename it." if records.wide else advice
        return [Check("unmeasured", "caution", len(years), found, advice)]
    return []


def _not_there_yet(records: Records, name: str, size: Floats) -> list[Check]:
    """Sizes of 0 that all survive, where many others die."""
    survived = records.numbers("survived")
    zero = (size == 0) & ~np.isnan(survived)
    if not zero.any() or (survived[zero] == 0).any() or zero.sum() * np.mean(survived[size > 0] == 0) < 6:
        return []
    found = f"All {zero.sum()} rows with a {name} of 0 survive, as rows of recruits in the year before them would."
    advice = f"If they were not there yet, write 'missing: {{{fold(name)}: [0]}}', in the layout 'transitions'."
    return [Check("size_zero", "alarm", zero.sum(), found, advice)]


def with_size_doubts(records: Records) -> Records:
    """With the doubts about its sizes, which count if a rate uses them."""
    table = records.reading
    if not records.has(SIZE) or not records.has(records.year_column) or records.numbers_if_any(SIZE) is None:
        return records
    size, names = as_measured(records), table.sources(SIZE)
    if not names:
        return records
    parts = {names[0]: size}
    if len(names) > 1:
        known = {name: records.numbers_if_any(name) for name in set(names) - {table.year, *table.naming}}
        parts = {name: values for name, values in sorted(known.items()) if values is not None}
    label = next(iter(parts), SIZE)
    doubts = [doubt for name, values in parts.items() for doubt in far_values(records, name, values)]
    doubts += [_not_a_size(name, "numbers the rows") for name, values in parts.items() if is_row_number(values)]
    if records.linked:
        doubts += [*_unmeasured(records, parts, size), *_not_there_yet(records, label, size)]
        doubts += plot_apart(records, label, size) if np.nanmax(size, initial=0) > LARGEST_LOG else []
    if records.has(NEXT_SIZE) and records.numbers_if_any(NEXT_SIZE) is not None:
        later, own = as_measured(records, NEXT_SIZE), table.sources(NEXT_SIZE)
        if not doubts and len(names) == 1:
            doubts += far_values(records, own[0] if own and records.has(own[0]) else NEXT_SIZE, later)
        doubts += change_of_unit(records, label, size, later)
        pairs = ~np.isnan(size + later)
        if pairs.sum() >= FEWEST_ROWS and np.mean(size[pairs] == later[pairs]) >= UNCHANGED:
            records = records.doubting_column(NEXT_SIZE, _not_a_size(label, "never changes within an individual"))
    return records.doubting_column(SIZE, *doubts)
