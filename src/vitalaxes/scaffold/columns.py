"""Which column of a census file is which, from its values as well as its name."""

import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Mask
from vitalaxes.data.cells import fold, number_with_either_mark
from vitalaxes.data.fate_words import cell_texts, meaning_of
from vitalaxes.data.records import Records
from vitalaxes.data.tags import Numbers, numbered, unpadded
from vitalaxes.data.visits import is_plot_name
from vitalaxes.data.years import with_plain_years
from vitalaxes.errors import InputError
from vitalaxes.scaffold.guesses import Guess
from vitalaxes.spec.data import Table

SIZES = r"size|height|diam|length|mass|weight|wgt|area|dbh|width|volume|leaves|cover|girth"
SIZES += r"|(^|_)(ht|hgt|wt|len|dia|vol|svl)(_|\d|$)"
NEXT = r"next|t1$|t_1|p1$|plus_?1|after|_2$"
PREVIOUS = r"prev|last|before|m1$|minus_?1"
YEARS = r"^(census_?)?(year|yr)|^obs_?y|(year|yr)$"
DATES = r"((census|survey|obs|sample|visit)_?)?(date|season)"
SITES = r"^(site|population|pop|location|locality)(_|$)"
TAGS = r"^(id|tag|ring|band|ind|indiv|individual|plant|animal|tree|genet|track)(_?(id|no|nr|number|f))?$|(_id|_tag)$"
FATES = r"surv|alive|status|fate|dead|died|death|mort"
OFFSPRING = r"offspring|seeds|flower|fruits|stems|young|eggs|fecundity|recruits|litter|clutch|infl|buds|cones|pods"
NEWCOMERS = r"new|seedl|sdlg|recruit"


class Columns:
    """Names are those that a study file uses. A column that has been given a meaning is no longer `left`."""

    def __init__(self, records: Records) -> None:
        self.records = records
        names = [fold(str(name)) for name in records.rows]
        self.left = [name for name in names if name.isidentifier() and names.count(name) == 1]
        self.left = [name for name in self.left if records.column(name).notna().any()]
        self.numbers = self._numeric_columns()

    def take(self, *names: str | None) -> None:
        self.left = [name for name in self.left if name not in names]

    def _numeric_columns(self) -> dict[str, Floats]:
        """Any fates among the numbers count as blanks."""
        found = {}
        for name in self.left:
            codes, texts = cell_texts(self.records, name)
            worded = np.array([*(meaning_of(text, Table(), short=False) is not None for text in texts), False])[codes]
            column = str(self.records.find(name))
            try:
                values = self.records.with_column(column, self.records.rows[column].where(~worded)).numbers(name)
            except InputError:
                # A few bad cells leave it a column of numbers. Reading the lives will name them.
                values = np.array([*(number_with_either_mark(text) for text in texts), np.nan])[codes]
                values[~np.isfinite(values)] = np.nan
                if np.isfinite(values).sum() < 0.9 * ((codes >= 0) & ~worded).sum():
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


def with_readable_years(records: Records) -> Records:
    """Spans become years as they will in a run; so do the dates of a file that has no years."""
    names = [fold(str(name)) for name in records.rows]
    for name in [name for name in names if re.search(YEARS, name)] or [n for n in names if re.fullmatch(DATES, n)][:1]:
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
        choices = ", ".join(candidates) or columns.choices()
        return Guess(None, f"the column with the year of the census: one of {choices}"), None
    years = columns.numbers[candidates[0]]
    return Guess(candidates[0], f"years from {np.nanmin(years):.0f} to {np.nanmax(years):.0f}"), None


def find_step(year: Floats) -> dict[str, Guess]:
    """The key `every`, where the censuses are always some years apart."""
    step = int(np.gcd.reduce(np.diff(np.unique(year[~np.isnan(year)])).astype(int), initial=0))
    return {"every": Guess(step, "the years between censuses")} if 1 < step <= 50 else {}


