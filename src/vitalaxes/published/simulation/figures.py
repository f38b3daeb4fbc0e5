"""Diagrams of the models' structure, and the histograms of the calibration."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.wording import sentence, words

Point = tuple[float, float]


def _box(axes: Axes, at: Point, text: str, shape: str = "round", colour: str = style.BLUE) -> Any:
    frame = {"boxstyle": f"{shape},pad=0.35", "facecolor": "white", "edgecolor": colour}
    return axes.text(*at, text, ha="center", va="center", fontsize=8, bbox=frame, zorder=3)


def _arrow(
    axes: Axes, start: Point, end: Point, heads: str = "-|>", bend: float = 0.0, colour: str = style.GREY
) -> None:
    line = {"arrowstyle": heads, "color": colour, "linewidth": 0.8, "connectionstyle": f"arc3,rad={bend}"}
    axes.annotate("", end, start, arrowprops=line | {"shrinkA": 0, "shrinkB": 0})


def _rates(axes: Axes, rates: list[str], *, factor: bool) -> None:
    heights = np.linspace(0.92, 0.08, len(rates))
    for index, (height, rate) in enumerate(zip(heights, rates, strict=True)):
        column = 0.55 if factor else 0.2
        _box(axes, (column, height), words(rate))
        _box(axes, (column + 0.35, height), "e", "circle", style.GREY)
        _arrow(axes, (column + 0.31, height), (column + 0.19, height))
        if factor:
            _arrow(axes, (0.12, 0.5), (column - 0.19, height), colour=style.ORANGE)
        for other in [] if factor else heights[index + 1 :]:
            _arrow(axes, (0.6, height), (0.6, other), "-", -0.6, style.ORANGE)
    if factor:
        _box(axes, (0.08, 0.5), "Q", "circle", style.ORANGE)
    count = 2 * len(rates) if factor else len(rates) * (len(rates) + 1) // 2
    axes.set_title(f"{'Factor' if factor else 'Unstructured'}: {count} parameters")


def _life_cycle(axes: Axes, transitions: pd.DataFrame) -> None:
    count = len(transitions)
    heights = np.linspace(0.92, 0.08, count + 2)[1:-1] if count < 4 else np.linspace(0.88, 0.08, count)
    for height, row in zip(heights, transitions.itertuples(), strict=True):
        colour = style.GREEN if row.offspring else style.GREY
        _box(axes, (0.06, height), words(row.source))
        _box(axes, (0.94, height), words(row.target))
        _arrow(axes, (0.13, height), (0.87, height), colour=colour)
        rate, look = words(row.name).replace("*", "\N{MULTIPLICATION SIGN}"), {"ha": "center", "fontsize": 7.5}
        axes.text(0.5, height + 0.015, rate, look, va="bottom")
        if isinstance(row.size, str):
            axes.text(0.5, height - 0.02, f"size from {words(row.size)}", look, va="top", color=colour)
    axes.set_title("Life cycle (offspring in green)")


def structure(tables: Tables, main: str = "main") -> Figure:
    table = tables["structure"]
    figure, grid = style.panels(table["variant"].nunique(), 3, height=3.1, width=11, width_ratios=[1, 1, 1.9])
    for row, (variant, rows) in zip(grid, table.groupby("variant", sort=False), strict=True):
        rates = list(rows.loc[rows["part"] == "rate", "name"])
        _rates(row[0], rates, factor=True)
        _rates(row[1], rates, factor=False)
        _life_cycle(row[2], rows[rows["part"] == "transition"])
        row[0].set_title(f"{sentence(main if variant == 'main' else variant)} model\n{row[0].get_title('left')}")
        for axes in row:
            axes.set_axis_off()
    return figure


def rank_histograms(tables: Tables) -> Figure:
    parameters = tables["calibration"].groupby("parameter", sort=False)
    figure, groups = style.by_group(parameters, height=1.6, columns=5, width=11, sharex=True, sharey=True)
    for axes, parameter, rows in groups:
        axes.axhspan(rows["lower_99"].iloc[0], rows["upper_99"].iloc[0], color=style.GREY, alpha=0.15, linewidth=0)
        axes.bar((rows["bin"] + 0.5) / len(rows), rows["count"], width=0.9 / len(rows))
        axes.set_title(f"{words(parameter)}\np = {rows['p_value'].iloc[0]:.2f}", fontsize=8)
    style.label(figure, "Share of posterior draws below the true value", "Replicates")
    return figure
