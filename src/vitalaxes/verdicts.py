"""The outcome of one check of a study against its records: a row of tables/trust.csv."""

import math
from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple

import pandas as pd

Level = Literal["ok", "caution", "alarm"]
ALARM = "ALARM: "
TRUST = "trust"  # the table whose alarms stand on every figure, in the report and in the last lines


class Check(NamedTuple):
    check: str
    verdict: Level
    value: float
    finding: str
    advice: str = ""  # what to do, unless it is `ok`
    effect: float = math.nan  # on log growth, where that was measured

    @property
    def message(self) -> str:
        return self.finding if self.verdict == "ok" else f"{self.finding} {self.advice}".strip()


def as_table(checks: Iterable[Check]) -> pd.DataFrame:
    rows = [(*own[:3], own.message, own.advice * (own.verdict != "ok"), own.effect) for own in checks]
    return pd.DataFrame(rows, columns=["check", "verdict", "value", "message", "advice", "effect"])


def checks_in(trust: pd.DataFrame) -> list[Check]:
    """The tables of earlier releases have no advice apart from the message, and no effect."""
    checks = []
    for row in trust.to_dict("records"):
        advice = row["advice"] if isinstance(row.get("advice"), str) else ""
        finding = row["message"].removesuffix(advice).strip()
        checks.append(Check(row["check"], row["verdict"], row["value"], finding, advice, row.get("effect", math.nan)))
    return checks


def raised(trust: pd.DataFrame, verdict: Level) -> list[Check]:
    return [check for check in checks_in(trust) if check.verdict == verdict]


def alarms(tables: Mapping[str, pd.DataFrame]) -> list[Check]:
    return raised(tables[TRUST], "alarm") if TRUST in tables else []
