"""Plain answers, read off the tables that any study has."""

from itertools import groupby

import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.figures.style import words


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


def _viability(tables: Tables) -> str:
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


def _smooth_choices(tables: Tables) -> str:
    rows = tables["smooth_choices"].query("chosen")
    rows = rows[rows["variant"] == rows["variant"].iloc[0]]
    return "Chosen for each rate: " + "; ".join(f"{words(r.rate)}, {words(r.model)}" for r in rows.itertuples()) + "."


def _sensitivity(tables: Tables) -> str:
    rows = tables["sensitivity_totals"].query("case == 0 and measure == 'elasticity' and not is_size")
    parts = [
        f"{words(row['rate'])} {_with_interval(row, '.2f')}"
        for _, row in rows.sort_values("median", ascending=False).iterrows()
    ]
    return (
        f"The percentage by which growth rises when a rate rises by 1% in every year: {', '.join(parts) or 'no rate'}."
    )


def _axis_shift(tables: Tables) -> str:
    rows = tables["axis_shift"].query("case == 0")
    lower, wider = rows.query("part == 'mean'").iloc[0], rows.query("part == 'sd'").iloc[-1]
    return (
        f"Shifting the mean of {words(lower['axis'])} by {lower['value']:g} changes log growth by "
        f"{_with_interval(lower, '.3f', 'change_')}. Multiplying its SD by {wider['value']:g} changes it by "
        f"{_with_interval(wider, '.3f', 'change_')}."
    )


def _life_history(tables: Tables) -> str:
    rows = tables["life_history"].query("case == 0").drop_duplicates("quantity").set_index("quantity")
    labels = {"lifespan": "mean lifespan in years", "chance_of_breeding": "chance of ever breeding"}
    labels |= {"generation_time": "generation time in years"}
    parts = [
        f"{label} {_with_interval(rows.loc[key])}"
        + f" [{rows.loc[key, 'reason']}]" * bool(rows.loc[key, "share_undefined"])
        for key, label in labels.items()
    ]
    return f"For a newborn: {'; '.join(parts)}."


def _integrated(tables: Tables) -> str:
    rows = tables["integrated_parameters"].query("kind == 'mean'")
    parts = [f"{words(row['parameter'])} {_with_interval(row)}" for _, row in rows.iterrows()]
    return f"In a typical year, with 95% intervals: {'; '.join(parts)}."


def _density_forms(tables: Tables) -> str:
    parts = []
    for part, rows in tables["density_forms"].groupby("part", sort=False):
        best, plain = rows[rows["chosen"]].iloc[0], rows.query("form in ['additive', 'none']")["aicc"].min()
        parts.append(
            f"{part}, {words(best['form'])} ({best['aicc'] - plain:+.1f} against the best without an interaction)"
        )
    climate = tables["density_forms"].query("chosen")["climate"].iloc[0]
    return f"Forms of density and {words(climate)}, with their AICc: {'; '.join(parts)}."


def _forecast(tables: Tables) -> str:
    rows = tables["forecast"].query("group == 'total' and model == 'joint'")
    first, last = rows.iloc[0], rows.iloc[-1]
    now = f"{first['median']:.0f} breeding females in {first['year']}"
    return f"From {now}, the forecast for {last['year']} is {_with_interval(last, '.0f')}."


def _growth(tables: Tables) -> str:
    row = tables["growth"].iloc[0]
    text = f"The long-run growth rate is {np.exp(row['log_growth']):.3f} a year"
    if row["estimate"] != "posterior":
        return f"{text} (Monte Carlo error {row['mc_error']:.1g}; parameter uncertainty is not included)."
    return (
        f"{text} (95% interval {np.exp(row['lower_95']):.3f} to {np.exp(row['upper_95']):.3f}). "
        f"The probability that it is above 1 is {row['persistence']:.2f}."
    )


def _trust(tables: Tables) -> str:
    checks = tables["trust"].set_index("check")
    verdicts = checks["verdict"].value_counts()
    counted = (
        f"{checks.loc['trend', 'message'].partition('. ')[0].partition(';')[0].rstrip('.')}. "
        if "trend" in checks.index
        else ""
    )
    if "alarm" in verdicts:
        return f"{counted}Do not rely on these answers until the alarms above are explained."
    cautious = f", and {verdicts['caution']} a caution" if "caution" in verdicts else ""
    return f"{counted}Of {len(checks)} checks against the records, none raised an alarm{cautious}."


def viable_span(limits: pd.DataFrame) -> str:
    ends = limits.set_index("limit")["interval"]
    return (
        "no interval"
        if np.isnan(ends["shortest"])
        else f"intervals of {ends['shortest']:g} to {ends['longest']:g} years"
    )


def _intervals(tables: Tables) -> str:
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
            f"and {last['persistence']:.2f} at {last['interval']} years."
        )
    return text


