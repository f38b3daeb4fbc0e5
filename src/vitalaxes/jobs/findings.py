"""What a question or a published study adds to the report."""

import math
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Measured:
    """Our value for a claim, with its 95% interval. NaN means that the run found no such value."""

    ours: float
    lower: float = math.nan
    upper: float = math.nan
    note: str = ""
    testable: bool = True
    screened: bool = False  # fits that failed had no part in it, as the note must say
    data: str | None = None  # its source, where that is not the study's

    @classmethod
    def of(cls, row: Any, column: str, note: str = "") -> "Measured":
        """From a table's row, with any interval that it has."""
        return cls(row[column], row.get("lower_95", math.nan), row.get("upper_95", math.nan), note)


@dataclass
class Findings:
    answers: list[str] = field(default_factory=list)
    claims: dict[str, Measured] = field(default_factory=dict)
    cautions: list[str] = field(default_factory=list)
