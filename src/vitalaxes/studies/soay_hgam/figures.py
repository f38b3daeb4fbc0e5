"""The four sheep models side by side: dashed for a line a year, solid for the best curves."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from vitalaxes.figures import style
from vitalaxes.figures.life_history import MEASURES
from vitalaxes.figures.style import Tables, panels, sentence

COLOURS = {"all": style.ORANGE, "lamb": style.PURPLE, "ewe": style.GREEN}
LABELS = {"all": "All sheep", "lamb": "Lambs", "ewe": "Ewes"}


def _look(variant: str, state: str) -> dict[str, Any]:
    lines = variant.endswith("lines")
    return {
        "color": COLOURS[state],
        "linestyle": "--" if lines else "-",
        "label": f"{LABELS[state]}, {'lines' if lines else 'curves'}",
    }


def _by_structure(table: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    one = table["variant"].str.startswith("one_state")
    return [("One state", table[one]), ("Two states", table[~one])]


def structure(tables: Tables, size_label: str, **_: Any) -> Figure:
    figure, (row,) = panels(1, 2, height=3.2, sharey=True)
    for axes, (title, table) in zip(row, _by_structure(tables["stable_sizes"]), strict=True):
        for (variant, state), rows in table.groupby(["variant", "state"]):
            low, high = (rows["mean"] - rows["sd"]).clip(lower=0), rows["mean"] + rows["sd"]
            axes.fill_between(rows["size"], low, high, color=COLOURS[state], alpha=0.15, linewidth=0)
            axes.plot(rows["size"], rows["mean"], **_look(variant, state))
        axes.set(title=title, xlabel=size_label)
    row[0].set_ylabel("Share of the population per kg")
    style.shared_legend(figure, row, columns=3)
    return figure


def ages(tables: Tables, **_: Any) -> Figure:
    figure, grid = panels(2, 2, sharex=True, sharey="row")
    for column, (title, table) in zip(grid.T, _by_structure(tables["age_curves"].query("age <= 8")), strict=True):
        for axes, (measure, part) in zip(column, table.groupby("measure", sort=False), strict=True):
            for variant, rows in part.groupby("variant"):
                lines = str(variant).endswith("lines")
                style.band(
                    axes,
                    rows["age"],
                    rows,
                    style.ORANGE if lines else style.BLUE,
                    "Lines" if lines else "Curves",
                    centre="mean",
                )
            axes.set(
                title=title,
                xlabel="Age (years)",
                ylabel="Share alive" if measure == "survivorship" else "Female lambs per survivor",
            )
    style.shared_legend(figure, grid.flat)
    return figure


def elasticities(tables: Tables, size_label: str, measure: str, **_: Any) -> Figure:
    table = tables["sensitivity"][tables["sensitivity"]["measure"] == measure]
    figure, grid = style.wrapped(6, height=2.6)
    for axes, (rate, part) in zip(
        grid, table.groupby(table["rate"].str.split("_", n=1).str[1], sort=False), strict=True
    ):
        for (variant, state), rows in part.groupby(["variant", "state"]):
            axes.plot(rows["size"], rows["mean"], linewidth=1.2, **_look(variant, state))
        style.reference(axes, y=0)
        axes.set(title=sentence(str(rate)), xlabel=size_label)
    figure.supylabel(f"{MEASURES[measure]}, per kg", fontsize=9)
    style.shared_legend(figure, grid, columns=3)
    return figure
