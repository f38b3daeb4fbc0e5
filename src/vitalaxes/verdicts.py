"""The outcome of one check of a study against its records: a row of tables/trust.csv."""

import math
from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple

import pandas as pd

Level = Literal["ok", "caution", "alarm"]
ALARM = "ALARM: "
TRUST = "trust"  # the table whose alarms stand on every figure, in the report and in the last lines
GONE, INDIVIDUALS = "gone", "individuals"
# An alarm of one of these says that the reading contradicts its file, so nothing is fitted while it stands.
CONTRADICTIONS = (
    *("fate_column", "size_zero", "size_constant", "size_unit", "far_value"),
    *("uncounted_year", "unmeasured", "stray_year"),
)
# The checks that can raise an alarm, and so can be named under `accept`.
ALARMS = (
    *(GONE, "survivors", "total", "trend", "density", "beyond_sizes", "beyond_covariates", "size_shapes", "lost"),
    *("priors", "effort", "blank_counts", "visits", "tags_changed", "tags_used_again"),
    *("overlooked_at_first", "first_age", "interval", "shared_levels", "column_name", "frequency", "weather_value"),
    *("plots_without_recruits", "drift", "recruitment", "hindcast", "unused_column", "parents", *CONTRADICTIONS),
)


class Check(NamedTuple):
    check: str
    verdict: Level
    value: float
    finding: str
    advice: str = ""  # what to do, unless it is `ok`
    effect: float = math.nan  # on log growth, where that was measured
    accepted: str = ""  # the study's reason for going on in spite of an alarm

    @property
    def message(self) -> str:
        return self.finding if self.verdict == "ok" else f"{self.finding} {self.advice}".strip()


def as_table(checks: Iterable[Check], accept: Mapping[str, str]) -> pd.DataFrame:
    """`accept` has the study's reason for each alarm that it accepts."""
    rows = [
        (*own[:3], own.message, own.advice * (own.verdict != "ok"), own.effect, reason * (own.verdict == "alarm"))
        for own in checks
        for reason in [accept.get(own.check, "")]
    ]
    return pd.DataFrame(rows, columns=["check", "verdict", "value", "message", "advice", "effect", "accepted"])


def checks_in(trust: pd.DataFrame) -> list[Check]:
    """The tables of earlier releases have no advice apart from the message, and no effect."""
    checks = []
    for row in trust.to_dict("records"):
        advice = row["advice"] if isinstance(row.get("advice"), str) else ""
        finding = row["message"].removesuffix(advice).strip()
        accepted = str(row["accepted"]) if pd.notna(row.get("accepted")) else ""
        effect = row.get("effect", math.nan)
        checks.append(Check(row["check"], row["verdict"], row["value"], finding, advice, effect, accepted))
    return checks


def alarms(tables: Mapping[str, pd.DataFrame]) -> list[Check]:
    """The alarms that stand, which are those that the study has not accepted."""
    checks = checks_in(tables[TRUST]) if TRUST in tables else []
    return [check for check in checks if check.verdict == "alarm" and not check.accepted]
