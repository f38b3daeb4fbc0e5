"""Plain answers on risk, elasticities, life history and integrated models."""

from itertools import groupby

import pandas as pd

from vitalaxes.figures.style import Tables, words


def _with_interval(row: pd.Series, digits: str = ".3g", prefix: str = "") -> str:
    text = f"{row[prefix + 'median']:{digits}}"
    if pd.isna(row.get(prefix + "lower_95")) or row.get("estimate", "posterior") != "posterior":
        return text
    return f"{text} ({row[prefix + 'lower_95']:{digits}} to {row[prefix + 'upper_95']:{digits}})"


def _safe_intervals(rows: pd.DataFrame) -> str:
    rows = rows.sort_values("interval")
    runs = groupby(zip(rows["interval"], rows["risk"] < rows["acceptable_risk"], strict=True), lambda pair: pair[1])
    spans = [[interval for interval, _ in run] for safe, run in runs if safe]
    if not spans:
        best = rows.loc[rows["risk"].idxmin()]
        return f"none (the least risk is {best['risk']:.1%}, at {best['interval']:g} years)"
    return " or ".join(f"{span[0]:g}" + f" to {span[-1]:g}" * (len(span) > 1) for span in spans) + " years"


def viability(tables: Tables) -> str:
    table = tables["viability"].query("main")
    first = table.iloc[0]
    event = f"falling from {first['number']:,.0f} to below {first['threshold']:g} within {first['years']} years"
    drawn = table.query("estimate == 'posterior' and variant == 'main' and changed.isna()")
    parts = []
    for case in sorted({0, *drawn["case"][:1]}):
        rows = table[table["case"] == case]
        how = "With" if rows["estimate"].iloc[0] == "posterior" else "Without"
        by_climate = [
            f"{words(str(climate))} climate, " * (rows["climate"].nunique() > 1)
            + (
                _safe_intervals(own)
                if own["interval"].notna().all()
                else "{risk:.0%} (95% interval {lower_95:.0%} to {upper_95:.0%})".format(**own.iloc[0])
            )
            for climate, own in rows.groupby("climate", sort=False)
        ]
        parts.append(f"{how} parameter uncertainty: {'; '.join(by_climate)}.")
    if pd.isna(first["interval"]):
        return f"The risk of {event}, leaving out the chance fates of individuals. {' '.join(parts)}"
    tried = f"of {table['interval'].min():g} to {table['interval'].max():g} tried"
    limit = f"under {first['acceptable_risk']:.0%}"
    return f"Median intervals ({tried}) that keep the risk of {event} {limit}. {' '.join(parts)}"


def smooth_choices(tables: Tables) -> str:
    rows = tables["smooth_choices"].query("chosen")
    rows = rows[rows["variant"] == rows["variant"].iloc[0]]
    return "Chosen for each rate: " + "; ".join(f"{words(r.rate)}, {words(r.model)}" for r in rows.itertuples()) + "."


def sensitivity(tables: Tables) -> str:
    rows = tables["sensitivity_totals"].query("case == 0 and measure == 'elasticity' and not is_size")
    parts = [
        f"{words(row['rate'])} {_with_interval(row, '.2f')}"
        for _, row in rows.sort_values("median", ascending=False).iterrows()
    ]
    return (
        f"The percentage by which growth rises when a rate rises by 1% in every year: {', '.join(parts) or 'no rate'}."
    )


def axis_shift(tables: Tables) -> str:
    rows = tables["axis_shift"].query("case == 0")
    lower, wider = rows.query("part == 'mean'").iloc[0], rows.query("part == 'sd'").iloc[-1]
    return (
        f"Shifting the mean of {words(lower['axis'])} by {lower['value']:g} changes log growth by "
        f"{_with_interval(lower, '.3f', 'change_')}. Multiplying its SD by {wider['value']:g} changes it by "
        f"{_with_interval(wider, '.3f', 'change_')}."
    )


def life_history(tables: Tables) -> str:
    rows = tables["life_history"].query("case == 0").drop_duplicates("quantity").set_index("quantity")
    labels = {"lifespan": "mean lifespan in years", "chance_of_breeding": "chance of ever breeding"}
    labels |= {"generation_time": "generation time in years"}
    parts = [
        f"{label} {_with_interval(rows.loc[key])}"
        + f" [{rows.loc[key, 'reason']}]" * bool(rows.loc[key, "share_undefined"])
        for key, label in labels.items()
    ]
    return f"For a newborn: {'; '.join(parts)}."


def integrated(tables: Tables) -> str:
    rows = tables["integrated_parameters"].query("kind == 'mean'")
    parts = [f"{words(row['parameter'])} {_with_interval(row)}" for _, row in rows.iterrows()]
    return f"In a typical year, with 95% intervals: {'; '.join(parts)}."


def density_forms(tables: Tables) -> str:
    parts = []
    for part, rows in tables["density_forms"].groupby("part", sort=False):
        best, plain = rows[rows["chosen"]].iloc[0], rows.query("form in ['additive', 'none']")["aicc"].min()
        parts.append(
            f"{part}, {words(best['form'])} ({best['aicc'] - plain:+.1f} against the best without an interaction)"
        )
    climate = tables["density_forms"].query("chosen")["climate"].iloc[0]
    return f"Forms of density and {words(climate)}, with their AICc: {'; '.join(parts)}."


def forecast(tables: Tables) -> str:
    rows = tables["forecast"].query("group == 'total' and model == 'joint'")
    first, last = rows.iloc[0], rows.iloc[-1]
    now = f"{first['median']:.0f} breeding females in {first['year']}"
    return f"From {now}, the forecast for {last['year']} is {_with_interval(last, '.0f')}."
