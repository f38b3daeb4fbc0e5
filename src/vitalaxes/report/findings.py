"""Plain answers, read off the tables that any study has."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from vitalaxes.figures.style import words
from vitalaxes.report import answers
from vitalaxes.report.replication import Measured

Tables = dict[str, pd.DataFrame]
UNUSUAL = 0.005


@dataclass
class Findings:
    answers: list[str] = field(default_factory=list)
    claims: dict[str, Measured] = field(default_factory=dict)


def general_answers(tables: Tables) -> list[str]:
    writers = {
        "growth": _growth,
        "viability": answers.viability,
        "smooth_choices": answers.smooth_choices,
        "sensitivity_totals": answers.sensitivity,
        "axis_shift": answers.axis_shift,
        "life_history": answers.life_history,
        "integrated_parameters": answers.integrated,
        "density_forms": answers.density_forms,
        "forecast": answers.forecast,
        "intervals": _intervals,
        "perturbation": _perturbation,
        "variance_shares": _shares,
        "simulation_fits": _simulation,
        "invasion": _invasion,
        "model_comparison": _comparison,
        "dynamics_bifurcation": _dynamics,
    }
    return [write(tables) for key, write in writers.items() if key in tables]


def cautions(tables: Tables) -> list[str]:
    """What a reader should know about the mesh and the checks of fit."""
    lines = []
    for key, table in tables.items():
        if not key.endswith("_mesh"):
            continue
        mesh = f"The mesh of '{key.removesuffix('_mesh')}'"
        if not table["meets_tolerance"].all():
            lines.append(f"{mesh} leaves an error of {table['error'].max():.1g} in log growth.")
        if (evicted := (table["share_lost"] + table["share_invented"]).max()) > 0.01:
            remedy = "corrected" if table["correct_eviction"].all() else "NOT corrected"
            lines.append(f"{mesh} loses or invents {evicted:.1%} of individuals a year ({remedy}).")
    if "invasion" in tables:
        searches = tables["invasion"][tables["invasion"]["quantity"] == tables["invasion"]["quantity"].iloc[0]]
        if on_boundary := searches["status"].str.contains("boundary").sum():
            lines.append(
                f"In {on_boundary} of {len(searches)} scenarios a stable strategy lies on a bound of its range."
            )
        for name, rows in searches[searches["share_found"] < 1].groupby("name"):
            lines.append(f"Some searches of '{name}' found no stable strategy: {' / '.join(rows['status'].unique())}.")
    if "predictive_checks" in tables:
        checks = tables["predictive_checks"]
        odd = checks[~checks["share_above"].between(UNUSUAL, 1 - UNUSUAL)]
        for (rate, check), rows in odd.groupby(["rate", "check"], sort=False):
            if check in ("year", "size"):
                levels = ", ".join(f"{level:.4g}" if check == "year" else f"{level:.2g}" for level in rows["level"])
                lines.append(f"Mean {words(rate)} lies outside 99% of simulations from the fit at {check} {levels}.")
            else:
                row = rows.iloc[0]
                lines.append(
                    f"The {check} of {words(rate)} is {row['observed']:.3g}; simulations from the fit give "
                    f"{row['lower_95']:.3g} to {row['upper_95']:.3g}."
                )
    return lines


def _growth(tables: Tables) -> str:
    row = tables["growth"].iloc[0]
    text = f"The long-run growth rate is {np.exp(row['log_growth']):.3f} a year"
    if row["estimate"] != "posterior":
        return f"{text} (Monte Carlo error {row['mc_error']:.1g}; parameter uncertainty is not included)."
    return (
        f"{text} (95% interval {np.exp(row['lower_95']):.3f} to {np.exp(row['upper_95']):.3f}). "
        f"The probability that it is above 1 is {row['persistence']:.2f}."
    )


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
