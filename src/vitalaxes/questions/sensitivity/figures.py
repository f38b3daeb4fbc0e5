"""Plots of elasticities."""

from typing import Any

from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.plotting.style import PALETTE, panels
from vitalaxes.wording import sentence

MEASURES = {
    "elasticity": "Elasticity",
    "elasticity_to_mean": "Elasticity to the mean",
    "elasticity_to_sd": "Elasticity to the SD",
}


def elasticity_totals(tables: Tables, **_: Any) -> Figure:
    table = tables["sensitivity_totals"].query("case == 0")
    figure, (row,) = panels(1, 2, height=1 + 0.35 * table["rate"].nunique(), sharey=True)
    for axes, measure in zip(row, list(MEASURES)[1:], strict=True):
        rows = table[table["measure"] == measure]
        style.ranges(axes, range(len(rows)), rows, flat=True)
        names = [f"{row.rate} (mean size)" if row.is_size else row.rate for row in rows.itertuples()]
        axes.set_yticks(range(len(rows)), map(sentence, names))
        axes.set(xlabel=MEASURES[measure], ylim=(len(rows) - 0.5, -0.5))
        style.reference(axes, x=0)
    return figure


def elasticity_by_size(tables: Tables, size_label: str, **_: Any) -> Figure:
    table = tables["sensitivity"].query("case == 0 and measure == 'elasticity'").dropna(subset="size")
    groups = list(table.groupby("rate", sort=False))
    figure, grid = style.wrapped(len(groups), height=2.4)
    for axes, (rate, own) in zip(grid, groups, strict=True):
        for colour, (state, rows) in zip(PALETTE, own.groupby("state", sort=False), strict=False):
            style.band(axes, rows["size"], rows, colour, sentence(str(state)))
        axes.set(title=sentence(str(rate)), xlabel=size_label, ylabel="Elasticity per unit of size")
    if table["state"].nunique() > 1:
        style.shared_legend(figure, grid)
    return figure
