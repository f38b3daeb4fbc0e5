from itertools import groupby

import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Brief, Findings, SmallTable
from vitalaxes.jobs.horizon_words import cautions, falling, in_climate, leading_climate, terms
from vitalaxes.wording import capital, case_names, chance, listed, number, percent, sentence, words

WIDE = 0.1  # an interval of the risk that the first screen must mention


def _with_interval(row: pd.Series) -> str:
    if row["upper_95"] < 0.0005:
        return percent(row["risk"]) if row["risk"] >= 0.0005 else "under 0.1%"
    digits = ".0%" if row["upper_95"] > 0.1 else ".1%"
    return f"{percent(row['risk'])} ({row['lower_95']:{digits}} to {row['upper_95']:{digits}})"


def _how_soon(row: pd.Series, climate: str) -> str:
    if pd.isna(row.get("years_to_unacceptable")):
        return ""
    subject = f"{capital(in_climate(climate))} it" if climate else "It"
    text = f" {subject} passes {percent(row['acceptable_risk'])} in year {row['years_to_unacceptable']:g}"
    if pd.notna(row["median_years"]):
        return f"{text}, and one half in year {row['median_years']:g}."
    return f"{text}; half of the falls come by year {row['median_years_if_extinct']:g}."


def _safe_intervals(rows: pd.DataFrame) -> str:
    rows = rows.sort_values("interval")
    runs = groupby(zip(rows["interval"], rows["risk"] < rows["acceptable_risk"], strict=True), lambda pair: pair[1])
    spans = [[interval for interval, _ in run] for safe, run in runs if safe]
    if not spans:
        best = rows.loc[rows["risk"].idxmin()]
        return f"no interval (at best {percent(best['risk'])}, at {best['interval']:g} years)"
    ends = (f"{span[0]:g} to {span[-1]:g}" if len(span) > 1 else f"{span[0]:g}" for span in spans)
    return f"intervals of {' or '.join(ends)} years"


def _by_climate(rows: pd.DataFrame) -> str:
    parts = []
    for climate, own in rows.groupby("climate", sort=False):
        found = _safe_intervals(own) if own["interval"].notna().all() else _with_interval(own.iloc[0])
        parts.append(f"{found} {in_climate(str(climate))}" if rows["climate"].nunique() > 1 else found)
    return "; ".join(parts)


def _through_time(tables: Tables, case: int) -> SmallTable:
    risks, fan = (tables[key][tables[key]["case"] == case] for key in ("viability_over_time", "viability_fan"))
    terms, years, rows = tables["viability"].query(f"case == {case}").iloc[0], risks["year"].unique(), []
    shown = np.quantile(years, [0.2, 0.5, 1], method="inverted_cdf")
    for _, row in risks[risks["year"].isin(shown)].iterrows():
        year = row["year"] + (terms["census_year"] if pd.notna(terms["census_year"]) else 0)
        numbers = fan[(fan["year"] == year) & (fan["climate"] == row["climate"])].iloc[0]
        climate = sentence(row["climate"]) if risks["climate"].nunique() > 1 else ""
        ends = " to ".join(number(round(numbers[key], 0)) for key in ("lower_50", "upper_50"))
        rows.append(
            {"Climate": climate, "Years ahead": f"{row['year']}", "Risk": _with_interval(row)}
            | {"Median number": number(round(numbers["median"], 0)), "Middle half of outcomes": ends}
        )
    return SmallTable(f"The risk of having fallen below {terms['threshold']:g}, with its 95% interval", rows)


def _by_interval(rows: pd.DataFrame) -> SmallTable:
    small = [
        {"Median years between": f"{interval:g}"}
        | {f"Risk, {words(row['climate'])} climate": _with_interval(row) for _, row in own.iterrows()}
        for interval, own in rows.groupby("interval")
    ]
    return SmallTable("The risk at each interval between disturbances, with its 95% interval", small)


def _other_cases(table: pd.DataFrame) -> SmallTable:
    names = case_names(table)
    rows = [
        {"Case": names[row["case"]], "Climate": sentence(row["climate"]) if table["climate"].nunique() > 1 else ""}
        | {"Start": f"{row['number']:,.0f}", "Risk": _with_interval(row)}
        for _, row in table.iterrows()
    ]
    return SmallTable("The risk in each case, and from each starting number", rows)


def _brief(rows: pd.DataFrame, climate: str) -> str:
    """Where the study names its climates, `climate` is the one to speak of."""
    first = rows[rows["climate"] == climate].iloc[0] if climate else rows.iloc[0]
    drawn = rows["estimate"].iloc[0] == "posterior"
    assumes = f", assuming {words(first['assumes'])}" if pd.notna(first["assumes"]) else ""
    left_out = ["uncertainty about the rates"] * (not drawn) + ["the chance fates of individuals"] * (
        not first["chance_fates"]
    )
    unsure = f" That leaves out {listed(left_out)}." * bool(left_out)
    if pd.notna(first["interval"]):
        aim = f"the risk of {falling(first)} under {percent(first['acceptable_risk'])}"
        tried = f"Of the intervals tried, {rows['interval'].min():g} to {rows['interval'].max():g} years,"
        return f"{tried} disturbance keeps {aim}{assumes} at {_by_climate(rows).replace('; ', '; at ')}.{unsure}"
    if drawn and first["upper_95"] - first["lower_95"] > WIDE:
        ends = f"{first['lower_95']:.0%} to {first['upper_95']:.0%}"
        unsure = f" Depending on the true rates, it could be from {ends}.{unsure}"
    where = f"{in_climate(climate)}, " * bool(climate) + f"the worst of the {len(rows)} tried, " * (len(rows) > 1)
    return capital(f"{where}the chance of {falling(first)} is {chance(first['risk'])}{assumes}.{unsure}")


def answer(tables: Tables) -> Findings:
    table = tables["viability"].query("main")
    climate = leading_climate(tables, table.query("case == 0")["climate"]) if table["named_climate"].iloc[0] else ""
    first = (table[table["climate"] == climate] if climate else table).iloc[0]
    drawn = table.query("estimate == 'posterior' and variant == 'main'")
    drawn = drawn[drawn["changed"].map(str) == str(first["changed"])]
    cases = {case: table[table["case"] == case] for case in sorted({0, *drawn["case"][:1]})}
    parts = [
        f"{'With' if rows['estimate'].iloc[0] == 'posterior' else 'Without'} uncertainty about the rates: "
        f"{_by_climate(rows)}."
        for rows in cases.values()
    ]
    fullest = max(cases)
    if pd.isna(first["interval"]):
        text = f"The risk of {falling(first)}, {terms(first)}. {' '.join(parts)}{_how_soon(first, climate)}"
        whole = tables["viability"][tables["viability"]["site"].isna()]
        small = [_through_time(tables, fullest), *[_other_cases(whole)] * (len(whole) > len(cases[0]))]
    else:
        tried = f"of {table['interval'].min():g} to {table['interval'].max():g} tried"
        limit = f"under {percent(first['acceptable_risk'])}"
        text = (
            f"Median intervals ({tried}) that keep the risk of {falling(first)} {limit}, {terms(first)}. "
            f"{' '.join(parts)}"
        )
        small = [_by_interval(cases[fullest])]
    brief = Brief("Risk", _brief(cases[fullest], climate), climate)
    return Findings([text], cautions=list(cautions(first)), briefs=[brief], tables=small)
