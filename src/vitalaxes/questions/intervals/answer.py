import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings


def viable_span(limits: pd.DataFrame) -> str:
    shortest, longest = limits.set_index("limit")["interval"][["shortest", "longest"]]
    return "no interval" if np.isnan(shortest) else f"intervals of {shortest:g} to {longest:g} years"


def answer(tables: Tables) -> Findings:
    rows = tables["intervals"].query("case == 0")
    best, last = rows.loc[rows["log_growth"].idxmax()], rows.iloc[-1]
    span = viable_span(tables["intervals_viable"].query("case == 0"))
    text = (
        f"The central estimate has the population growing at {span} "
        f"(of {rows['interval'].min()} to {last['interval']} tried). Growth is highest at {best['interval']} years, "
        f"with a rate of {np.exp(best['log_growth']):.3f} a year."
    )
    if best["estimate"] == "posterior":
        text += (
            f" The probability of long-run growth is {best['persistence']:.2f} at that interval, "
            f"and {last['persistence']:.2f} at {last['interval']} years. An interval counts as growing if that "
            "probability is above one half."
        )
    return Findings([text])
