"""The outcome of one check of a study against its records: a row of tables/trust.csv."""

from typing import Literal, NamedTuple

import pandas as pd

Level = Literal["ok", "caution", "alarm"]
ALARM = "ALARM: "


class Check(NamedTuple):
    """Unless it is `ok`, the message names the likely cause and the edit to try."""

    check: str
    verdict: Level
    value: float
    message: str


def raised(trust: pd.DataFrame, verdict: Level) -> list[Check]:
    return [Check(*row) for row in trust.loc[trust["verdict"] == verdict, list(Check._fields)].to_numpy()]
