"""Plots of many quantities at once."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vitalaxes.plotting import style
from vitalaxes.plotting.style import panels
from vitalaxes.wording import sentence


def arrows(axes: Axes, names: Any, tips: np.ndarray, colour: str = "black") -> None:
    """Labels on each side are spread out, so that they do not overlap."""
    gap = 0.085 * np.abs(tips).max()
    for side in (-1, 1):
        own = sorted(((y, x, name) for name, (x, y) in zip(names, tips, strict=True) if (x >= 0) == (side > 0)))
        height = -np.inf
        for y, x, name in own:
            height = max(1.06 * y, height + gap)
            axes.annotate("", (x, y), (0, 0), arrowprops={"arrowstyle": "->", "color": colour, "linewidth": 0.9})
            box = {"facecolor": "white", "alpha": 0.6, "pad": 0.5, "linewidth": 0}
            align = "left" if side > 0 else "right"
            axes.text(1.04 * x, height, sentence(name), fontsize=7, color=colour, ha=align, va="center", bbox=box)
    axes.update_datalim(np.vstack([tips * [1.9, 1.2], -0.5 * tips]))
    axes.autoscale_view()


def biplot(axes: Axes, scores: pd.DataFrame, loadings: pd.DataFrame, title: str) -> None:
    x, y, growth = scores["first"], scores["second"], scores["log_growth"]
    limit = np.quantile(np.abs(growth[np.isfinite(growth)]), 0.95)
    points = axes.scatter(x, y, 8, growth, vmin=-limit, vmax=limit, linewidth=0, alpha=0.7)
    tips = loadings.pivot_table("loading", "quantity", "axis")
    arrows(axes, tips.index, 3 * scores["first"].std() * tips.to_numpy())
    first, second = loadings.drop_duplicates("axis")["share"]
    axes.set(title=title, xlabel=f"First axis ({first:.0%})", ylabel=f"Second axis ({second:.0%})")
    axes.figure.colorbar(points, ax=axes, label="Log growth", shrink=0.6, extend="both")


def scatter_matrix(sets: list[tuple[str, pd.DataFrame, str, float]], shown: dict[str, tuple[str, bool]]) -> Figure:
    """Each set has a name, colour and opacity. Each column shown has a label, and whether it is on a log scale."""
    figure, grid = panels(len(shown), len(shown) - 1, height=0.95, width=10, sharex="col")
    for name, table, colour, alpha in sets:
        with np.errstate(all="ignore"):
            values = [np.log10(table[key]) if log else table[key] for key, (_, log) in shown.items()]
        for row, column in zip(*np.tril_indices(len(shown), m=len(shown) - 1), strict=True):
            axes, x, y = grid[row, column], values[column], values[row]
            if row == column:
                axes.hist(x[np.isfinite(x)], 20, density=True, color=colour, alpha=0.5, label=name)
                axes.set_yticks([])
            else:
                axes.plot(x, y, ".", color=colour, alpha=alpha, markersize=2, markeredgewidth=0)
    for (row, column), axes in np.ndenumerate(grid):
        axes.tick_params(labelsize=6, labelleft=column == 0)
        axes.set_visible(column <= row)
    for index, (label, log) in enumerate(shown.values()):
        text = textwrap.fill(f"log10 {label}" if log else label, 13, break_long_words=False)
        grid[index, 0].set_ylabel(text, fontsize=7.5)
        if index < len(shown) - 1:
            grid[-1, index].set_xlabel(text, fontsize=7.5)
    style.shared_legend(figure, [grid[0, 0]])
    return figure
