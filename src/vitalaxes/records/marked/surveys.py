"""The records of an integrated model, reduced to yearly tallies.

Class 0 is nestlings, and classes 1 to `ages` are breeders. Step t runs from the breeding season of year t to the next.
"""

from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vitalaxes.aliases import Floats, Integers, Mask
from vitalaxes.errors import InputError
from vitalaxes.io.cells import fold
from vitalaxes.records.marked.histories import Animals, counts_in, read_histories
from vitalaxes.records.table import Records
from vitalaxes.spec.integrated import Integrated

Releases = Counter[tuple[int, int, int]]  # class, year of release, and year of the next sighting or NEVER
NEVER = -1
TALLIES = ("seen", "missed", "last")
FEWEST_YEARS, MOST_YEARS = 5, 200
# Had anyone looked, a run of years with so many resightings expected would have had none once in 150 times.
FEWEST_EXPECTED = 5.0


@dataclass(frozen=True)
class Tallies:
    """Of the animals that were looked for in the same years. The tallies are by class and step."""

    watched: Mask  # (step,): anyone looked for them at its end
    seen: Floats
    missed: Floats
    last: Floats


@dataclass(frozen=True)
class Surveys:
    years: Integers
    counts: Floats  # NaN where there was none
    immigrants: Floats
    # (class, step): known to have survived it, and seen or missed at its end; and last seen at its start.
    seen: Floats
    missed: Floats
    last: Floats
    # (age, year), or one row for all ages.
    mothers: Floats
    young: Floats
    # (step,): whether anyone looked for marked animals at its end, and how many they should have seen.
    effort: Mask
    expected_sightings: Floats
    # Broods known only to have had at least so many: a row of (age, year, mothers, young, broods) for each kind.
    bounded: Floats
    notes: dict[str, int] = field(default_factory=dict)  # on the reading of each file, with its rows
    partly_watched: tuple[Tallies, ...] = ()  # those among the animals that nobody looked for in some years of effort

    @property
    def by_effort(self) -> list[Tallies]:
        """All the animals, in groups that were looked for in the same years."""
        rest = {key: getattr(self, key) - sum(getattr(own, key) for own in self.partly_watched) for key in TALLIES}
        return [Tallies(self.effort, **rest), *self.partly_watched]

    @property
    def without_effort(self) -> list[int]:
        return self.years[1:][~self.effort].tolist()

    def overview(self) -> pd.DataFrame:
        totals = {"years": len(self.years), "years with a count": np.isfinite(self.counts).sum()}
        totals["nestlings marked before the last year"] = (self.seen + self.missed + self.last)[0].sum()
        totals |= {"sightings after release": self.seen.sum(), "mothers": self.mothers.sum(), "young": self.young.sum()}
        totals |= {"years without resighting effort": len(self.without_effort)} if self.without_effort else {}
        totals |= {"further broods known only as a lower bound": self.bounded[:, 4].sum()} if len(self.bounded) else {}
        totals |= self.notes
        return pd.DataFrame({"records": list(totals), "number": [int(total) for total in totals.values()]})


def by_year(records: Records, values: Floats, years: Integers) -> Floats:
    own = pd.Index(records.numbers(records.year_column).astype(np.int64))
    records.fault(own.duplicated(), records.year_column, "is given twice")
    return pd.Series(values, own).reindex(years).to_numpy()


def _from_histories(animals: Animals, ages: int) -> Releases:
    releases: Releases = Counter()
    for age, history, number in zip(animals.ages.tolist(), animals.sighted, animals.numbers.tolist(), strict=True):
        times = np.flatnonzero(history == 1).tolist()
        for now, then in pairwise([*times, NEVER] if number > 0 else times):
            releases[min(age + now - times[0], ages), now, then] += abs(number)
    return +releases


