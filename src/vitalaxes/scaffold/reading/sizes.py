"""Which column has the size, and which has it a year later."""

import re

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats
from vitalaxes.records.doubts.marks import rises_like_offspring
from vitalaxes.records.doubts.sizes import is_row_number
from vitalaxes.scaffold.reading.columns import NEXT, OFFSPRING, PREVIOUS, SIZES, Columns, Lives, find_fate_column
from vitalaxes.scaffold.reading.guesses import Guess

NOW = r"^(begin|start|initial)_|_(begin|start|initial)$|_?(t0?|1)$"
FEW_VALUES = 15  # a measure with no more is coarse
NEARLY_AS_FULL, NEARLY_AS_STEADY = 0.8, 0.03


def _persistence(values: Floats, later: Floats) -> float:
    """The rank correlation with the same individual a year later; 0 for what never changes, or only counts years."""
    pairs = pd.DataFrame({"now": values, "then": later}).dropna()
    if len(pairs) < 5 or (pairs["then"] - pairs["now"]).value_counts(normalize=True).iloc[0] > 0.95:
        return 0.0
    return float(np.nan_to_num(pairs.rank().corr().iloc[0, 1]))


def _by_name(name: str, among: list[str], mark: str) -> str | None:
    """The one of these that has the same name but for the `mark` of its year."""
    stem = re.sub(NOW, "", name)
    same = [other for other in among if re.sub(mark, "", other).strip("_") == stem]
    return next(iter([*same, *(other for other in among if stem in other)]), among[0] if len(among) == 1 else None)


def _by_value(columns: Columns, lives: Lives, name: str) -> str | None:
    """A column that has what this one has on the individual's next row, whatever it is called."""
    later = lives.a_year_later(columns.numbers[name])
    telling = ~np.isnan(later) & (later != columns.numbers[name])
    others = [other for other in columns.left if other != name and other in columns.numbers and telling.sum() >= 10]
    return next((other for other in others if np.mean(columns.numbers[other][telling] == later[telling]) > 0.9), None)


def _by_deaths(columns: Columns, name: str) -> str | None:
    """A column that follows this one closely, and that only survivors have."""
    fate = columns.numbers.get(str(find_fate_column(columns)))
    if (
        fate is None
        or not (fate == 0).any()
        or np.nan_to_num(columns.numbers[name][fate == 0]).astype(bool).mean() < 0.5
    ):
        return None
    for other in [other for other in columns.left if other != name and other in columns.numbers]:
        later = np.where(columns.numbers[other] == 0, np.nan, columns.numbers[other])
        of_survivors = np.isnan(later[fate == 0]).mean() > 0.95 and np.isnan(later[fate == 1]).mean() < 0.2
        if of_survivors and _persistence(columns.numbers[name], later) > 0.5:
            return other
    return None


def _partner(columns: Columns, lives: Lives | None, name: str) -> str | None:
    return _by_value(columns, lives, name) if lives else _by_deaths(columns, name)


def _best(columns: Columns, steadiness: dict[str, float]) -> str:
    """Of the measures that most individuals have, the first that is fine, and about as steady as any."""
    measured = {name: np.sum(np.nan_to_num(columns.numbers[name]) != 0) for name in steadiness}
    names = [name for name in steadiness if steadiness[name] > 0] or list(steadiness)
    names = [name for name in names if measured[name] >= NEARLY_AS_FULL * max(map(measured.__getitem__, names))]
    names = [name for name in names if columns.distinct(name) > FEW_VALUES] or names
    return next(
        name for name in names if steadiness[name] >= max(map(steadiness.__getitem__, names)) - NEARLY_AS_STEADY
    )


def _steadiness(columns: Columns, lives: Lives | None, partners: dict[str, str | None]) -> dict[str, float]:
    def later(name: str) -> Floats:
        if partner := partners[name]:
            return columns.numbers[partner]
        return lives.a_year_later(columns.numbers[name]) if lives else columns.numbers[name] * np.nan

    return {name: _persistence(columns.numbers[name], later(name)) for name in partners}


def _among_named(columns: Columns, lives: Lives | None, named: list[str]) -> tuple[Guess, str | None] | None:
    now = [name for name in named if not re.search(f"{NEXT}|{PREVIOUS}", name)]
    later, earlier = ([name for name in named if re.search(mark, name)] for mark in (NEXT, PREVIOUS))
    if not now and len(later) == 2:  # as size_t1 and size_t2
        now, later = [min(later)], [max(later)]
    if not now:
        return None
    if not later and (before := _by_name(now[0], earlier, PREVIOUS)):
        return Guess(before, f"named like the size a year before '{now[0]}'"), now[0]
    partners = {name: _by_name(name, later, NEXT) or _partner(columns, lives, name) for name in now}
    partners = {name: partner for name, partner in partners.items() if name not in partners.values()} or partners
    name = _best(columns, steadiness := _steadiness(columns, lives, partners))
    alike = f", and {steadiness[name]:.2f} in step with itself a year later" * bool(lives or partners[name])
    others = f"; {', '.join(other for other in partners if other != name)} would also do" * (len(partners) > 1)
    return Guess(name, f"named like a size{alike}{others}"), partners[name]


def find_sizes(columns: Columns, lives: Lives | None) -> tuple[Guess, str | None]:
    """The size, and any column that has the size a year later."""
    measures = [name for name in columns.left if name in columns.numbers and not is_row_number(columns.numbers[name])]
    if found := _among_named(columns, lives, [name for name in columns.named(SIZES) if name in measures]):
        return found
    varied = [name for name in measures if columns.distinct(name) > 8]
    partners = {name: _partner(columns, lives, name) for name in varied if not re.search(OFFSPRING, name)}
    partners = {name: partner for name, partner in partners.items() if name not in partners.values()}
    likely = {name: value for name, value in _steadiness(columns, lives, partners).items() if value > 0.3}
    name = _best(columns, likely) if likely else None
    if name:  # flowers keep in step with themselves too, since they follow size
        rank = pd.Series(columns.numbers[name]).rank(pct=True).to_numpy()
        counts = {other for other in likely if other != name and rises_like_offspring(columns.numbers[other], rank)}
        likely = {other: value for other, value in likely.items() if other not in counts}
    if name and len(likely) == 1:
        evidence = f"the one measure that keeps in step with itself from year to year ({likely[name]:.2f})"
        return Guess(name, evidence), partners[name]
    question = f"size, or its log, from one of {', '.join(likely or varied) or columns.choices()}"
    return Guess(None, question, name), partners.get(str(name))
