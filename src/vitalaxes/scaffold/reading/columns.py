"""Which column of a census file is which, from its values as well as its name."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Mask
from vitalaxes.errors import InputError
from vitalaxes.io.cells import fold, number_with_either_mark
from vitalaxes.records.dates import read_dates
from vitalaxes.records.lives.fate_words import USUAL_WORDS, cell_texts
from vitalaxes.records.lives.schedule import gaps_within
from vitalaxes.records.lives.tags import Numbers, numbered, unpadded
from vitalaxes.records.lives.visits import is_plot_name
from vitalaxes.records.table import Records
from vitalaxes.records.years import with_plain_years
from vitalaxes.scaffold.reading.guesses import Guess
from vitalaxes.spec.data import Table

SIZES = r"size|height|diam|length|mass|weight|wgt|area|dbh|width|volume|leaves|cover|girth"
SIZES += r"|(^|_)(ht|hgt|wt|len|dia|vol|svl)(_|\d|$)"
NEXT = r"next|t1$|t_1|p1$|plus_?1|after|_t?2$|^(end|final)_|_(end|final)$"
PREVIOUS = r"prev|last|before|m1$|minus_?1"
YEARS = r"^(census_?)?(year|yr)|^obs_?y|(year|yr)$"
DATES = r"((census|survey|obs|sample|visit)_?)?(date|season)"
CENSUS_NUMBERS = r"census|time|period|occasion|interval|step|transition"
SITES = r"^(site|population|pop|location|locality)(_|$)"
TAGS = r"^(id|tag|ring|band|ind|indiv|individual|plant|animal|tree|genet|track)(_?(id|no|nr|number|f))?$|(_id|_tag)$"
FATES = r"surv|alive|status|fate|dead|died|death|mort"
OFFSPRING = r"offspring|seeds|flower|fruits|stems|young|eggs|fecundity|recruits|litter|clutch|infl|buds|cones|pods"
OFFSPRING += r"|^fec|^flow"
FEWEST_GAPS = 20
NEWCOMERS = r"new|seedl|sdlg|recruit"


class Columns:
    """Names are those that a study file uses. A column that has been given a meaning is no longer `left`."""

    def __init__(self, records: Records, left_out: Collection[str] = ()) -> None:
        self.records = records
        names = [fold(str(name)) for name in records.rows]
        self.left = [name for name in names if name.isidentifier() and names.count(name) == 1]
        self.left = [name for name in self.left if records.column(name).notna().any()]
        self.take(*map(fold, left_out))
        self.numbers = self._numeric_columns()

    def take(self, *names: str | None) -> None:
        self.left = [name for name in self.left if name not in names]

    def _numeric_columns(self) -> dict[str, Floats]:
        """Any fates among the numbers count as blanks."""
        found = {}
        for name in self.left:
            codes, texts = cell_texts(self.records, name)
            worded = np.array([*(text in USUAL_WORDS for text in texts), False])[codes]
            column = str(self.records.find(name))
            try:
                values = self.records.with_column(column, self.records.rows[column].where(~worded)).numbers(name)
            except InputError:
                # A few bad cells leave it a column of numbers. Reading the lives will name them.
                values = np.array([*(number_with_either_mark(text) for text in texts), np.nan])[codes]
                values[~np.isfinite(values)] = np.nan
                signs = set(codes[np.isnan(values) & (codes >= 0) & ~worded])
                one_sign = len(signs) == 1 and len(texts) > 10  # such as a cross for the dead
                if not one_sign and np.isfinite(values).sum() < 0.9 * ((codes >= 0) & ~worded).sum():
                    continue
            if np.isfinite(values).any():
                found[name] = values
        return found

    def whole(self, name: str) -> bool:
        return name in self.numbers and not (np.nan_to_num(self.numbers[name]) % 1).any()

    def distinct(self, name: str) -> int:
        return int(self.records.column(name).nunique())

    def named(self, pattern: str, *, unless: str = "^$", numeric: bool = True) -> list[str]:
        names = [name for name in self.left if re.search(pattern, name) and not re.search(unless, name)]
        return [name for name in names if name in self.numbers or not numeric]

    def choices(self) -> str:
        return ", ".join(self.left[:12]) or "the columns"


def _written_out(records: Records, column: str) -> str:
    """Programs count days from 1900, 1960 or 1970, so the same dates written out are read in place of a count."""
    days = records.numbers_if_any(column)
    for other in [] if days is None else [name for name in map(str, records.rows) if "date" in fold(name)]:
        with suppress(InputError):
            apart = (read_dates(records, other) - pd.Timestamp(0)).days - days
            if records.numbers_if_any(other) is None and np.ptp(apart) <= 1:
                return fold(other)
    return column


def with_readable_years(records: Records) -> Records:
    """Spans become years as they will in a run; so do the dates of a file that has no years."""
    names = [fold(str(name)) for name in records.rows]
    years = [name for name in names if re.search(YEARS, name)]
    for name in years or [_written_out(records, name) for name in names if re.fullmatch(DATES, name)][:1]:
        with suppress(InputError):  # the column is then left for the user to name
            records = with_plain_years(records, Table(year=name))
    return records


def find_years(columns: Columns) -> tuple[Guess, str | None]:
    """The year, and any column that has the year after it."""
    whole = [name for name in columns.left if columns.whole(name) and 1 < columns.distinct(name) <= 200]
    calendar = [n for n in whole if np.nanmin(columns.numbers[n]) >= 1800 and np.nanmax(columns.numbers[n]) <= 2100]
    named = [name for name in whole if re.search(YEARS, name)]
    candidates = [name for name in calendar if name in named] or named or calendar
    for first, second in (pair for both in combinations(candidates, 2) for pair in (both, both[::-1])):
        apart = columns.numbers[second] - columns.numbers[first]
        if np.isfinite(apart).any() and (apart[np.isfinite(apart)] == 1).all():
            return Guess(first, f"'{second}' is always one more"), second
    plain = [name for name in candidates if re.fullmatch(r"(census_?|obs_?)?(year|yr|y)(_?t)?", name)]
    if len(candidates := plain or candidates) != 1:
        question = f"the column with the year of the census: one of {', '.join(candidates) or columns.choices()}"
        if census := next((name for name in whole if re.search(CENSUS_NUMBERS, name) and not candidates), None):
            question += f". Write {census} if the censuses were a year apart; if not, add their years to the file"
        return Guess(None, question, census), None
    years = columns.numbers[candidates[0]]
    return Guess(candidates[0], f"years from {np.nanmin(years):.0f} to {np.nanmax(years):.0f}"), None


def find_step(year: Floats, individual: Numbers | None = None) -> dict[str, Guess]:
    """The key `every`, where the censuses of each individual, or else of the file, are always some years apart."""
    known = ~np.isnan(year)
    gaps = np.zeros(0) if individual is None else gaps_within(individual[known], year[known])
    step = int(
        np.gcd.reduce(
            np.asarray(gaps if len(gaps) >= FEWEST_GAPS else np.diff(np.unique(year[known])), dtype=int), initial=0
        )
    )
    return {"every": Guess(step, "the years between censuses")} if 1 < step <= 50 else {}


@dataclass(frozen=True)
class Identity:
    """`parts` name an individual, and `number` is that of each row. `repeats` rows share both with an earlier one."""

    parts: list[str]
    number: Numbers
    repeats: int
    moves_among: list[str] = field(default_factory=list)  # the plots, where some individuals are in several


def find_identity(columns: Columns, year: Floats) -> Identity | None:
    """A tag, with its plots, that comes back in later years and is there once in each."""
    records = columns.records
    complete = [name for name in columns.left if records.column(name).notna().all()]
    plots = sorted(filter(is_plot_name, complete), key=columns.distinct)
    labels = [name for name in complete if name not in plots and (columns.whole(name) or name not in columns.numbers)]
    named = [name for name in labels if re.search(TAGS, name)]
    measures = f"{SIZES}|{OFFSPRING}|{FATES}"
    others = [name for name in labels if not re.search(measures, name) and columns.distinct(name) >= 5]

    def identity(parts: list[str]) -> Identity:
        number = numbered([unpadded(records, part) for part in parts], len(year))
        return Identity(parts, number, int(pd.DataFrame({"number": number, "year": year}).duplicated().sum()))

    best = None
    for tag in dict.fromkeys([*named, *others]):
        alone, nested = identity([tag]), [identity([*plots[: depth + 1], tag]) for depth in range(len(plots))]
        moves = nested and not alone.repeats and nested[0].number.max() > alone.number.max()
        alone = replace(alone, moves_among=plots[:1] if moves else [])
        found = alone if moves or not nested else min(nested, key=lambda own: own.repeats)
        comes_back = found.number.max() + 1 < 0.9 * len(year)
        if not found.repeats and (comes_back or tag in named):
            return found
        if tag in named and (best is None or found.repeats < best.repeats):
            best = found
    return best


def with_subplots(columns: Columns, identity: Identity, year: Floats) -> Identity:
    """Where tags repeat, a place that only some rows have may tell them apart."""
    for name in filter(is_plot_name, columns.left if identity.repeats else []):
        number = numbered([identity.number, pd.factorize(columns.records.column(name))[0]], len(year))
        repeats = int(pd.DataFrame({"number": number, "year": year}).duplicated().sum())
        if repeats < 0.1 * identity.repeats:
            return Identity([*identity.parts[:-1], name, identity.parts[-1]], number, repeats)
    return identity


class Lives:
    """The rows of each individual, in order of time."""

    def __init__(self, number: Numbers, year: Floats, step: int = 1) -> None:
        self.number, self.year, self.step = number, year, step

    def extreme(self, rows: Mask, which: str) -> Floats:
        return pd.Series(np.where(rows, self.year, np.nan)).groupby(self.number).transform(which).to_numpy()

    def a_year_later(self, values: Floats) -> Floats:
        own = pd.Series(values, pd.MultiIndex.from_arrays([self.number, self.year]))
        return (
            own[~own.index.duplicated()]
            .reindex(pd.MultiIndex.from_arrays([self.number, self.year + self.step]))
            .to_numpy()
        )


def find_fate_column(columns: Columns, lives: Lives | None = None) -> str | None:
    few = [name for name in columns.left if columns.distinct(name) <= 12]

    def says_dead(name: str) -> bool:
        return any(USUAL_WORDS.get(text) == "dead" for text in cell_texts(columns.records, name)[1])

    def in_letters(name: str) -> bool:
        return {"d"} < set(cell_texts(columns.records, name)[1]) <= {"a", "l", "d", "m", "nf"}

    named = sorted((name for name in few if re.search(FATES, name)), key=lambda name: not re.search("surv|alive", name))
    # A status that few rows have, such as damage, is not their fate. A first row need not have one.
    rows = np.ones(len(columns.records.rows), dtype=bool)
    later = lives.year > lives.extreme(rows, "min") if lives else rows
    filled = {name: columns.records.column(name).notna() for name in named}
    rare = [name for name in named if not (filled[name].mean() > 0.5 or filled[name][later].mean() > 0.8)]
    named = [name for name in named if name not in rare or re.search("dead|died", name)]
    lettered = [name for name in few if in_letters(name) and re.search("state|cond|code", name)]
    return next(iter([*filter(says_dead, named), *filter(says_dead, few), *named, *lettered]), None)


def find_newcomer_mark(columns: Columns, first: Mask, size: Floats) -> str | None:
    """A mark that only the `first` row of a life has. Of several, the one on the smallest individuals."""
    marks = []
    for name in columns.left:
        values, named = columns.numbers.get(name, np.full(1, -1.0)), re.search(NEWCOMERS, name) is not None
        # A mark that is named so may tell kinds of seedling apart.
        if np.isin(values[~np.isnan(values)], range(5 if named else 2)).all() and (marked := values > 0).any():
            common = marked.sum() >= max(10, 0.2 * first.sum())
            if first[marked].mean() >= (0.6 if named else 0.98) and (named or common):
                marks.append((not named, float(pd.Series(size[marked]).median()), name))
    return min(marks)[2] if marks else None