def _from_m_array(records: Records, age: int, years: int) -> Releases:
    columns = [name for name in map(str, records.rows) if fold(name) not in ("year", "release", "released", "column_1")]
    if (len(records.rows), len(columns)) != (years - 1, years):
        raise InputError(
            f"{records.source}: an m-array for {years} years needs {years - 1} rows and {years} columns of numbers; "
            f"found {len(records.rows)} and {len(columns)}"
        )
    releases: Releases = Counter()
    for position, column in enumerate(columns):
        numbers = np.nan_to_num(counts_in(records, column, blank=True))
        records.fault((numbers > 0) & (np.arange(years - 1) > position), column, "counts sightings before the release")
        then = position + 1 if position + 1 < years else NEVER
        releases.update({(age, now, then): int(number) for now, number in enumerate(numbers) if number})
    return releases


def tally(releases: Releases, ages: int, years: int) -> tuple[Floats, Floats, Floats]:
    """The sufficient statistics of a Cormack-Jolly-Seber model."""
    seen, missed, last = np.zeros((3, ages + 1, years - 1))
    for (age, now, then), number in releases.items():
        if then == NEVER and now < years - 1:
            last[age, now] += number
        for step in range(now, then):
            (seen if step == then - 1 else missed)[min(age + step - now, ages), step] += number
    return seen, missed, last


def _expected_sightings(releases: Releases, seen: Floats) -> Floats:
    """At the end of each step, from the releases of the three years before and how often such releases are seen again
    after as long, in the years that have resightings."""
    steps, active = seen.shape[1], seen.sum(axis=0) > 0
    released, found = np.zeros((2, steps + 1)), np.zeros((2, 3))
    for (age, now, then), number in releases.items():
        released[min(age, 1), now] += number
        if 0 < then - now <= 3:
            found[min(age, 1), then - now - 1] += number
    waiting = np.stack([np.pad(released, [(0, 0), (lag, 0)])[:, :steps] for lag in range(3)], axis=1)
    return np.einsum("al,als->s", found / np.maximum(waiting[:, :, active].sum(axis=2), 1), waiting)


def silent_runs(seen: Floats, among: Mask) -> list[NDArray[np.intp]]:
    """The runs of these steps that end with no resighting."""
    steps = np.flatnonzero((seen.sum(axis=0) == 0) & among)
    return np.split(steps, np.flatnonzero(np.diff(steps) > 1) + 1) if len(steps) else []


def _effort(
    spec: Integrated, source: str, animals: Animals | None, years: Integers, seen: Floats, expected: Floats
) -> Mask:
    if spec.without_effort is not None:
        effort = ~np.isin(years[1:], spec.without_effort)
        if outside := sorted(set(spec.without_effort) - set(years.tolist())):
            span = f"{years[0]} to {years[-1]}"
            raise InputError(f"integrated.without_effort: {outside[0]} is outside the counts, {span}")
        if (wrong := ~effort & (seen.sum(axis=0) > 0)).any():
            raise InputError(f"{source}: has resightings in {years[1:][wrong][0]}, a year 'without_effort'")
        return effort
    effort = np.ones(len(years) - 1, dtype=bool)
    if animals:
        # In a file that leaves every miss blank, a blank says nothing of effort.
        has_zeros = (animals.sighted == 0).any(axis=0)
        effort = has_zeros[1:] | (seen.sum(axis=0) > 0) | ~has_zeros.any()
    for run in silent_runs(seen, np.ones_like(effort)):
        effort[run] &= expected[run].sum() < FEWEST_EXPECTED
    return effort


def _partly_watched(animals: Animals, ages: int, effort: Mask) -> tuple[Tallies, ...]:
    """The tallies for each pattern of years in which some animals were not looked for, though others were."""
    patterns, group = np.unique(animals.unwatched[:, 1:] & effort, axis=0, return_inverse=True)
    return tuple(
        Tallies(effort & ~pattern, *tally(_from_histories(animals.keep(group == index), ages), ages, len(effort) + 1))
        for index, pattern in enumerate(patterns)
        if pattern.any()
    )


