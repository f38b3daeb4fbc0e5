"""The quantiles that every table reports, and tables made of parts."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Rows, Tables

Item = TypeVar("Item")
LEVELS = {"lower_95": 0.025, "lower_50": 0.25, "median": 0.5, "upper_50": 0.75, "upper_95": 0.975}
SHORTEST_RUN = 20


def quantiles(values: Floats) -> dict[str, Any]:
    """Equal-tailed intervals and the median, over the first axis."""
    # Interpolation next to an infinity would give NaN.
    method: Any = "linear" if np.isfinite(values).all() else "nearest"
    return dict(zip(LEVELS, np.quantile(values, list(LEVELS.values()), axis=0, method=method), strict=True))


def error_by_runs(statistic: Callable[[Floats], Any], draws: Floats, runs: int = 20) -> Any:
    """The Monte Carlo error of a statistic of draws, from its spread over runs of consecutive ones."""
    parts = np.array_split(draws, max(2, min(runs, len(draws) // SHORTEST_RUN)))
    return np.std([statistic(part) for part in parts], axis=0, ddof=1) / np.sqrt(len(parts))


def robust_sd(values: Floats) -> float:
    """The SD of a normal distribution with the same quartiles."""
    lower, upper = np.quantile(values, [0.25, 0.75])
    return float(upper - lower) / 1.349


def by_variant(fits: Mapping[str, Item], make: Callable[[Item], Rows | pd.DataFrame]) -> pd.DataFrame:
    """One table of each fit, stacked."""
    tables = {variant: pd.DataFrame(make(fit)).to_dict("records") for variant, fit in fits.items()}
    return pd.DataFrame([{"variant": variant, **row} for variant, rows in tables.items() for row in rows])


class Stacks(dict[str, list[pd.DataFrame]]):
    """Several tables, each gathered part by part."""

    def add(self, name: str, part: pd.DataFrame, /, **columns: Any) -> None:
        self.setdefault(name, []).append(part.assign(**columns))

    def tables(self) -> Tables:
        return {name: pd.concat(parts, ignore_index=True) for name, parts in self.items()}
