"""Plots of models of yearly class counts."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.plotting.style import PALETTE, calendar, facets, label
from vitalaxes.wording import sentence


def rates_by_year(tables: Tables, **_: Any) -> Figure:
    figure, groups = facets(tables["class_rates"].query("variant == 'main'"), "rate", sharex=True, sharey=True)
    for axes, rows in groups:
        style.band(axes, rows["year"], rows, label="Fitted")
        axes.plot(rows["year"], rows["observed"], ".", color=style.OBSERVED, label="Observed")
    style.shared_legend(figure, figure.axes)
    label(figure, "Year", "Proportion")
    return figure


def rates_by_offset(
    tables: Tables, offset_label: str = "Offset of the first axis", variant: str = "main", **_: Any
) -> Figure:
    observed, curves = (tables[key][tables[key]["variant"] == variant] for key in ("class_rates", "rate_curves"))
    figure, groups = facets(curves, "rate", columns=4 if curves["rate"].nunique() < 17 else 5, sharex=True, sharey=True)
    for axes, rows in groups:
        style.band(axes, rows["offset"], rows)
        points = observed[observed["rate"] == rows["rate"].iloc[0]]
        axes.scatter(
            points["offset"], points["observed"], s=2 + np.sqrt(points["trials"]), color=style.OBSERVED, linewidth=0
        )
    label(figure, offset_label, "Proportion")
    return figure


def observed_against_fitted(tables: Tables, variants: Sequence[str] = ("main",), **_: Any) -> Figure:
    figure, groups = facets(tables["class_rates"][tables["class_rates"]["variant"].isin(variants)], "rate", height=2.3)
    for axes, rows in groups:
        for colour, marker, variant in zip(PALETTE, style.MARKERS, variants, strict=False):
            own = rows[rows["variant"] == variant]
            correlation = f"r = {own['observed'].corr(own['median']):.2f}"
            fit = f"{sentence(variant)}: {correlation}" if len(variants) > 1 else correlation
            axes.plot(own["median"], own["observed"], marker, color=colour, markersize=3, alpha=0.8, label=fit)
        axes.axline((rows["median"].mean(),) * 2, slope=1, color=style.GREY, linestyle=":", linewidth=0.9)
        axes.legend(fontsize=7, handletextpad=0, loc="best")
    label(figure, "Fitted proportion", "Observed proportion")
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