def _nests(records: Records, spec: Integrated, years: Integers) -> tuple[Floats, Floats, Floats]:
    nests = spec.productivity
    year, young = records.numbers(records.year_column).astype(np.int64), counts_in(records, nests.young)
    records.fault(~np.isin(year, years), records.year_column, f"is outside the counts, {years[0]} to {years[-1]}")
    mothers = counts_in(records, nests.mothers) if nests.mothers else np.ones(len(year))
    records.fault((mothers == 0) & (young > 0), nests.young, "are young with no mother")
    age = counts_in(records, nests.age).astype(int) if nests.age else np.ones(len(year), dtype=int)
    records.fault(age == 0, str(nests.age), "is no breeder's age; the first is 1")
    totals = np.zeros((2, spec.ages if nests.age else 1, len(years)))
    at_least = np.nan_to_num(records.numbers(nests.at_least)) if nests.at_least else np.zeros(len(year))
    records.fault(~np.isin(at_least, [0, 1]), str(nests.at_least), "must be 0 or 1")
    row, column = np.minimum(age, spec.ages) - 1, year - years[0]
    for total, values in zip(totals, (mothers, young), strict=True):
        np.add.at(total, (row, column), values * (at_least == 0))
    bounds = np.column_stack([row, column, mothers, young])[(at_least == 1) & (young > 0)]
    if not (of_age := totals[0].any(axis=1)).all():
        raise InputError(f"{records.source}: no mother is of age {of_age.argmin() + 1}; lower integrated.ages")
    return totals[0], totals[1], np.column_stack(np.unique(bounds, axis=0, return_counts=True))


def gather_surveys(spec: Integrated, tables: dict[str, Records]) -> Surveys:
    counted = tables[spec.counts.table]
    own = counted.numbers(counted.year_column).astype(np.int64)
    if not FEWEST_YEARS <= (span := np.ptp(own) + 1) <= MOST_YEARS:
        raise InputError(f"{counted.source}: the counts span {span} years; {FEWEST_YEARS} to {MOST_YEARS} are needed")
    years = np.arange(own.min(), own.max() + 1)
    counts, immigrants = (
        by_year(counted, counts_in(counted, column, blank=True), years) if column else np.full(len(years), np.nan)
        for column in (spec.counts.column, spec.counts.immigrants)
    )
    if not counts[0] > 0 or (spec.counts.error and (counts == 0).any()):
        raise InputError(f"{counted.source}: the first count must be above zero, and with 'error' so must all")
    histories = spec.histories
    animals = read_histories(tables[histories.table], histories, years) if histories else None
    releases = _from_histories(animals, spec.ages) if animals else Counter()
    for age, table in spec.m_arrays.items():
        releases += _from_m_array(tables[table], min(age, spec.ages), len(years))
    seen, missed, last = tally(releases, spec.ages, len(years))
    source = tables[spec.histories.table if spec.histories else next(iter(spec.m_arrays.values()))].source
    if not seen[1:].any():
        raise InputError(f"{source}: no breeder was seen again, so survival cannot be estimated")
    if (spec.productivity.stage == "fledglings") != bool((seen + missed + last)[0].any()):
        raise InputError(f"{source}: marked nestlings (age 0) are needed when, and only when, the young are fledglings")
    mothers, young, bounded = _nests(tables[spec.productivity.table], spec, years)
    expected = _expected_sightings(releases, seen)
    effort = _effort(spec, source, animals, years, seen, expected)
    notes = {
        f"{Path(own.source).name}: {note}; rows in use": len(own.rows) for own in tables.values() for note in own.notes
    }
    apart = _partly_watched(animals, spec.ages, effort) if animals else ()
    if animals and apart:
        unwatched = (animals.unwatched[:, 1:] & effort).any(axis=1)
        notes["animals that were not looked for in every year"] = int(np.abs(animals.numbers) @ unwatched)
    marked = seen, missed, last
    return Surveys(years, counts, immigrants, *marked, mothers, young, effort, expected, bounded, notes, apart)
