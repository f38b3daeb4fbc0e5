from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.wording import sentence


def rates_by_year(tables: Tables) -> Figure:
    figure, groups = style.facets(tables["class_rates"].query("variant == 'main'"), "rate", sharex=True, sharey=True)
    for axes, rows in groups:
        style.band(axes, rows["year"], rows, label="Fitted")
        axes.plot(rows["year"], rows["observed"], ".", color=style.OBSERVED, label="Observed")
    style.shared_legend(figure)
    style.label(figure, "Year", "Proportion")
    return figure


def rates_by_offset(tables: Tables, offset_label: str = "Offset of the first axis", variant: str = "main") -> Figure:
    observed, curves = (tables[key][tables[key]["variant"] == variant] for key in ("class_rates", "rate_curves"))
    columns = 4 if curves["rate"].nunique() < 17 else 5
    figure, groups = style.facets(curves, "rate", columns, sharex=True, sharey=True)
    for axes, rows in groups:
        style.band(axes, rows["offset"], rows)
        points = observed[observed["rate"] == rows["rate"].iloc[0]]
        areas = 2 + np.sqrt(points["trials"])
        axes.scatter(points["offset"], points["observed"], areas, color=style.OBSERVED, linewidth=0)
    style.label(figure, offset_label, "Proportion")
    return figure


def observed_against_fitted(tables: Tables, variants: Sequence[str] = ("main",)) -> Figure:
    table = tables["class_rates"]
    figure, groups = style.facets(table[table["variant"].isin(variants)], "rate", height=2.3)
    for axes, rows in groups:
        for colour, (marker, variant) in style.coloured(zip(style.MARKERS, variants, strict=False)):
            own = rows[rows["variant"] == variant]
            correlation = f"r = {own['observed'].corr(own['median']):.2f}"
            fit = f"{sentence(variant)}: {correlation}" if len(variants) > 1 else correlation
            axes.plot(own["median"], own["observed"], marker, color=colour, markersize=3, alpha=0.8, label=fit)
        axes.axline((rows["median"].mean(),) * 2, slope=1, color=style.GREY, linestyle=":", linewidth=0.9)
        axes.legend(fontsize=7, handletextpad=0, loc="best")
    style.label(figure, "Fitted proportion", "Observed proportion")
    return figure


def weather(tables: Tables, units: dict[str, str] | None = None) -> Figure:
    table = tables["weather"]
    figure, groups = style.facets(table[table["window"].isin(units)] if units else table, "window", 3, 2.8)
    for axes, rows in groups:
        axes.errorbar(rows["month"], rows["mean"], rows["sd"], fmt="o", markersize=3, linewidth=0.8)
        style.calendar(axes, rows["month"])
        axes.set_ylabel((units or {}).get(rows["window"].iloc[0], "Mean and SD over years"))
    figure.supxlabel("Month, from January of the year of the count", fontsize=9)
    return figure
