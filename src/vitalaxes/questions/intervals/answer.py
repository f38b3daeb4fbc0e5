import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Brief, Findings, SmallTable
from vitalaxes.jobs.growth_words import direction
from vitalaxes.spec.study import Study
from vitalaxes.wording import capital, chance, growth_with_interval, listed, words

ROWS = 7


def viable_span(limits: pd.DataFrame) -> str:
    shortest, longest = limits.set_index("limit")["interval"][["shortest", "longest"]]
    return "no interval" if np.isnan(shortest) else f"intervals of {shortest:g} to {longest:g} years"


def _brief(rows: pd.DataFrame, best: pd.Series, event: str, span: str) -> str:
    shortest, longest = rows["interval"].min(), rows["interval"].max()
    tried, drawn = f"Of the intervals tried, {shortest} to {longest} years,", best["estimate"] == "posterior"
    if not np.isfinite(best["log_growth"]):
        return f"{tried} the population dies out under every one."
    end = {longest: "longest", shortest: "shortest"}.get(best["interval"]) if shortest < longest else None
    which = f"the {end}" if end else f"{event} about every {best['interval']} years"
    text = f"{tried} {which} gives the most growth, {growth_with_interval(best, ' a year')}"
    text += ", which may still be a decline" * bool(drawn and best["log_growth"] > 0 and not direction(best))
    text += (
        f"; growth is {'more likely than not' if drawn else 'positive'} at "
        f"{span.replace('no interval', 'none of them')}."
    )
    return text + (f" A {end.removesuffix('st')}r one may be better." if end else "")


def answer(tables: Tables, study: Study) -> Findings:
    assert study.life_cycle and study.life_cycle.disturbance
    rows, event = tables["intervals"].query("case == 0"), words(study.life_cycle.disturbance.name)
    best, last = rows.loc[rows["log_growth"].idxmax()], rows.iloc[-1]
    span, drawn = viable_span(tables["intervals_viable"].query("case == 0")), best["estimate"] == "posterior"
    text = brief = _brief(rows, best, event, span)
    if drawn:
        chances = (f"{chance(row['persistence'])} at {row['interval']} years" for row in (best, last))
        text += f" The chance of long-run growth is {listed(dict.fromkeys(chances))}."
    shown = rows[
        rows["interval"].isin([*rows["interval"][:: -(-len(rows) // ROWS)], best["interval"], last["interval"]])
    ]
    small = [
        {"Years between": f"{row['interval']}", "Growth a year": growth_with_interval(row)}
        | {"Chance of growth": chance(row["persistence"]) if drawn else ""}
        for _, row in shown.iterrows()
    ]
    table = SmallTable(f"{capital(event)} at regular intervals", small)
    return Findings([text], briefs=[Brief(f"{capital(event)} interval", brief)], tables=[table])
