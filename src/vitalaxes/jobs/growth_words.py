"""Whether a population grows, in a sentence."""

import numpy as np
import pandas as pd

from vitalaxes.spec.study import Study
from vitalaxes.wording import change


def direction(row: pd.Series) -> int:
    """1 or -1 where the whole 95% interval of log growth lies to one side of zero, and otherwise 0."""
    return int(row["lower_95"] > 0) - int(row["upper_95"] < 0)


def pace(log_growth: float) -> str:
    return f"{abs(np.expm1(log_growth)):.1%} a year"


def interval(row: pd.Series) -> str:
    return f"95% interval {change(row['lower_95'])} to {change(row['upper_95'])}"


def best_estimate(row: pd.Series) -> str:
    return f"the best estimate is {change(row['log_growth'])} a year ({interval(row)})"


def trend(row: pd.Series, subject: str) -> str:
    """From `log_growth` and its posterior interval. It starts in lower case, and has no full stop."""
    if not (sign := direction(row)):
        return f"it is too early to tell whether {subject} is growing or declining: {best_estimate(row)}"
    return (
        f"{subject} is {'growing' if sign > 0 else 'declining'}, by about {pace(row['log_growth'])} ({interval(row)})"
    )


def density_words(study: Study) -> str:
    """The conditions under which the growth of a regulated population is measured."""
    cycle = study.life_cycle
    crowded, immigrants = study.recruitment or (cycle and cycle.density), cycle and cycle.immigration
    return " and ".join(["at its present density"] * bool(crowded) + ["without immigrants"] * bool(immigrants))


def at_which_density(study: Study) -> str:
    """A sentence to follow a result that rests on a growth rate; empty where numbers have no effect."""
    return f" That is for the population {density_words(study)}." * study.feels_density
