"""Growth against the interval between disturbances."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.plotting.cases import GROWTH_LABEL, case_label
from vitalaxes.plotting.style import PALETTE, panels
from vitalaxes.wording import sentence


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
