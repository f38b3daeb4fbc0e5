from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.wording import sentence


def label(name: str) -> str:
    return sentence(name.replace(".", " "))


def draw_strategies(axes: Axes, x: Any, rows: pd.DataFrame, colour: Any, name: str | None = None) -> None:
    """A line with two Monte Carlo errors. A triangle is a strategy on a boundary, and a cross is no strategy."""
    style.two_errors(axes, x, rows["value"], rows["mc_error"], colour)
    axes.plot(x, rows["value"], ".-", color=colour, label=name, linewidth=1.1)
    for marker, marked in (("^", rows["share_at_bound"] > 0), ("x", rows["share_found"] == 0)):
        axes.plot(np.asarray(x)[marked], rows.loc[marked, "value"], marker, color=colour, markersize=6)


def fitness_profiles(tables: Tables) -> Figure:
    table = tables["invasion_fitness"].query("case == 0")
    figure, (row,) = style.panels(1, table["along"].nunique(), height=3, width=2 + 3.5 * table["along"].nunique())
    for axes, (trait, rows) in zip(row, table.groupby("along", sort=False), strict=True):
        x = rows[f"invader.{trait}"]
        style.two_errors(axes, x, rows["fitness"], rows["mc_error"] * rows["fitness"])
        axes.plot(x, rows["fitness"])
        style.reference(axes, x=rows[f"resident.{trait}"].iloc[0], y=1)
        axes.set(xlabel=f"{label(str(trait))} of the invader", ylabel="Invader's growth rate (per year)")
    return figure


def landscapes(tables: Tables, case: str, by: str) -> Figure:
    table = tables["invasion_fitness"][tables["invasion_fitness"]["name"] == case]
    x, y = (column.removeprefix("invader.") for column in table if column.startswith("invader."))
    figure, (row,) = style.panels(1, table[by].nunique(), height=2.9, width=12, sharey=True)
    levels = [0, 0.5, 0.7, 0.8, 0.9, 0.95, 0.99, 1.001]
    colours = [*style.shades(len(levels) - 1), style.VERMILION]  # the last is for above the highest level
    for axes, (value, rows) in zip(row, table.groupby(by), strict=True):
        surface = rows.pivot(index=f"invader.{y}", columns=f"invader.{x}", values="fitness")
        filled = axes.contourf(surface.columns, surface.index, surface, levels, colors=colours, extend="max")
        axes.plot(rows[f"resident.{x}"].iloc[0], rows[f"resident.{y}"].iloc[0], "ko", markersize=6, clip_on=False)
        axes.set(title=f"{label(by)} {value:g}", xlabel=label(x))
    row[0].set_ylabel(label(y))
    figure.colorbar(filled, ax=row, label="Invader's growth rate", format="%.2f")
    return figure


def by_rate(tables: Tables, case: str, by: str, quantities: dict[str, str]) -> Figure:
    table = tables["invasion"][tables["invasion"]["name"] == case].fillna({"only": ""})
    figure, (row,) = style.panels(1, len(quantities), height=3.2)
    for axes, (quantity, name) in zip(row, quantities.items(), strict=True):
        groups = table[table["quantity"] == quantity].groupby("only", sort=False)
        for colour, (rate, rows) in zip(["black", *style.PALETTE], groups, strict=False):
            draw_strategies(axes, rows[by], rows, colour, f"{sentence(rate)} alone" if rate else "All rates")
        axes.set(xlabel=label(by), ylabel=name)
    style.shared_legend(figure, columns=5)
    return figure


def sensitivity(tables: Tables, case: str, by: str, quantities: dict[str, str]) -> Figure:
    table = tables["invasion"][tables["invasion"]["name"] == case]
    names = list(table["scaled"].dropna().unique())
    figure, (row,) = style.panels(1, len(quantities), height=1.3 + 0.3 * len(names), sharey=True)
    for axes, (quantity, name) in zip(row, quantities.items(), strict=True):
        for colour, (value, rows) in style.coloured(table[table["quantity"] == quantity].groupby(by)):
            axes.axvline(rows.loc[rows["scaled"].isna(), "value"].iloc[0], color=colour, label=f"{label(by)} {value:g}")
            for marker, (factor, own) in zip("vo^s", rows.dropna(subset="scaled").groupby("factor"), strict=False):
                at = own["scaled"].map(names.index)
                axes.errorbar(own["value"], at, xerr=2 * own["mc_error"], fmt=marker, color=colour, linewidth=0.8)
                axes.plot([], [], marker, color=style.GREY, label=f"Value \N{MULTIPLICATION SIGN} {factor:g}")
                lost = own["share_found"] == 0
                axes.plot(own.loc[lost, "value"], at[lost], "kx", markersize=8)
        axes.set(xlabel=name, ylim=(len(names) - 0.5, -0.5))
    row[0].set_yticks(range(len(names)), map(label, names))
    style.shared_legend(figure, columns=5)
    return figure