def _perturbation(tables: Tables) -> str:
    parts = []
    for _, row in tables["perturbation_threshold"].query("case == 0").iterrows():
        turn = (
            "does not change sign in the range tried"
            if np.isnan(row["factor"])
            else f"is zero at {row['factor']:.2f} times its estimate"
        )
        parts.append(f"with intervals of {row['shortest']} to {row['longest']} years, log growth {turn}")
    return f"Scaling {tables['perturbation']['parameter'].iloc[0]}: {'; '.join(parts)}."


def _shares(tables: Tables) -> str:
    rows = tables["variance_shares"].query("variant == 'main' and explained_by == 'axes'")
    parts = [f"{words(r.rate)} {r.median:.0%} ({r.lower_95:.0%} to {r.upper_95:.0%})" for r in rows.itertuples()]
    return f"Share of the variance between years that the latent axes explain, with 95% intervals: {', '.join(parts)}."


def _simulation(tables: Tables) -> str:
    fits = tables["simulation_fits"]
    parts = []
    for structure, rows in fits.dropna(subset="median").groupby("structure", sort=False):
        errors = ((rows["median"] - rows["truth"]) ** 2).groupby(rows["years"]).mean() ** 0.5
        covered = rows["truth"].between(rows["lower_95"], rows["upper_95"]).mean()
        by_length = ", ".join(f"{error:.3f} with {years} years" for years, error in errors.items())
        parts.append(f"{structure.capitalize()}: RMSE {by_length}; {covered:.0%} of 95% intervals hold the truth.")
    failed = f"{(~fits['converged']).sum()} of {len(fits)} fits failed; those that gave draws are included."
    return f"Accuracy of the growth rate, by structure of year effects. {' '.join(parts)} {failed}"


def _invasion(tables: Tables) -> str:
    rows = tables["invasion"].query("case == 0")
    if not rows["share_found"].any():
        return f"No evolutionarily stable strategy was found ({rows['status'].iloc[0]})."
    parts = []
    for _, row in rows.iterrows():
        spread = (
            f"95% interval {row['lower_95']:.3g} to {row['upper_95']:.3g}; " if row["estimate"] == "posterior" else ""
        )
        parts.append(
            f"{words(row['quantity'])} {row['value']:.3g} ({spread}the current strategy has {row['fitted']:.3g})"
        )
    return f"The evolutionarily stable strategy has {', '.join(parts)}. Search: {rows['status'].iloc[0]}."


def _comparison(tables: Tables) -> str:
    best = tables["model_comparison"].sort_values("deviance").iloc[0]
    others = tables["model_comparison"].query("variant != 'main'")
    close = others[others["deviance"].abs() < 2 * others["deviance_se"]]["variant"]
    tie = f" Within two standard errors of the main model, and so not told apart: {', '.join(map(words, close))}."
    worse = others[others["deviance"] >= 2 * others["deviance_se"]]["variant"]
    ending = tie * len(close[:1]) + f" Worse by more than two: {', '.join(map(words, worse))}." * len(worse[:1])
    if best["variant"] == "main":
        return "No variant predicts a year that it has not seen better than the main model does." + ending
    return (
        f"The variant that best predicts a year that it has not seen is {words(best['variant'])}: its deviance is "
        f"{-best['deviance']:.1f} below the main model's, with a standard error of {best['deviance_se']:.1f}."
    ) + ending


def _dynamics(tables: Tables) -> str:
    parts = []
    for _, row in tables["dynamics_bifurcation"].iterrows():
        cycles = (
            f"cycles from a trend value of {row['first_cycle']:g}"
            if np.isfinite(row["first_cycle"])
            else "never cycles"
        )
        parts.append(f"{words(row['variant'])} {cycles} ({row['share_never_cycling']:.0%} of posterior draws never do)")
    ramp = tables["dynamics_variance"].query("case == 0 and group == 'total' and not demographic")
    ramp = ramp[(ramp["rising"] == ramp["rising"].iloc[0]) & (ramp["trend"] == ramp["trend"].max())]
    now, doubled = np.interp([1, 2], ramp["sd_multiple"], ramp["mean"])
    return (
        f"Without noise, at posterior medians: {'; '.join(parts)}. Doubling the SD of the first axis takes the mean "
        f"population at the end of the study from {now:.0f} to {doubled:.0f}."
    )


def general_answers(tables: Tables) -> list[str]:
    writers = {
        "growth": _growth,
        "trust": _trust,
        "viability": _viability,
        "smooth_choices": _smooth_choices,
        "sensitivity_totals": _sensitivity,
        "axis_shift": _axis_shift,
        "life_history": _life_history,
        "integrated_parameters": _integrated,
        "density_forms": _density_forms,
        "forecast": _forecast,
        "intervals": _intervals,
        "perturbation": _perturbation,
        "variance_shares": _shares,
        "simulation_fits": _simulation,
        "invasion": _invasion,
        "model_comparison": _comparison,
        "dynamics_bifurcation": _dynamics,
    }
    return [write(tables) for key, write in writers.items() if key in tables]
