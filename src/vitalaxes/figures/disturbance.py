"""Plots of growth, and of populations under disturbance."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.figures import style
from vitalaxes.figures.style import PALETTE, panels, sentence, words

GROWTH_LABEL = "Log stochastic growth (per year)"
ESTIMATES = {
    "posterior": "posterior draws",
    "mean": "posterior means",
    "median": "posterior medians",
    "rescaled_mean": "means, rescaled loadings",
    "given": "given values",
}
MEASURES = {"scaled_number": "Number / largest number", "growth_rate": "Growth rate, log N(t) / N(t - 1)"}


def case_label(rows: pd.DataFrame) -> str:
    case = rows.iloc[0]
    changed = f", {words(case['changed'])}" if pd.notna(case["changed"]) else ""
    resampled = ", resampled years" if case["selection"] == "kernel" else ""
    return f"{sentence(case['variant'])}: {ESTIMATES[case['estimate']]}{resampled}{changed}"


def growth(tables: Tables, **_: Any) -> Figure:
    table = tables["growth"]
    figure, ((axes,),) = panels(1, 1, height=1 + 0.4 * len(table), width=7)
    style.ranges(axes, table["case"], table, flat=True)
    axes.set_yticks(table["case"], [case_label(rows) for _, rows in table.groupby("case")])
    axes.set(xlabel=GROWTH_LABEL, ylim=(len(table) - 0.5, -0.5))
    style.reference(axes, x=0)
    return figure


def draw_intervals(axes: Axes, rows: pd.DataFrame, event: str) -> None:
    style.ranges(axes, rows["interval"], rows)
    style.reference(axes, y=0)
    axes.set(xlabel=f"{sentence(event)} return interval (years)", ylabel=GROWTH_LABEL)


def intervals(tables: Tables, event: str, **_: Any) -> Figure:
    """The study's own case with its uncertainty, and the chance of persistence where there are draws."""
    rows = tables["intervals"].query("case == 0")
    has_draws = "persistence" in rows and rows["persistence"].notna().all()
    figure, (row,) = panels(1, 1 + has_draws, height=3.2)
    draw_intervals(row[0], rows, event)
    if has_draws:
        chance, error = rows["persistence"], 2 * rows["persistence_mc_error"]
        row[1].fill_between(rows["interval"], chance - error, chance + error, alpha=0.2, linewidth=0)
        row[1].plot(rows["interval"], chance, "o-")
        style.reference(row[1], y=0.5)
        row[1].set(xlabel=row[0].get_xlabel(), ylabel="Probability of long-run growth", ylim=(0, 1))
    return figure


def interval_cases(tables: Tables, event: str, **_: Any) -> Figure:
    figure, ((axes,),) = panels(1, 1, height=4.2, width=7.5)
    for case, rows in tables["intervals"].groupby("case"):
        colour, centre, error = PALETTE[case % len(PALETTE)], rows["log_growth"], 2 * rows["mc_error"]
        axes.fill_between(rows["interval"], centre - error, centre + error, color=colour, alpha=0.15, linewidth=0)
        line = "-" if rows["estimate"].iloc[0] == "posterior" else "--"
        axes.plot(rows["interval"], centre, line, color=colour, label=case_label(rows))
    style.reference(axes, y=0)
    axes.set(xlabel=f"{sentence(event)} return interval (years)", ylabel=GROWTH_LABEL)
    style.shared_legend(figure, [axes], columns=2)
    return figure


def draw_perturbation(axes: Axes, table: pd.DataFrame, event: str) -> None:
    for colour, ((shortest, longest), rows) in zip(PALETTE, table.groupby(["shortest", "longest"]), strict=False):
        style.band(axes, rows["factor"], rows, colour, f"{sentence(event)} every {shortest} to {longest} years")
    style.reference(axes, x=1, y=0)
    name = words(table["parameter"].iloc[0]).replace(".", ": ")
    axes.set(xlabel=f"Multiple of the estimate ({name})", ylabel=GROWTH_LABEL)
    axes.legend()


def perturbation(tables: Tables, event: str, **_: Any) -> Figure:
    figure, ((axes,),) = panels(1, 1, height=3.4, width=6.5)
    draw_perturbation(axes, tables["perturbation"].query("case == 0"), event)
    return figure


def recovery(tables: Tables, event: str, size_label: str, measure: str = "growth_rate", **_: Any) -> Figure:
    """A panel for each scenario, with observed populations where there is a table of them."""
    table = tables["recovery"][tables["recovery"]["measure"] == measure]
    keys = list(table.columns[table.columns.get_loc("selection") + 1 : table.columns.get_loc("measure")])
    scenarios = list(table.groupby(keys)) if keys else [((), table)]
    figure, grid = style.wrapped(len(scenarios), height=2.5, columns=4, sharex=True, sharey=True)
    for axes, (values, scenario) in zip(grid, scenarios, strict=True):
        for case, rows in scenario.groupby("case"):
            style.band(
                axes,
                rows["years_since"],
                rows,
                PALETTE[case % len(PALETTE)],
                case_label(rows),
                centre="mean",
                outer=False,
            )
        if "observed" in tables:
            draw_observed(axes, tables["observed"], measure, size=2.2)
        axes.set_title(
            "\n".join(f"{words(key)} {value:g}" for key, value in zip(keys, values, strict=True)), fontsize=8
        )
    style.shared_legend(figure, grid[:1], columns=3)
    style.label(figure, f"Years since {words(event)}", MEASURES.get(measure, f"{size_label}, mean"))
    return figure


def draw_observed(axes: Axes, observed: pd.DataFrame, measure: str, size: float = 3.5) -> None:
    for marker, (site, rows) in zip(style.MARKERS, observed.groupby("site"), strict=False):
        axes.plot(
            rows["years_since"],
            rows[measure],
            marker,
            color=style.OBSERVED,
            markersize=size,
            label=f"Site {site}",
        )
