"""The outcome of one check of a study against its records: a row of tables/trust.csv."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

import pandas as pd

Level = Literal["ok", "caution", "alarm"]
ALARM = "ALARM: "
TRUST = "trust"  # the table whose alarms stand on every figure, in the report and in the last lines


class Check(NamedTuple):
    """Unless it is `ok`, the message names the likely cause and the edit to try."""

    check: str
    verdict: Level
    value: float
    message: str


def raised(trust: pd.DataFrame, verdict: Level) -> list[Check]:
    return [Check(*row) for row in trust.loc[trust["verdict"] == verdict, list(Check._fields)].to_numpy()]


def alarms(tables: Mapping[str, pd.DataFrame]) -> list[Check]:
    return raised(tables[TRUST], "alarm") if TRUST in tables else []
