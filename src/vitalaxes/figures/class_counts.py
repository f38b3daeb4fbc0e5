"""Plots of models of yearly class counts, and of lagged weather."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vitalaxes.figures import style
from vitalaxes.figures.style import PALETTE, Tables, panels, sentence, words

MONTHS = "JFMAMJJASOND"


def facets(
    table: pd.DataFrame, by: Any, columns: int = 4, height: float = 2.0, **options: Any
) -> tuple[Figure, Iterator[Any]]:
    """A titled panel for each group."""
    groups = list(table.groupby(by, sort=False))
    columns = min(columns, len(groups))
    figure, grid = panels(-(-len(groups) // columns), columns, height, width=min(11, 3 + 2.2 * columns), **options)
    for axes, (key, _) in zip(grid.flat, groups, strict=False):
        axes.set_title(sentence(", ".join(dict.fromkeys(key)) if isinstance(key, tuple) else key))
    for index in range(len(groups), grid.size):
        grid.flat[index].remove()
        grid.flat[index - columns].tick_params(labelbottom=True)
    return figure, zip(grid.flat, (rows for _, rows in groups), strict=False)


def label(figure: Figure, x: str, y: str) -> None:
    figure.supylabel(y, fontsize=9)
    if figure.legends:  # the legend has the figure's lower edge
        for axes in figure.axes:
            if axes.xaxis.get_tick_params().get("labelbottom") and len(axes.get_xticks()):
                axes.set_xlabel(x)
    else:
        figure.supxlabel(x, fontsize=9)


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
            fit = f"{sentence(variant)}: r = {own['observed'].corr(own['median']):.2f}"
            axes.plot(own["median"], own["observed"], marker, color=colour, markersize=3, alpha=0.8, label=fit)
        axes.axline((rows["median"].mean(),) * 2, slope=1, color=style.GREY, linestyle=":", linewidth=0.9)
        axes.legend(fontsize=7, handletextpad=0, loc="best")
    label(figure, "Fitted proportion", "Observed proportion")
    return figure


def _calendar(axes: Axes, months: pd.Series) -> None:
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
        _calendar(axes, rows["month"])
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
        _calendar(axes, rows["month"])
        axes.set_ylabel((units or {}).get(rows["window"].iloc[0], "Mean and SD over years"))
    figure.supxlabel("Month, from January of the year of the count", fontsize=9)
    return figure


def parameter_groups(tables: Tables, endings: dict[str, str], variants: Sequence[str] = ("main",), **_: Any) -> Figure:
    """A panel of rates for each ending of a parameter's name, with its axis label."""
    table = tables["parameters"][tables["parameters"]["variant"].isin(variants)]
    table = table[table["parameter"].str.endswith(tuple(endings))].assign(
        rate=lambda t: t["parameter"].str.split(".").str[0]
    )
    rates = list(table["rate"].unique())
    figure, (row,) = panels(1, len(endings), height=1 + 0.25 * len(rates), width=3.5 + 2.7 * len(endings), sharey=True)
    for axes, (ending, name) in zip(row, endings.items(), strict=True):
        for variant, colour, offset in zip(variants, PALETTE, style.offsets(len(variants)), strict=False):
            rows = table[(table["variant"] == variant) & table["parameter"].str.endswith(ending)]
            style.ranges(axes, rows["rate"].map(rates.index) + offset, rows, colour, sentence(variant), flat=True)
        style.reference(axes, x=None if ".threshold." in ending else 0)
        axes.set(xlabel=name, ylim=(len(rates) - 0.5, -0.5))
    row[0].set_yticks(range(len(rates)), map(sentence, rates))
    if len(variants) > 1:
        style.shared_legend(figure, row)
    return figure


def model_comparison(tables: Tables, **_: Any) -> Figure:
    table = tables["model_comparison"].sort_values("deviance")
    figure, ((axes,),) = panels(1, 1, height=1 + 0.28 * len(table), width=7)
    axes.errorbar(table["deviance"], range(len(table)), xerr=table["deviance_se"], fmt="o", linewidth=1)
    axes.set_yticks(range(len(table)), map(sentence, table["variant"]))
    axes.set(xlabel="Cross-validated deviance, less the main model's (lower is better)", ylim=(len(table) - 0.5, -0.5))
    style.reference(axes, x=0)
    return figure
