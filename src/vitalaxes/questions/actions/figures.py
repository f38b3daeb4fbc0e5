from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.plotting.futures import numbers_axis, year_label
from vitalaxes.plotting.scales import share_axis
from vitalaxes.wording import in_points, sentence, words

CHANGES = {"times": "Multiple of {}", "losses_times": "Multiple of the losses in {}", "plus": "Added to {}"}


def actions(tables: Tables) -> Figure:
    """A row of panels for each climate."""
    table, fans = (tables[key].query("case == 0") for key in ("actions", "actions_fan"))
    climates = table["climate"].unique()
    figure, grid = style.panels(len(climates), 3, height=max(3, 1 + 0.4 * table["action"].nunique()), width=10)
    for row, climate in zip(grid, climates, strict=True):
        _draw_actions(row, table[table["climate"] == climate], fans[fans["climate"] == climate])
        if len(climates) > 1:
            row[0].set_title(f"{sentence(climate)} climate")
    return figure


def _draw_actions(row_of_axes: Any, table: pd.DataFrame, fans: pd.DataFrame) -> None:
    risk, growth, numbers = row_of_axes
    first, colours = table.iloc[0], [style.GREY, *(colour for colour in style.PALETTE if colour != style.GREY)]
    for position, (_, row) in enumerate(table.iterrows()):
        colour, fan = colours[position % len(colours)], fans[fans["action"] == row["action"]]
        gain = {key: in_points(row[f"change_{key}"], first["log_growth"]) for key in style.QUANTILES}
        style.ranges(growth, position, gain, colour, flat=True)
        risk.hlines(position, row["risk_lower_95"], row["risk_upper_95"], color=colour, linewidth=0.8)
        risk.plot(row["risk"], position, "o", color=colour)
        numbers.plot(
            fan["year"],
            fan["median"],
            "-" if position < len(colours) else "--",
            color=colour,
            label=sentence(row["action"]),
        )
    over = "long run" if first["growth_over"] == "long run" else f"over {first['years']} years"
    names, event = (
        list(map(sentence, table["action"])),
        f"falling below {first['threshold']:g} in {first['years']} years",
    )
    style.name_rows(risk, names, xlabel=f"Risk of {event}", xlim=(-0.03, 1.03))
    share_axis(risk.xaxis)
    growth.tick_params(labelleft=False)
    style.name_rows(growth, names, xlabel=f"Gain in growth, points a year ({over})")
    style.reference(growth, x=0)
    numbers.set(xlabel=year_label(first), ylabel="Median number")
    numbers_axis(numbers, first)


def goal(tables: Tables) -> Figure:
    table = tables["goal_curve"].query("case == 0")
    figure, groups = style.by_group(table.groupby("rate", sort=False), height=2.3, sharey=True)
    first = table.iloc[0]
    for axes, rate, rows in groups:
        for colour, climate in style.coloured(list(table["climate"].unique())):
            own, label = rows[rows["climate"] == climate], f"{sentence(climate)} climate"
            axes.plot(own["change"], own["value"], marker="o" if len(own) < 20 else "", color=colour, label=label)
        how = rows["how"].iloc[0]
        axes.set(xlabel=CHANGES[how].format(words(rate)), ylim=(-0.03, 1.03))
        share_axis(axes.yaxis)
        if how == "times" and rows["change"].max() > 5:
            axes.set_xscale("log")
            ticks = [tick for tick in (1, 2, 5, 10, 20, 50, 100) if tick <= rows["change"].max()]
            axes.set_xticks(ticks, map(str, ticks))
            axes.minorticks_off()
        style.reference(axes, x=float(how != "plus"), y=first["goal"] if first["measure"] == "risk" else 0.5)
        style.reference(axes, y=None if first["measure"] == "risk" else 0.9)
    if table["climate"].nunique() > 1:
        style.shared_legend(figure)
    by_risk = first["measure"] == "risk"
    figure.supylabel(
        "Risk of extinction" if by_risk else f"Chance that growth is at least {first['goal'] - 1:+z.1%} a year",
        fontsize=9,
    )
    return figure
