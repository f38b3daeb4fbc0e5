"""Blank counts, and the sums that are made of them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Mask
from vitalaxes.io.cells import fold
from vitalaxes.records.table import Records
from vitalaxes.records.zeros import with_zeros
from vitalaxes.spec.rates import RateModel
from vitalaxes.spec.vital_rate import COUNT_FAMILIES, Rate
from vitalaxes.verdicts import Check

SIZE_CLASSES, FEWEST_COUNTED = 8, 15


def look_like_zeros(counts: Floats, size: Floats | None = None) -> bool:
    """Many blanks and no zero, among counts that are often 1 or 2; or hardly a zero, where the small are blank."""
    known, blank = counts[~np.isnan(counts)], np.isnan(counts)
    if not 0 < len(known) <= 0.9 * len(counts):
        return False
    if known.min() > 0 and np.mean(known <= 2) >= 0.1:
        return True
    return size is not None and (known == 0).sum() < 0.1 * blank.sum() and mostly_the_small(blank, size)


def mostly_the_small(blank: Mask, size: Floats) -> bool:
    """Whether the smallest individuals have a count less than half as often as the largest."""
    rank = pd.Series(size).rank(pct=True).to_numpy()
    small, large = ~blank[rank <= 0.3], ~blank[rank > 0.7]
    return bool(large.sum() >= FEWEST_COUNTED and len(small) and small.mean() < 0.5 * large.mean())


def events_before(model: RateModel, tables: dict[str, Records], key: str, records: Records) -> Mask:
    """The rows where no other rate explains why this one has no value, as not flowering does for seeds."""
    rate, first = model.rates[key], next(iter(tables))
    values = records.numbers(str(rate.response))
    possible = np.ones(len(values), dtype=bool)
    for other in model.fitted.values():
        same_file = tables[other.table or first].source == records.source
        if other.family == "bernoulli" and same_file and records.has(str(other.response)):
            failed = records.numbers(str(other.response)) != 1
            given = np.nan_to_num(values) != 0
            # With few counts, none might fall on those rows by chance.
            if not (given & failed).any() and given.sum() * failed.mean() >= 2:
                possible &= ~failed
    return possible


def _present(rate: Rate, records: Records) -> Mask:
    if records.ledger is not None:
        return records.ledger["there"].to_numpy()
    return ~np.isnan(records.numbers(rate.size)) if rate.uses_size else np.ones(len(records.rows), dtype=bool)


def applies_to(model: RateModel, tables: dict[str, Records], key: str, records: Records) -> Mask:
    """The individuals that the life cycle gives this rate."""
    rate = model.rates[key]
    return _present(rate, records) & records.holds(rate.where) & events_before(model, tables, key, records)


def reconcile(model: RateModel, tables: dict[str, Records]) -> dict[str, Records]:
    """Make a count's rate, and any yearly sum of it that is another rate's trials, stand for the same individuals."""
    tables, first = dict(tables), next(iter(tables))
    for key, rate in model.fitted.items():
        name, column = rate.table or first, str(rate.response)
        records = tables[name]
        if rate.family not in COUNT_FAMILIES or rate.trials or rate.zero_truncated or records.parts is not None:
            continue
        if not records.has(column) or column.startswith("next_") or column == "recruit":
            continue
        sums = {
            other.table or first
            for other in model.fitted.values()
            if other.trials and fold(other.trials) == fold(column)
            if tables[other.table or first].parts is not None and tables[other.table or first].source == records.source
        }
        applies, counts = applies_to(model, tables, key, records), records.numbers(column)
        blanks = int(np.isnan(counts[applies]).sum())
        # A count of those that flowered, say, has no zeros, and its few blanks were not counted.
        others = _present(rate, records) & ~applies
        of_breeders = others.any() and not np.nan_to_num(counts[others]).any() and blanks < 0.4 * applies.sum()
        size = records.numbers(rate.size)[applies] if rate.uses_size else None
        if fold(column) not in records.blanks and not of_breeders and look_like_zeros(counts[applies], size):
            tables[name] = _with_unexplained_blanks(records, key, column, applies, summed=bool(sums))
        elif blanks:
            if size is not None and look_like_zeros(counts[applies], size) and not of_breeders:
                tables[name] = records.doubting(*_small_and_uncounted(column, counts[applies], size))
            for table in sums:
                tables[table] = _with_uncounted(model, tables, key, tables[table])
    return tables


def _with_unexplained_blanks(records: Records, key: str, column: str, applies: Mask, *, summed: bool) -> Records:
    """Blanks that look like zeros are read so if the count is summed by year, and otherwise raise an alarm."""
    counts = records.numbers(column)
    blank, zeros = applies & np.isnan(counts), int((counts[applies] == 0).sum())
    found = f"The count '{column}' is blank in {blank.sum()} of {applies.sum()} rows, and is "
    found += f"0 in only {zeros}." if zeros else "never 0."
    choice = f"Write 'blanks: {{{column}: zero}}' if a blank means none, or 'unknown' if it was not counted."
    if not summed:
        reading = f"They are left out, so '{key}' is the mean of those with some."
        return records.doubting(Check("blank_counts", "alarm", blank.sum(), f"{found} {reading}", choice))
    records = records.doubting(Check("blank_counts", "caution", blank.sum(), f"{found} They are read as 0.", choice))
    return with_zeros(records, column, applies)


def _small_and_uncounted(column: str, counts: Floats, size: Floats) -> list[Check]:
    if not mostly_the_small(np.isnan(counts), size):
        return []
    found = f"A blank '{column}' is read as not counted, but it is mostly the small that are blank, and few have a 0."
    advice = (
        f"So seedlings are given the offspring of the rest. If a blank is none, write 'blanks: {{{column}: zero}}'."
    )
    return [Check("blank_counts", "caution", np.isnan(counts).sum(), found, advice)]


def _with_uncounted(model: RateModel, tables: dict[str, Records], key: str, summed: Records) -> Records:
    """Each year's sum, scaled up for the individuals that were not counted, by what others of their size had."""
    rate, parts = model.rates[key], summed.parts
    assert parts is not None
    applies = applies_to(model, tables, key, parts)
    counts, year = parts.numbers(str(rate.response))[applies], parts.numbers(parts.year_column)[applies]
    by_size = pd.Series(counts).groupby(_size_classes(rate, parts)[applies])
    typical = by_size.transform("mean").fillna(np.nanmean(counts))
    whole, counted = typical.groupby(year).sum(), typical.where(~np.isnan(counts)).groupby(year).sum()
    scale = (whole / counted.where(counted > 0)).reindex(summed.numbers(summed.year_column)).fillna(1).to_numpy()
    note = f"the yearly sum of {rate.response} is scaled up for {np.isnan(counts).sum()} individuals with no count"
    column = str(summed.find(str(rate.response)))
    scaled = summed.with_column(column, np.round(summed.numbers(column) * scale))
    return replace(scaled, notes=(*scaled.notes, note))


def _size_classes(rate: Rate, records: Records) -> np.ndarray:
    size = records.numbers(rate.size) if rate.uses_size else np.zeros(len(records.rows))
    edges = np.nanquantile(size, np.linspace(0, 1, SIZE_CLASSES + 1)[1:-1])
    return np.where(np.isnan(size), -1, np.searchsorted(edges, size))
