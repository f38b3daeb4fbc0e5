from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.plotting.cases import case_label
from vitalaxes.plotting.futures import draw_fan, numbers_axis, year_label
from vitalaxes.plotting.scales import share_axis
from vitalaxes.wording import sentence, words

RISK_LABEL = "Risk of falling below the threshold"
LINES = ["-", "--", ":", "-."]


def draw_pair(row: Any, table: pd.DataFrame, by: str, event: str, label: str = "", *, bars: bool = True) -> None:
    """Risk and mean minimum against the interval: a colour for each level of `by`, and a line for each climate."""
    levels, climates = list(table[by].unique()), list(table["climate"].unique())
    colours = style.PALETTE if len(levels) <= len(style.PALETTE) else style.shades(len(levels))
    shifts = style.offsets(len(levels), 0.9 if bars else 0)
    for (level, climate), rows in table.groupby([by, table["climate"].rename(None)], sort=False):
        index, line = levels.index(level), LINES[climates.index(climate) % 4]
        x, colour = rows["interval"] + shifts[index], colours[index]
        for axes, centre, prefix in zip(row, ("risk", "minimum"), ("", "minimum_"), strict=True):
            axes.plot(x, rows[centre], marker="o", color=colour, linestyle=line, linewidth=1, markersize=2.5)
            if bars:
                axes.vlines(x, rows[f"{prefix}lower_95"], rows[f"{prefix}upper_95"], color=colour, linewidth=0.6)
    for level, colour in zip(levels, colours, strict=False):
        if by != "climate":
            row[0].plot([], [], color=colour, label=label.format(level))
    for index, climate in enumerate(climates):
        colour = colours[index] if by == "climate" else style.GREY
        row[0].plot([], [], LINES[index % 4], color=colour, label=f"{sentence(climate)} climate")
    style.reference(row[0], y=table["acceptable_risk"].iloc[0])
    share_axis(row[0].yaxis)
    row[1].legend(*row[0].get_legend_handles_labels(), loc="center left", bbox_to_anchor=(1, 0.5), fontsize=7.5)
    for axes, name in zip(row, (RISK_LABEL, "Mean smallest population"), strict=True):
        axes.set(xlabel=f"Median {words(event)} interval (years)", ylabel=name)


def _draw_over_time(axes: Axes, rows: pd.DataFrame, colour: Any, label: str | None) -> None:
    axes.fill_between(rows["year"], rows["lower_95"], rows["upper_95"], color=colour, alpha=0.1, linewidth=0)
    axes.plot(rows["year"], rows["risk"], color=colour, label=label)


def over_time(tables: Tables, event: str) -> Figure:
    """The first case that has posterior draws, or else the study's own."""
    table = tables["viability_over_time"]
    drawn = table[table["estimate"] == "posterior"]
    table = table[table["case"] == (drawn["case"].min() if len(drawn) else 0)]
    count = table["climate"].nunique()
    figure, (row,) = style.panels(1, count, height=3.3, width=min(9, 3 + 3 * count), sharey=True)
    for axes, (climate, rows) in zip(row, table.groupby("climate", sort=False), strict=True):
        intervals = list(rows.groupby("interval"))
        intervals = intervals[:: -(-len(intervals) // 5) or 1]
        for colour, (interval, own) in zip(style.shades(len(intervals)), intervals, strict=True):
            _draw_over_time(axes, own, colour, f"{sentence(event)} every {interval:g} years")
        if not intervals:
            _draw_over_time(axes, rows, style.BLUE, None)
        title = f"{sentence(str(climate))} climate" if count > 1 else ""
        axes.set(title=title, xlabel="Years from now", ylim=(-0.02, 1.02))
    row[0].set_ylabel(RISK_LABEL)
    share_axis(row[0].yaxis)
    style.shared_legend(figure, columns=5)
    return figure


def future_numbers(tables: Tables, event: str) -> Figure:
    """Of at most six scenarios."""
    terms, table = tables["viability"].iloc[0], tables["viability_fan"].query("case == 0")
    scenarios = list(table.groupby(["climate", "interval"], sort=False, dropna=False))
    scenarios = scenarios[:: -(-len(scenarios) // 6)]
    figure, groups = style.by_group(
        scenarios, height=3.2 if len(scenarios) < 4 else 2.4, width=5.4 * (len(scenarios) == 1), sharey=True
    )
    for axes, (climate, interval), rows in groups:
        draw_fan(axes, rows)
        if "counted" in rows:
            counts = rows.dropna(subset="counted")
            faces = np.where(counts["same_plots"].astype(bool), style.OBSERVED, "white")
            axes.scatter(
                counts["year"], counts["counted"], 14, faces, edgecolors=style.OBSERVED, zorder=3, label="Counted"
            )
        parts = [f"{climate} climate"] * (table["climate"].nunique() > 1)
        parts += [f"{event} every {interval:g} years"] if pd.notna(interval) else []
        axes.set(title=sentence(", ".join(parts)), xlabel=year_label(terms))
    for axes, _, _ in groups:
        # The best few futures can be so large that the counts would shrink to a line.
        numbers_axis(axes, terms, 4 * max(1, *table.reindex(columns=["counted", "upper_50"]).max().dropna()))
    style.shared_legend(figure, columns=3 if len(groups) == 1 else 5)
    style.label(figure, year_label(terms), "Individuals")
    return figure


def by_interval(tables: Tables, event: str, where: str = "main", by: str = "label") -> Figure:
    table = tables["viability"].query(where)
    labels = {case: case_label(rows).replace(", ", ",\n") for case, rows in table.groupby("case")}
    figure, (row,) = style.panels(1, 2, height=3.2)
    draw_pair(row, table.assign(label=table["case"].map(labels)), by, event, "{}")
    return figure
