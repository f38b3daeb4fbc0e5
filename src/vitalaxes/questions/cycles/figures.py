from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.wording import sentence, words

SD_LABEL = "Multiple of the estimated SD"


def _period_axis(axis: Any, longest: float) -> None:
    ticks = [period for period in (2, 3, 4, 6, 8, 16, 32) if period <= longest + 0.01]
    axis.set_ticks(ticks, map(str, ticks))
    axis.set_minor_locator(NullLocator())
    axis.set_label_text("Period (years)")


def _series(row: Any, table: pd.DataFrame, trend: str) -> None:
    top = 1.05 * table["number"].max()
    for axes, (value, rows) in zip(row, table.groupby("trend"), strict=False):
        axes.plot(rows["year"], rows["number"], linewidth=0.9)
        axes.set(title=f"Simulated, {words(trend)} {value:g}", xlabel="Year", ylabel="Animals", ylim=(0, top))


def cycles(tables: Tables, trend: str) -> Figure:
    figure, ((counts, surface, average), simulated) = style.panels(2, 3, height=2.9, width=11)
    observed, wavelet = tables["observed_numbers"], tables["observed_wavelet"]
    counts.plot(observed["year"], observed["number"], "o-", color=style.OBSERVED, linewidth=0.9)
    counts.set(title="Counted", xlabel="Year", ylabel="Animals", ylim=(0, None))
    grids = wavelet.pivot(index="period", columns="year")
    power, p_value, edge = grids["power"], grids["p_value"], grids["near_edge"]
    figure.colorbar(surface.contourf(power.columns, power.index, power, 12), ax=surface, label="Power")
    surface.contourf(power.columns, power.index, edge.astype(float), [0.5, 2], colors="white", alpha=0.5)
    if p_value.min(axis=None) < 0.05:
        surface.contour(power.columns, power.index, p_value, [0.05], colors="black", linestyles="--", linewidths=1)
    means = wavelet.drop_duplicates("period")
    average.plot(means["mean_power"], means["period"], label="Counts")
    average.plot(means["mean_noise_95"], means["period"], ":", color=style.GREY, label="White noise, 95%")
    average.legend()
    for axes, title, name in ((surface, "Wavelet power", "Year"), (average, "Mean over the years", "Power")):
        axes.set(title=title, xlabel=name, yscale="log")
        _period_axis(axes.yaxis, means["period"].max())
    _series(simulated, tables["dynamics_series"].query("case == 0 and not demographic"), trend)
    return figure


def demographic_series(tables: Tables, trend: str) -> Figure:
    table = tables["dynamics_series"].query("case == 0")
    figure, grid = style.panels(2, table["trend"].nunique(), height=2.4, width=11)
    for row, (demographic, rows) in zip(grid, table.groupby("demographic"), strict=True):
        _series(row, rows, trend)
        row[0].set_ylabel("Animals, fates drawn" if demographic else "Animals, expected fates")
    return figure


def steady_states(tables: Tables, trend: str) -> Figure:
    predictions, steady = (tables[key].query("variant == 'main'") for key in ("one_step", "dynamics_steady"))
    groups = list(steady["group"].unique())
    figure, ((one_step, total, classes),) = style.panels(1, 3, height=3.6, width=11)
    for index, group in enumerate(groups[1:] or groups):
        round_of_colours, colour = divmod(index, len(style.PALETTE))
        marks = {
            "color": style.PALETTE[colour],
            "marker": style.MARKERS[round_of_colours],
            "linestyle": "",
            "markersize": 3,
        }
        rows = predictions[predictions["group"] == group]
        one_step.plot(rows["predicted"], rows["observed"], label=sentence(group), **marks)
        classes.plot("trend", "number", data=steady[steady["group"] == group], **marks)
    one_step.axline((0, 0), slope=1, color=style.GREY, linestyle=":", linewidth=0.9)
    one_step.set(title="a  One step ahead", xlabel="Predicted animals", ylabel="Counted animals")
    total.plot("trend", "number", "k.", data=steady[steady["group"] == "total"])
    for axes, title in ((total, "b  Steady states, all classes"), (classes, "c  Steady states, by class")):
        axes.set(title=title, xlabel=f"{sentence(trend)} (years)", ylabel="Animals")
    style.shared_legend(figure, [one_step], columns=6)
    return figure


