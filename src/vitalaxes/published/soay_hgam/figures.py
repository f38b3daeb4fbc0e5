"""The four sheep models side by side: dashed for a line a year, solid for the best curves."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.published.soay_hgam import MODELS
from vitalaxes.wording import sentence

COLOURS = {"all": style.ORANGE, "lamb": style.PURPLE, "ewe": style.GREEN}
LABELS = {"all": "All sheep", "lamb": "Lambs", "ewe": "Ewes"}


def _look(variant: str, state: str) -> dict[str, Any]:
    form, line = ("lines", "--") if variant.endswith("lines") else ("curves", "-")
    return {"color": COLOURS[state], "linestyle": line, "label": f"{LABELS[state]}, {form}"}


def _by_structure(table: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    one = table["variant"].str.startswith("one_state")
    return [("One state", table[one]), ("Two states", table[~one])]


def structure(tables: Tables, size_label: str) -> Figure:
    figure, (row,) = style.panels(1, 2, height=3.2, sharey=True)
    for axes, (title, table) in zip(row, _by_structure(tables["stable_sizes"]), strict=True):
        for (variant, state), rows in table.groupby(["variant", "state"]):
            low, high = (rows["mean"] - rows["sd"]).clip(lower=0), rows["mean"] + rows["sd"]
            axes.fill_between(rows["size"], low, high, color=COLOURS[state], alpha=0.15, linewidth=0)
            axes.plot(rows["size"], rows["mean"], **_look(variant, state))
        axes.set(title=title, xlabel=size_label)
    row[0].set_ylabel("Share of the population per kg")
    style.shared_legend(figure, columns=3)
    return figure


def ages(tables: Tables) -> Figure:
    figure, grid = style.panels(2, 2, sharex=True, sharey="row")
    for column, (title, table) in zip(grid.T, _by_structure(tables["age_curves"].query("age <= 8")), strict=True):
        for axes, (measure, part) in zip(column, table.groupby("measure", sort=False), strict=True):
            for variant, rows in part.groupby("variant"):
                colour, form = (style.ORANGE, "Lines") if str(variant).endswith("lines") else (style.BLUE, "Curves")
                style.band(axes, rows["age"], rows, colour, form, centre="mean")
            ylabel = "Share alive" if measure == "survivorship" else "Female lambs per survivor"
            axes.set(title=title, xlabel="Age (years)", ylabel=ylabel)
    style.shared_legend(figure)
    return figure


def elasticities(tables: Tables, size_label: str, measure: str) -> Figure:
    table = tables["sensitivity"][tables["sensitivity"]["measure"] == measure]
    figure, groups = style.by_group(table.groupby(table["rate"].str.split("_", n=1).str[1], sort=False), height=2.6)
    for axes, rate, part in groups:
        for (variant, state), rows in part.groupby(["variant", "state"]):
            axes.plot(rows["size"], rows["mean"], linewidth=1.2, **_look(variant, state))
        style.reference(axes, y=0)
        axes.set(title=sentence(str(rate)), xlabel=size_label)
    figure.supylabel(f"{sentence(measure)}, per kg", fontsize=9)
    style.shared_legend(figure, columns=3)
    return figure


def _curves(tables: Tables) -> pd.DataFrame:
    """With how common each size is in its state, from 0 to 1, under the curves."""
    table = tables["yearly_curves"]
    table = table.assign(**table["rate"].str.split("_", n=1, expand=True).set_axis(["state", "rate"], axis=1))
    sizes = tables["stable_sizes"].query("variant in ['main', 'one_state']")
    sizes = sizes.assign(common=sizes["mean"] / sizes.groupby("state")["mean"].transform("max"))
    table = table.assign(form=np.where(table["variant"].str.endswith("lines"), "Lines", "Curves"))
    return table.merge(sizes[["state", "size", "common"]]).query("common > 0.02")


def _fading(axes: Axes, rows: pd.DataFrame, colour: str, label: str) -> None:
    for _, year in rows.sort_values("size").groupby("year"):
        points, opacity = year[["size", "value"]].to_numpy(), 0.7 * np.sqrt(year["common"].to_numpy()[1:])
        colours = np.column_stack([np.tile(to_rgb(colour), (len(opacity), 1)), opacity])
        axes.add_collection(LineCollection(list(np.stack([points[:-1], points[1:]], 1)), colors=colours, linewidth=0.7))
    axes.plot([], [], color=colour, label=label)
    axes.autoscale_view()


def yearly_curves(tables: Tables, size_label: str, states: list[str]) -> Figure:
    table = _curves(tables)
    table = table[table["state"].isin(states)]
    rates = list(table["rate"].unique())
    figure, grid = style.panels(4, 3, height=2.2, sharex=True)
    for index, rate in enumerate(rates):
        pair = grid[2 * (index // 3) : 2 * (index // 3) + 2, index % 3]
        pair[1].sharey(pair[0])
        for axes, (form, part) in zip(pair, table[table["rate"] == rate].groupby("form"), strict=True):
            for state, rows in part.groupby("state"):
                _fading(axes, rows, COLOURS[str(state)], LABELS[str(state)])
            axes.set_title(f"{sentence(rate)}, {str(form).lower()}")
    style.shared_legend(figure)
    style.label(figure, size_label, "Expected value in each year")
    return figure


def curve_differences(tables: Tables, size_label: str) -> Figure:
    wide = _curves(tables).pivot_table("value", ["rate", "state", "year", "size", "common"], "form", sort=False)
    figure, groups = style.facets(wide.assign(value=wide["Lines"] - wide["Curves"]).reset_index(), "rate", 3, 2.6)
    for axes, part in groups:
        for state, rows in part.groupby("state"):
            _fading(axes, rows, COLOURS[state], LABELS[state])
        style.reference(axes, y=0)
    style.shared_legend(figure)
    style.label(figure, size_label, "Line less curve, in each year")
    return figure


def _models(axes: Axes, table: pd.DataFrame, x: str, y: str) -> None:
    for variant, rows in table.groupby("variant", sort=False):
        look = _look(str(variant), "all" if str(variant).startswith("one_state") else "ewe")
        look["label"] = sentence(MODELS[str(variant)])
        axes.plot(rows[x], rows[y], linewidth=1.2, **look)


def yearly_growth(tables: Tables) -> Figure:
    figure, (axes,) = style.wrapped(1, height=3.6, width=style.WIDTH)
    _models(axes, tables["yearly_growth"], "year", "growth")
    if len(counted := tables["yearly_growth"].drop_duplicates("year").dropna(subset="counted")):
        axes.plot(counted["year"], counted["counted"], "o", color=style.OBSERVED, label="Counted ewes")
    style.reference(axes, y=1)
    style.whole_ticks(axes)
    axes.set(xlabel="Year", ylabel="Growth to the next year")
    style.shared_legend(figure, columns=3)
    return figure


def by_birth_size(tables: Tables, measure: str, label: str) -> Figure:
    table = tables["by_birth_size"]
    ages = list(iter(table[table["measure"] == measure].groupby("age", dropna=False)))  # pandas 2 has no len() here
    figure, grid = style.wrapped(len(ages), sharex=True)
    for axes, (age, rows) in zip(grid, ages, strict=True):
        _models(axes, rows, "size", "value")
        axes.set_title(f"Age {age:g}" if len(ages) > 1 else "")
    style.shared_legend(figure, columns=2)
    style.label(figure, "Mass in the first summer (kg)", label)
    return figure