@dataclass(frozen=True)
class Identity:
    """`parts` name an individual, and `number` is that of each row. `repeats` rows share both with an earlier one."""

    parts: list[str]
    number: Numbers
    repeats: int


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
        moves = nested and not alone.repeats and nested[0].number.max() > 1.05 * alone.number.max()
        found = alone if moves or not nested else min(nested, key=lambda own: own.repeats)
        comes_back = found.number.max() + 1 < 0.9 * len(year)
        if not found.repeats and (comes_back or tag in named):
            return found
        if tag in named and (best is None or found.repeats < best.repeats):
            best = found
    return best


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


def _persistence(values: Floats, lives: Lives) -> float:
    """The rank correlation with the same individual a year later; 0 for what never changes, or only counts years."""
    pairs = pd.DataFrame({"now": values, "then": lives.a_year_later(values)}).dropna()
    if len(pairs) < 5 or (pairs["then"] - pairs["now"]).value_counts(normalize=True).iloc[0] > 0.8:
        return 0.0
    return float(np.nan_to_num(pairs.rank().corr().iloc[0, 1]))


def find_sizes(columns: Columns, lives: Lives | None) -> tuple[Guess, str | None]:
    """The size, and any column that has the size a year later."""
    named = columns.named(SIZES)
    now = [name for name in named if not re.search(f"{NEXT}|{PREVIOUS}", name)]
    later, earlier = ([name for name in named if re.search(mark, name)] for mark in (NEXT, PREVIOUS))

    def partner(name: str, among: list[str]) -> str | None:
        stem = re.sub(r"_?(t0?|1)$", "", name)
        return next((other for other in among if stem in other), among[0] if len(among) == 1 else None)

    if now:
        others = f"; {', '.join(now[1:])} would also do" if now[1:] else ""
        if not later and (before := partner(now[0], earlier)):
            return Guess(before, f"named like the size a year before '{now[0]}'"), now[0]
        alike = ""
        if lives:
            alike = f", and {_persistence(columns.numbers[now[0]], lives):.2f} in step with itself a year later"
        return Guess(now[0], f"named like a size{alike}{others}"), partner(now[0], later)
    varied = [name for name in columns.left if name in columns.numbers and columns.distinct(name) > 8]
    measures = [name for name in varied if not re.search(OFFSPRING, name)]
    lasting = {name: _persistence(columns.numbers[name], lives) for name in measures} if lives else {}
    if len(likely := [name for name, value in lasting.items() if value > 0.3]) == 1:
        evidence = f"the one measure that keeps in step with itself from year to year ({lasting[likely[0]]:.2f})"
        return Guess(likely[0], evidence), None
    return Guess(None, f"size, or its log, from one of {', '.join(likely or varied) or columns.choices()}"), None


def find_fate_column(columns: Columns) -> str | None:
    few = [name for name in columns.left if columns.distinct(name) <= 12]

    def says_dead(name: str) -> bool:
        return any(meaning_of(text, Table(), short=False) == "dead" for text in cell_texts(columns.records, name)[1])

    def in_letters(name: str) -> bool:
        return {"d"} < set(cell_texts(columns.records, name)[1]) <= {"a", "l", "d", "m", "nf"}

    named = sorted((name for name in few if re.search(FATES, name)), key=lambda name: not re.search("surv|alive", name))
    # A status that few rows have, such as damage, is not their fate.
    rare = [name for name in named if not columns.records.column(name).notna().mean() > 0.5]
    named = [name for name in named if name not in rare or re.search("dead|died", name)]
    lettered = [name for name in few if in_letters(name) and re.search("state|cond|code", name)]
    return next(iter([*filter(says_dead, named), *filter(says_dead, few), *named, *lettered]), None)


def find_newcomer_mark(columns: Columns, first: Mask, size: Floats) -> str | None:
    """A yes or no that is yes only on the `first` row of a life. Of several, the one on the smallest individuals."""
    marks = []
    for name in columns.left:
        values = columns.numbers.get(name, np.full(1, 2.0))
        if np.isin(values[~np.isnan(values)], [0, 1]).all() and (marked := values == 1).any():
            named = re.search(NEWCOMERS, name) is not None
            common = marked.sum() >= max(10, 0.2 * first.sum())
            if first[marked].mean() >= (0.6 if named else 0.98) and (named or common):
                marks.append((not named, float(pd.Series(size[marked]).median()), name))
    return min(marks)[2] if marks else None
