"""Plots of elasticities, structure and life history."""

from typing import Any

from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.figures import style
from vitalaxes.figures.disturbance import GROWTH_LABEL
from vitalaxes.figures.style import PALETTE, panels, sentence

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
        axes.set_yticks(range(len(rows)), [sentence(r.rate) + " (mean size)" * r.is_size for r in rows.itertuples()])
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


def age_curves(tables: Tables, **_: Any) -> Figure:
    figure, (row,) = panels(1, 2)
    for axes, (measure, rows) in zip(
        row, tables["age_curves"].query("case == 0").groupby("measure", sort=False), strict=True
    ):
        style.band(axes, rows["age"], rows)
        axes.set(xlabel="Age (years)", ylabel="Share alive" if measure == "survivorship" else "Offspring per survivor")
    return figure


def axis_shift(tables: Tables, **_: Any) -> Figure:
    table = tables["axis_shift"].query("case == 0")
    figure, (row,) = panels(1, 2, height=3, sharey=True)
    axis = style.words(table["axis"].iloc[0])
    for axes, part, label, now in zip(
        row, ("mean", "sd"), ("Shift in the mean of", "Multiple of the SD of"), (0, 1), strict=True
    ):
        rows = table[table["part"] == part]
        style.band(axes, rows["value"], rows)
        style.reference(axes, x=now, y=0)
        axes.set_xlabel(f"{label} {axis}")
    row[0].set_ylabel(GROWTH_LABEL)
    return figure
