"""Capture histories, in a column for each year or in strings as MARK and RMark keep them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Integers, Mask
from vitalaxes.errors import InputError
from vitalaxes.records.table import Records
from vitalaxes.spec.integrated import Histories

STRINGS, FREQUENCIES = "ch", ("freq", "frequency")
FEWEST_RECOVERIES = 40  # were a fifth of live animals seen once more, none of so many would be 1 time in 7,500


@dataclass(frozen=True)
class Animals:
    """A row for each kind of history."""

    sighted: Floats  # (row, year); NaN for a blank
    ages: Integers  # when marked
    numbers: Integers  # negative for those that were not released when last caught
    has_dots: bool = False  # the histories are strings, in which a blank is a dot

    @property
    def unwatched(self) -> Mask:
        """(row, year): nobody looked for the animal, though it had been marked.

        A dot or a blank says so, unless it is the file's usual way of writing a miss.
        """
        after_marking = np.cumsum(self.sighted == 1, axis=1) > 0
        blank = np.isnan(self.sighted) & after_marking
        return blank & (self.has_dots or blank.sum() < ((self.sighted == 0) & after_marking).sum())

    def keep(self, rows: Mask) -> "Animals":
        return replace(self, sighted=self.sighted[rows], ages=self.ages[rows], numbers=self.numbers[rows])


def counts_in(records: Records, column: str, *, blank: bool = False) -> Floats:
    values = records.numbers(column)
    whole = (values >= 0) & (values == np.round(values))
    records.fault(~whole & ~(blank & np.isnan(values)), column, "is not a count")
    return values


def _from_strings(records: Records, column: str, years: Integers) -> Floats:
    strings = pd.Series(records.labels(column)).str.replace(" ", "")
    records.fault(~strings.str.fullmatch(r"[01.]+").to_numpy(), column, "may hold only 1, 0, and . for no survey")
    cause = f"must have a digit for each of the {len(years)} years, {years[0]} to {years[-1]}"
    lost_zeros = strings.str.len().nunique() > 1 and strings.str.startswith("1").all()
    cause += "; a spreadsheet may have dropped the first zeros" * bool(lost_zeros)
    records.fault((strings.str.len() != len(years)).to_numpy(), column, cause)
    return np.array([[np.nan if mark == "." else float(mark) for mark in history] for history in strings])


def _from_columns(records: Records, spec: Histories, years: Integers) -> Floats:
    """An R matrix with no column names has its years in order."""
    unnamed = [name for name in map(str, records.rows) if name.isdigit()]
    in_order = unnamed == [str(position) for position in range(len(years))]
    columns = dict(zip(years.tolist(), unnamed, strict=True)) if in_order else records.by_year(spec.columns)
    if wrong := sorted(set(columns) ^ set(years.tolist())):
        name = spec.columns.replace("{year}", str(wrong[0]))
        cause = f"the histories must cover just the years of the counts, {years[0]} to {years[-1]}"
        advice = "" if columns else ". Give their names under 'columns', or a column such as 0110 under 'strings'"
        raise InputError(f"{records.source}: column '{name}': {cause}{advice}")
    for name in columns.values():
        records.fault(~np.isin(np.nan_to_num(records.numbers(name)), [0, 1]), name, "must be 0 or 1")
    return np.column_stack([records.numbers(columns[year]) for year in years])


def _frequencies(records: Records, column: str) -> Integers:
    values = records.numbers(column)
    records.fault(values != np.round(values), column, "is not a number of animals")
    return values.astype(np.int64)


def refuse_recoveries(source: str, sighted: Floats, numbers: Integers | int = 1) -> None:
    """Raise an error if many animals are recorded a second time with years to spare, and none a third."""
    times = np.cumsum(sighted == 1, axis=1)
    if times.max() == 2 and np.sum(np.maximum(numbers, 0) * (times[:, -2] == 2)) >= FEWEST_RECOVERIES:
        raise InputError(
            f"{source}: no animal is recorded more than once after it was marked, so these are dead recoveries. The "
            "integrated model takes only live sightings; for recoveries, use MARK or RMark"
        )


def read_histories(records: Records, spec: Histories, years: Integers) -> Animals:
    strings = spec.strings or (STRINGS if records.has(STRINGS) and not records.by_year(spec.columns) else None)
    sighted = _from_strings(records, strings, years) if strings else _from_columns(records, spec, years)
    if spec.groups:
        numbers = np.concatenate([_frequencies(records, column) for column in spec.groups])
        ages = np.repeat(list(spec.groups.values()), len(sighted))
    else:
        frequency = spec.frequency or next(filter(records.has, FREQUENCIES), None)
        if strings and not frequency and records.has("column_2"):
            cause = (
                "has several numbers after each history. Under 'groups', give the age at marking of each column to use"
            )
            raise InputError(f"{records.source}: {cause}, as in {{column_2: 0, column_3: 1}}")
        if strings and not records.has(spec.age):
            advice = f"if all were marked as breeders, write 'groups: {{{frequency}: 1}}'" if frequency else "add it"
            raise InputError(f"{records.source}: no column '{spec.age}' with the age at marking; {advice}")
        numbers = _frequencies(records, frequency) if frequency else np.ones(len(sighted), dtype=np.int64)
        ages = counts_in(records, spec.age).astype(np.int64)
    records.fault(np.nansum(sighted, axis=1) == 0, strings or spec.age, "belongs to an animal that was never seen")
    animals = Animals(np.tile(sighted, (len(numbers) // len(sighted), 1)), ages, numbers, bool(strings))
    refuse_recoveries(records.source, animals.sighted, numbers)
    return animals
