import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Brief, Findings, SmallTable
from vitalaxes.jobs.growth_words import direction
from vitalaxes.spec.study import Study
from vitalaxes.wording import chance, growth_with_interval, sentence

ROWS = 7


def viable_span(limits: pd.DataFrame) -> str:
    shortest, longest = limits.set_index("limit")["interval"][["shortest", "longest"]]
    return "no interval" if np.isnan(shortest) else f"intervals of {shortest:g} to {longest:g} years"


def answer(tables: Tables, study: Study) -> Findings:
    assert study.life_cycle and study.life_cycle.disturbance
    rows, event = tables["intervals"].query("case == 0"), sentence(study.life_cycle.disturbance.name)
    best, last = rows.loc[rows["log_growth"].idxmax()], rows.iloc[-1]
    span, drawn = viable_span(tables["intervals_viable"].query("case == 0")), best["estimate"] == "posterior"
    text = (
        f"The central estimate has the population growing at {span} (of {rows['interval'].min()} to "
        f"{last['interval']} tried). Growth is highest at {best['interval']} years: "
        f"{growth_with_interval(best, ' a year')}."
    )
    brief = (
        f"{event} about every {best['interval']} years gives the most growth, {growth_with_interval(best, ' a year')}"
    )
    if drawn:
        text += (
            f" The chance of long-run growth is {chance(best['persistence'])} at that interval, and "
            f"{chance(last['persistence'])} at {last['interval']} years."
        )
        brief += ", which may still be a decline" * (best["log_growth"] > 0 and not direction(best))
    brief += f"; growth is {'more likely than not' if drawn else 'positive'} at {span}."
    shown = rows[
        rows["interval"].isin([*rows["interval"][:: -(-len(rows) // ROWS)], best["interval"], last["interval"]])
    ]
    small = [
        {"Years between": f"{row['interval']}", "Growth a year": growth_with_interval(row)}
        | {"Chance of growth": chance(row["persistence"]) if drawn else ""}
        for _, row in shown.iterrows()
    ]
    table = SmallTable(f"{event} at regular intervals", small)
    return Findings([text], briefs=[Brief(f"{event} interval", brief)], tables=[table])
