"""The figures of Rolph's chapters 2 and 3."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vitalaxes.figures import style
from vitalaxes.figures.style import BLUE, OBSERVED, Tables, panels, sentence

# Each metric's short label, and whether it is shown as a log.
SHORT = {"generation_time": ("T", True), "survivorship_entropy": ("H", True), "age_at_maturity": ("La", True)}
SHORT |= {
    "progression": ("Progression", False),
    "retrogression": ("Retrogression", False),
    "mean_reproduction": ("Phi", True),
}
SHORT |= {"iteroparity": ("S", False), "net_reproductive_rate": ("R0", True), "mature_life_expectancy": ("Lw", False)}


def durations(tables: Tables, **_: Any) -> Figure:
    table = tables["compadre_durations"]
    figure, ((axes,),) = panels(1, 1, height=3.4, width=6.5)
    axes.plot(table["years"], np.log(table["growth"]), ".", color=OBSERVED, alpha=0.25, markeredgewidth=0)
    axes.set_xscale("log")
    axes.set_xticks([1, 2, 5, 10, 20, 50], ["1", "2", "5", "10", "20", "50"])
    axes.minorticks_off()
    style.reference(axes, y=0)
    axes.set(xlabel="Length of the study (years)", ylabel="Log growth of a mean matrix")
    return figure


def pairs(tables: Tables, **_: Any) -> Figure:
    sets = [("Simulated", tables["simulated_metrics"], BLUE, 0.25)]
    sets += [("COMPADRE", tables["compadre_subset"], OBSERVED, 0.8)] if "compadre_subset" in tables else []
    shown = SHORT | {"growth": ("growth", True)}
    figure, grid = panels(len(shown), len(shown) - 1, height=0.95, width=10, sharex="col")
    for name, table, colour, alpha in sets:
        with np.errstate(all="ignore"):
            values = [np.log10(table[key]) if log else table[key] for key, (_, log) in shown.items()]
        for row, column in zip(*np.tril_indices(len(shown), m=len(shown) - 1), strict=True):
            if row == column:
                grid[row, column].hist(
                    values[row][np.isfinite(values[row])], 20, density=True, color=colour, alpha=0.5, label=name
                )
                grid[row, column].set_yticks([])
            else:
                grid[row, column].plot(
                    values[column], values[row], ".", color=colour, alpha=alpha, markersize=2, markeredgewidth=0
                )
    for (row, column), axes in np.ndenumerate(grid):
        axes.tick_params(labelsize=6, labelleft=column == 0)
        axes.set_visible(column <= row)
    for index, (label, log) in enumerate(shown.values()):
        grid[index, 0].set_ylabel("log10 " * log + label, fontsize=7.5)
        if index < len(shown) - 1:
            grid[-1, index].set_xlabel("log10 " * log + label, fontsize=7.5)
    style.shared_legend(figure, [grid[0, 0]])
    return figure


def _arrows(axes: Axes, names: Any, tips: np.ndarray, colour: str = "black") -> None:
    """Labels on each side are spread out, so that they do not overlap."""
    gap = 0.085 * np.abs(tips).max()
    for side in (-1, 1):
        own = sorted(((y, x, name) for name, (x, y) in zip(names, tips, strict=True) if (x >= 0) == (side > 0)))
        height = -np.inf
        for y, x, name in own:
            height = max(1.06 * y, height + gap)
            axes.annotate("", (x, y), (0, 0), arrowprops={"arrowstyle": "->", "color": colour, "linewidth": 0.9})
            box = {"facecolor": "white", "alpha": 0.6, "pad": 0.5, "linewidth": 0}
            axes.text(
                1.04 * x,
                height,
                sentence(name),
                fontsize=7,
                color=colour,
                ha="left" if side > 0 else "right",
                va="center",
                bbox=box,
            )
    axes.update_datalim(np.vstack([tips * [1.9, 1.2], -0.5 * tips]))
    axes.autoscale_view()


def _biplot(axes: Axes, scores: pd.DataFrame, loadings: pd.DataFrame) -> None:
    limit = np.quantile(np.abs(scores["log_growth"][np.isfinite(scores["log_growth"])]), 0.95)
    points = axes.scatter(
        scores["first"], scores["second"], 8, scores["log_growth"], vmin=-limit, vmax=limit, linewidth=0, alpha=0.7
    )
    tips = loadings.pivot_table("loading", "quantity", "axis")
    _arrows(axes, tips.index, 3 * scores["first"].std() * tips.to_numpy())
    first, second = loadings.drop_duplicates("axis")["share"]
    title = scores["set"].iloc[0]
    title = title if title in ("COMPADRE", "Simulated") else f"{title}, simulated"
    axes.set(title=title, xlabel=f"First axis ({first:.0%})", ylabel=f"Second axis ({second:.0%})")
    axes.figure.colorbar(points, ax=axes, label="Log growth", shrink=0.6, extend="both")


def trait_axes(tables: Tables, **_: Any) -> Figure:
    sets = [(tables["compadre_scores"], tables["compadre_loadings"])] if "compadre_scores" in tables else []
    sets.append((tables["simulated_scores"], tables["simulated_loadings"].query("analogue")))
    figure, grid = panels(len(sets), 1, height=4.2, width=7.5)
    for axes, (scores, loadings) in zip(grid.flat, sets, strict=True):
        _biplot(axes, scores, loadings)
    return figure


def transient_axes(tables: Tables, which: str, **_: Any) -> Figure:
    figure, ((axes,),) = panels(1, 1, height=4.4, width=7.5)
    _biplot(axes, *(tables[key][tables[key]["set"] == which] for key in ("transient_scores", "transient_loadings")))
    return figure


def sweeps(tables: Tables, **_: Any) -> Figure:
    figure, grid = panels(2, 2, height=3.2, sharey=True)
    order = list(SHORT)
    for row, (column, name, fixed) in zip(
        grid, (("target_sd", "SD", "target_mean == 0"), ("target_mean", "Mean", "target_sd == 0.1")), strict=True
    ):
        for axes, (axis, table) in zip(row, tables["simulated_loadings"].query(fixed).groupby("axis"), strict=True):
            for colour, (level, rows) in zip(style.shades(table[column].nunique()), table.groupby(column), strict=True):
                axes.plot(
                    rows["loading"] * rows["share"],
                    rows["quantity"].map(order.index),
                    "o",
                    color=colour,
                    label=f"{name} {level:g}",
                )
            if "compadre_loadings" in tables:
                rows = tables["compadre_loadings"].query(f"axis == {axis}")
                style.ranges(axes, rows["quantity"].map(order.index) + 0.3, rows, OBSERVED, "COMPADRE", flat=True)
            style.reference(axes, x=0)
            axes.set_yticks(range(len(order)), map(sentence, order))
            axes.set(title=f"Axis {axis}, simulated", xlabel="Loading x share of variance")
        row[1].legend(title="Log growth", loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


def latent_variables(tables: Tables, **_: Any) -> Figure:
    table = tables["latent_correlations"]
    figure, grid = panels(2, 1, height=4, width=7.5)
    for axes, pair in zip(grid.flat, (["LV1", "LV2"], ["LV2", "LV3"]), strict=True):
        for rows, colour, label in ((table[:6], style.PURPLE, "Life history"), (table[6:], style.GREEN, "Transients")):
            _arrows(axes, rows["quantity"], rows[pair].to_numpy(), colour)
            axes.plot([], [], color=colour, label=f"{label}, simulated")
        style.reference(axes, x=0, y=0)
        axes.set(xlabel=f"Correlation with {pair[0]}", ylabel=f"Correlation with {pair[1]}")
    style.shared_legend(figure, grid.flat)
    return figure


def skill(tables: Tables, **_: Any) -> Figure:
    figure, grid = style.wrapped(8, height=2.2, sharey=True)
    for axes, (quantity, table) in zip(grid, tables["latent_skill"].groupby("quantity", sort=False), strict=True):
        for name, rows in table.groupby("set", sort=False):
            axes.plot(rows["latent"], rows["r2"].clip(lower=0), "o-", label=f"{sentence(str(name))}, simulated")
        axes.set(title=sentence(str(quantity)), xlabel="Latent variables", ylim=(-0.03, 1))
    figure.supylabel("Cross-validated R² (0 if worse than the mean)", fontsize=9)
    style.shared_legend(figure, grid)
    return figure