def _ramp_line(axes: Axes, rows: pd.DataFrame, measure: str, colour: str, name: str, trend: str) -> None:
    for line, (value, own) in zip(("--", "-"), rows.groupby("trend"), strict=False):
        x, label = own["sd_multiple"], f"{name}, {words(trend)} {value:g}"
        axes.plot(x, own[measure], line, color=colour, linewidth=1.1, label=label)
        if measure == "mean":
            style.two_errors(axes, x, own["mean"], own["mc_error"], colour, alpha=0.15)


def rising_variance(tables: Tables, trend: str, compare: str = "variant") -> Figure:
    """Lines differ in one of variant, rising and demographic; the other two are those of the study's own case."""
    table = tables["dynamics_variance"]
    for column in {"variant", "rising", "demographic"} - {compare}:
        table = table[table[column] == table[column].iloc[0]]
    levels, groups = list(table[compare].unique()), list(table.query("case == 0")["group"].unique())
    columns = min(len(groups), 4 if len(groups) < 9 else 5)
    figure, grid = style.panels(2 * -(-len(groups) // columns), columns, height=1.9, width=11, sharex=True)
    names = {False: "Expected fates", True: "Fates drawn"}
    for half, (measure, name) in zip(np.split(grid, 2), {"mean": "Mean number", "cv": "CV"}.items(), strict=True):
        for axes, group in zip(half.flat, groups, strict=False):
            for level, rows in table[table["group"] == group].groupby(compare, sort=False):
                colour = style.PALETTE[levels.index(level)]
                _ramp_line(axes, rows, measure, colour, names.get(level) or sentence(level), trend)
            style.reference(axes, x=1)
            axes.set(title=sentence(group), ylabel=name)
        for axes in half.flat[len(groups) :]:
            axes.set_axis_off()
    for axes in grid[-1]:
        axes.set_xlabel(SD_LABEL)
    style.shared_legend(figure)
    return figure


def rising_rates(tables: Tables, trend: str, rates: Sequence[str] = ()) -> Figure:
    table = tables["dynamics_rates"].query("case == 0")
    table = table[table["rate"].isin(rates)] if rates else table
    columns, height = (2, 2.5) if table["rate"].nunique() <= 6 else (4, 2.0)
    figure, groups = style.facets(table, "rate", columns, height, sharex=True)
    for axes, rows in groups:
        for colour, (value, own) in style.coloured(rows.groupby("trend")):
            style.band(axes, own["sd_multiple"], own, colour, f"{sentence(trend)} {value:g}")
        style.reference(axes, x=1)
    style.shared_legend(figure)
    style.label(figure, SD_LABEL, "Probability")
    return figure


def spectra(tables: Tables, trend: str) -> Figure:
    table = tables["dynamics_spectra"]
    trends, multiples = table["trend"].nunique(), table["sd_multiple"].nunique()
    figure, grid = style.panels(trends, multiples, height=2.1, sharex=True, sharey=True)
    for axes, ((value, multiple), panel) in zip(grid.flat, table.groupby(["trend", "sd_multiple"]), strict=True):
        for case, rows in panel.groupby("case"):
            style.two_errors(axes, rows["period"], rows["power"], rows["mc_error"], style.PALETTE[case])
            axes.plot(rows["period"], rows["power"], color=style.PALETTE[case], label=sentence(rows["variant"].iloc[0]))
        axes.set(title=f"{sentence(trend)} {value:g}, SD \N{MULTIPLICATION SIGN} {multiple:g}", xscale="log")
    for axes in grid[-1]:
        _period_axis(axes.xaxis, table["period"].max())
    figure.supylabel("Mean wavelet power", fontsize=9)
    style.shared_legend(figure)
    return figure
