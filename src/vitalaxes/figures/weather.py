"""Plots of lagged weather and its effects."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.figures import style
from vitalaxes.figures.style import facets, sentence, words

MONTHS = "JFMAMJJASOND"


def calendar(axes: Axes, months: pd.Series) -> None:
    ticks = np.arange(np.floor(months.min()), np.ceil(months.max())).astype(int)
    axes.set_xticks(ticks + 0.5, [MONTHS[month % 12] for month in ticks], fontsize=7.5)
    for new_year in ticks[(ticks % 12 == 0) & (ticks > ticks[0])]:
        style.reference(axes, x=new_year)


def lag_curves(tables: Tables, variants: Sequence[str] = (), beside: Sequence[str] = (), **_: Any) -> Figure:
    """`beside` are variants whose medians for the same window are dashed in."""
    table = tables["lag_curves"]
    figure, groups = facets(
        table[table["variant"].isin(variants)] if variants else table, ["variant", "window"], 3, 2.8
    )
    for axes, rows in groups:
        style.band(axes, rows["month"], rows, centre="mean")
        alone = table[table["variant"].isin(beside) & (table["window"] == rows["window"].iloc[0])]
        axes.plot(alone["month"], alone["mean"], "--", color="black", linewidth=1)
        style.reference(axes, y=0)
        calendar(axes, rows["month"])
        variant, window = rows["variant"].iloc[0], rows["window"].iloc[0]
        shared = table.loc[table["variant"] == variant, "window"].nunique() > 1 or variant == "main"
        axes.set_title(sentence(variant) + (f":\n{words(window)}" if shared else ""))
        axes.set_ylabel(f"Effect on {words(rows['axis'].iloc[0])}, per unit of weather")
    figure.supxlabel("Month, from January of the year of the count", fontsize=9)
    return figure


def weather(tables: Tables, units: dict[str, str] | None = None, **_: Any) -> Figure:
    table = tables["weather"]
    figure, groups = facets(table[table["window"].isin(units)] if units else table, "window", 3, 2.8)
    for axes, rows in groups:
        axes.errorbar(rows["month"], rows["mean"], rows["sd"], fmt="o", markersize=3, linewidth=0.8)
        calendar(axes, rows["month"])
        axes.set_ylabel((units or {}).get(rows["window"].iloc[0], "Mean and SD over years"))
    figure.supxlabel("Month, from January of the year of the count", fontsize=9)
    return figure
