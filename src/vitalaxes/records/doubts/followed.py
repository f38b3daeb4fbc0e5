"""A table of individuals as the tests of its unused columns see it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Mask
from vitalaxes.records.doubts.sizes import as_measured
from vitalaxes.records.lives.tags import Numbers, numbered
from vitalaxes.records.table import Records
from vitalaxes.spec.vital_rate import NEXT_SIZE, SIZE

SIZE_CLASSES = 8
LASTING = 0.98


@dataclass(frozen=True)
class Followed:
    """Each array has a value for every row. `survival` names the column that says who survived."""

    records: Records
    survival: str = "survived"

    def _numbers(self, name: str) -> Floats:
        return self.records.numbers(name) if self.records.has(name) else np.full(len(self.records.rows), np.nan)

    @cached_property
    def year(self) -> Floats:
        return self._numbers(self.records.year_column)

    @cached_property
    def size(self) -> Floats:
        return self._numbers(SIZE)

    @cached_property
    def next_size(self) -> Floats:
        return self._numbers(NEXT_SIZE)

    @cached_property
    def survived(self) -> Floats:
        return self._numbers(self.survival)

    @cached_property
    def recruit(self) -> Mask:
        return (self._numbers("recruit") == 1) & self.records.linked

    @cached_property
    def paired(self) -> Mask:
        """The plot was visited in this year and the next."""
        return self._numbers("next_census") != 0

    @cached_property
    def there(self) -> Mask:
        ledger = self.records.ledger
        return ~np.isnan(self.size) if ledger is None else ledger["there"].to_numpy()

    @cached_property
    def lost(self) -> Mask:
        """It was never found again, and no row says that it died."""
        ledger = self.records.ledger
        return np.zeros_like(self.there) if ledger is None else ledger["lost"].to_numpy()

    @cached_property
    def measured(self) -> Mask:
        """It has a size, and not one of 0."""
        return np.nan_to_num(as_measured(self.records)) != 0 if self.records.has(SIZE) else self.there

    @cached_property
    def individual(self) -> Numbers | None:
        ledger = self.records.ledger
        return ledger["individual"].to_numpy() if ledger is not None and "individual" in ledger else None

    @cached_property
    def size_rank(self) -> Floats:
        """From 0 for the smallest to 1 for the largest."""
        return pd.Series(self.size).rank(pct=True).to_numpy()

    @cached_property
    def peers(self) -> Numbers:
        """A number for each year and class of size."""
        return numbered([self.year, np.nan_to_num(np.ceil(self.size_rank * SIZE_CLASSES))], len(self.year))

    def extreme_year(self, rows: Mask, which: str) -> Floats:
        """The first ("min") or last ("max") year of these rows in the life of each row's individual."""
        return pd.Series(np.where(rows, self.year, np.nan)).groupby(self.individual).transform(which).to_numpy()


@dataclass(frozen=True)
class Finding:
    """What an unused column knows that the reading does not."""

    column: str
    kind: str  # one of the keys of `unused.ADVICE`
    text: str
    condition: str  # picks out the rows that it is about
    grave: bool  # it would change the answer enough for an alarm


def equals(column: str, level: str) -> str:
    """The condition that a column has this value, as a study file writes it."""
    if level.lstrip("-").replace(".", "", 1).isdigit():
        return f"{column} == {level}"
    return f"{column} == {level!r}"


def is_settled_by(group: Numbers, other: Numbers) -> bool:
    """Whether rows that are alike in `other` are nearly always of one group."""
    known = group >= 0
    pairs = numbered([other[known], group[known]], int(known.sum()))
    return len(np.unique(other[known])) >= LASTING * (pairs.max(initial=0) + 1)
