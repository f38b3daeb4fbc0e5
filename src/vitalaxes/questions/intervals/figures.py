import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.plotting.cases import case_label
from vitalaxes.plotting.scales import growth_axis, share_axis
from vitalaxes.wording import sentence


def draw_intervals(axes: Axes, rows: pd.DataFrame, event: str) -> None:
    style.ranges(axes, rows["interval"], rows)
    style.reference(axes, y=0)
    axes.set(xlabel=f"{sentence(event)} return interval (years)")
    growth_axis(axes.yaxis)


def intervals(tables: Tables, event: str) -> Figure:
    """The study's own case with its uncertainty, and the chance of persistence where there are draws."""
    rows = tables["intervals"].query("case == 0")
    has_draws = "persistence" in rows and rows["persistence"].notna().all()
    figure, (row,) = style.panels(1, 2 if has_draws else 1, height=3.2)
    draw_intervals(row[0], rows, event)
    if has_draws:
        style.two_errors(row[1], rows["interval"], rows["persistence"], rows["persistence_mc_error"])
        row[1].plot(rows["interval"], rows["persistence"], "o-")
        style.reference(row[1], y=0.5)
        row[1].set(xlabel=row[0].get_xlabel(), ylabel="Chance of long-run growth", ylim=(0, 1))
        share_axis(row[1].yaxis)
    return figure


def interval_cases(tables: Tables, event: str) -> Figure:
    figure, (axes,) = style.wrapped(1, height=4.2, width=7.5)
    for case, rows in tables["intervals"].groupby("case"):
        colour, centre = style.PALETTE[case % len(style.PALETTE)], rows["log_growth"]
        style.two_errors(axes, rows["interval"], centre, rows["mc_error"], colour, alpha=0.15)
        line = "-" if rows["estimate"].iloc[0] == "posterior" else "--"
        axes.plot(rows["interval"], centre, line, color=colour, label=case_label(rows))
    style.reference(axes, y=0)
    axes.set(xlabel=f"{sentence(event)} return interval (years)")
    growth_axis(axes.yaxis)
    style.shared_legend(figure, columns=2)
    return figure
