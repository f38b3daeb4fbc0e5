"""Yearly covariates that a projection meets in place of those that were fitted."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from vitalaxes.aliases import Floats, Integers


@dataclass(frozen=True)
class Weather:
    """A series of years. They are resampled apart from the year effects, or met in order and then again."""

    values: Mapping[str, Floats]
    in_order: bool = False
    years: tuple[int, ...] = ()
    source: str = ""  # the file or the key that gave it, for messages
    # A forecast is met from this year on. Without it, the series is a replay from its first row.
    first_year: int | None = None

    def from_year(self, now: int) -> "Weather":
        """Date a series that reaches beyond the present, so that the projection skips the years that are past."""
        if not (self.in_order and self.years) or self.years[-1] <= now:
            return replace(self, first_year=None)
        return replace(self, first_year=max(now, self.years[0]))

    def rows(self, step: int) -> Integers:
        """The positions of the years that are met, with `step` years between censuses."""
        if self.first_year is None:
            return np.arange(len(next(iter(self.values.values()))))
        ahead = np.array(self.years) - self.first_year
        return np.flatnonzero((ahead >= 0) & (ahead % step == 0))
