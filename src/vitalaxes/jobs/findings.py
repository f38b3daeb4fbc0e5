"""What a question or a published study adds to the report."""

import math
from dataclasses import dataclass, field
from typing import Any

CHECKS = "Checks"  # the label of the brief that ends the first screen
HINDCAST = "Past forecast"  # and of the one that comes before it


@dataclass(frozen=True)
class Measured:
    """Our value for a claim, by the paper's method, with its 95% interval. NaN means that the run found none."""

    ours: float
    lower: float = math.nan
    upper: float = math.nan
    note: str = ""
    testable: bool = True
    screened: bool = False  # fits that failed had no part in it, as the note must say
    data: str | None = None  # its source, where that is not the study's
    mc_error: float = math.nan  # its SD over seeds
    could_be: tuple[float, ...] = ()  # its values at two such errors, where it is bounded or moves in steps
    preferred: "Measured | None" = None  # by the method that we would choose, where that is another

    @classmethod
    def of(cls, row: Any, column: str, note: str = "", preferred: "Measured | None" = None) -> "Measured":
        """From a table's row, with any interval and error that it has."""
        lower, upper, error = (row.get(key, math.nan) for key in ("lower_95", "upper_95", "mc_error"))
        return cls(row[column], lower, upper, note, mc_error=error, preferred=preferred)


@dataclass(frozen=True)
class Caution:
    title: str
    finding: str
    advice: str  # what to do
    effect: float = math.nan  # on log growth, where that was measured
    minor: bool = False  # it does not bear on the main answer


@dataclass(frozen=True)
class Brief:
    """For the first screen, where it must stand alone. The first of a study is its headline."""

    label: str
    text: str
    climate: str = ""  # that it holds for, where the study names its climates


@dataclass(frozen=True)
class SmallTable:
    caption: str
    rows: list[dict[str, str]]  # by the heading of each column


@dataclass
class Findings:
    answers: list[str] = field(default_factory=list)
    claims: dict[str, Measured] = field(default_factory=dict)
    cautions: list[Caution] = field(default_factory=list)
    briefs: list[Brief] = field(default_factory=list)
    tables: list[SmallTable] = field(default_factory=list)
