from itertools import groupby

import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings
from vitalaxes.wording import words


def _safe_intervals(rows: pd.DataFrame) -> str:
    rows = rows.sort_values("interval")
    runs = groupby(zip(rows["interval"], rows["risk"] < rows["acceptable_risk"], strict=True), lambda pair: pair[1])
    spans = [[interval for interval, _ in run] for safe, run in runs if safe]
    if not spans:
        best = rows.loc[rows["risk"].idxmin()]
        return f"none (the least risk is {best['risk']:.1%}, at {best['interval']:g} years)"
    return " or ".join(f"{span[0]:g} to {span[-1]:g}" if len(span) > 1 else f"{span[0]:g}" for span in spans) + " years"


def answer(tables: Tables) -> Findings:
    table = tables["viability"].query("main")
    first = table.iloc[0]
    event = f"falling from {first['number']:,.0f} to below {first['threshold']:g} within {first['years']} years"
    drawn = table.query("estimate == 'posterior' and variant == 'main' and changed.isna()")
    parts = []
    for case in sorted({0, *drawn["case"][:1]}):
        rows = table[table["case"] == case]
        how = "With" if rows["estimate"].iloc[0] == "posterior" else "Without"
        by_climate = []
        for climate, own in rows.groupby("climate", sort=False):
            if own["interval"].notna().all():
                found = _safe_intervals(own)
            else:
                found = "{risk:.0%} (95% interval {lower_95:.0%} to {upper_95:.0%})".format(**own.iloc[0])
            by_climate.append(f"{words(str(climate))} climate, {found}" if rows["climate"].nunique() > 1 else found)
        parts.append(f"{how} parameter uncertainty: {'; '.join(by_climate)}.")
    if pd.isna(first["interval"]):
        return Findings([f"The risk of {event}, leaving out the chance fates of individuals. {' '.join(parts)}"])
    tried = f"of {table['interval'].min():g} to {table['interval'].max():g} tried"
    limit = f"under {first['acceptable_risk']:.0%}"
    return Findings([f"Median intervals ({tried}) that keep the risk of {event} {limit}. {' '.join(parts)}"])
