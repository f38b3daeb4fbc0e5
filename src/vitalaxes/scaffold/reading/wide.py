"""Columns that are named by year."""

import re

from vitalaxes.io.cells import fold
from vitalaxes.records.layouts import lengthen
from vitalaxes.records.table import Records
from vitalaxes.scaffold.reading.columns import DATES, YEARS
from vitalaxes.spec.data import YEAR, Table

FOUR_DIGITS, TWO_DIGITS = r"(?<!\d)(19|20)\d\d(?!\d)", r"(?<!\d)\d\d(?!\d)"
FEWEST_YEARS = 3


def _patterns(names: list[str], digits: str) -> list[str]:
    patterns = [re.sub(digits, YEAR, name, count=1) for name in names]
    common = [pattern for pattern in dict.fromkeys(patterns) if patterns.count(pattern) >= FEWEST_YEARS]
    return [pattern.strip("_") for pattern in common if YEAR in pattern]


def _wide_columns(records: Records) -> dict[str, str]:
    """Names that differ only in a year. Two digits are one where no column has the years, or others have the same."""
    names = [fold(str(name)) for name in records.rows]
    found = _patterns(names, FOUR_DIGITS)
    years = {year for pattern in found for year in records.by_year(pattern)}
    if not any(re.search(YEARS, name) or re.fullmatch(DATES, name) for name in names) or years:
        short = _patterns(names, TWO_DIGITS)
        found += [pattern for pattern in short if not years or set(records.by_year(pattern)) <= years]
    return {fold(pattern.replace(YEAR, "")) or "measured_size": pattern for pattern in found}


def in_long_form(records: Records) -> tuple[Records, dict[str, str]]:
    """The records with a row for each year, and the patterns of any columns that are named by year."""
    if wide := _wide_columns(records):
        return lengthen(records, Table(layout="wide", wide=wide, id=["id"], absent="dead")), wide
    return records, {}
