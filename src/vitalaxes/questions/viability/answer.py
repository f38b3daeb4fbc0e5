from itertools import groupby

import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings
from vitalaxes.jobs.horizon_words import cautions, falling, terms
from vitalaxes.wording import percent, words


def _with_interval(row: pd.Series) -> str:
    if row["upper_95"] < 0.0005:
        return f"{percent(row['risk']) if row['risk'] >= 0.0005 else 'under 0.1%'} (under 0.1% in nearly all draws)"
    digits = ".0%" if row["upper_95"] > 0.1 else ".1%"
    return f"{percent(row['risk'])} (95% interval {row['lower_95']:{digits}} to {row['upper_95']:{digits}})"


def _how_soon(row: pd.Series) -> str:
    if pd.isna(row.get("years_to_unacceptable")):
        return ""
    text = f" It passes {percent(row['acceptable_risk'])} in year {row['years_to_unacceptable']:g}"
    if pd.notna(row["median_years"]):
        return f"{text}, and one half in year {row['median_years']:g}."
    return f"{text}; half of the falls come by year {row['median_years_if_extinct']:g}."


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
    event = falling(first)
    drawn = table.query("estimate == 'posterior' and variant == 'main' and changed.isna()")
    parts = []
    for case in sorted({0, *drawn["case"][:1]}):
        rows = table[table["case"] == case]
        how = "With" if rows["estimate"].iloc[0] == "posterior" else "Without"
        by_climate = []
        for climate, own in rows.groupby("climate", sort=False):
            found = _safe_intervals(own) if own["interval"].notna().all() else _with_interval(own.iloc[0])
            by_climate.append(f"{words(str(climate))} climate, {found}" if rows["climate"].nunique() > 1 else found)
        parts.append(f"{how} parameter uncertainty: {'; '.join(by_climate)}.")
    if pd.isna(first["interval"]):
        text = f"The risk of {event}, {terms(first)}. {' '.join(parts)}{_how_soon(first)}"
        return Findings([text], cautions=cautions(first))
    tried = f"of {table['interval'].min():g} to {table['interval'].max():g} tried"
    limit = f"under {first['acceptable_risk']:.0%}"
    text = f"Median intervals ({tried}) that keep the risk of {event} {limit}, {terms(first)}. {' '.join(parts)}"
    return Findings([text], cautions=cautions(first))
