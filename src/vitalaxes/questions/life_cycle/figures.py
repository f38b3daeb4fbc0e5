import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch
from matplotlib.path import Path

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.plotting.scales import size_axis
from vitalaxes.units import SizeUnits
from vitalaxes.wording import number, sentence, words

KINDS: dict[str, Any] = {
    "survival": {"color": style.BLUE, "linestyle": "-"},
    "offspring": {"color": style.VERMILION, "linestyle": "--"},
    "immigration": {"color": style.GREEN, "linestyle": ":"},
}
HALF_WIDTH, HALF_HEIGHT = 0.4, 0.17  # of a state's box, where the states are 1 apart
MOST_PANELS = 6


def _two_digits(value: float) -> str:
    return number(float(f"{value:.2g}"))


def _draw_route(axes: Axes, start: int, end: int, kind: str, value: float) -> float:
    """Forward routes arch over the states, and backward ones under. Returns the height reached."""
    span, born = abs(end - start), kind == "offspring"
    side = -1 if end < start or (born and not span) else 1
    # A longer arch leaves nearer the middle, so that it clears the shorter ones.
    inset = (max(0.36 - 0.06 * span, 0.16) - 0.03 * born) * np.sign(end - start) if span else -0.1
    rise = side * (0.2 + 0.15 * span**0.85 + 0.13 * (born and span > 0))
    left, right, edge = start + inset, end - inset, side * HALF_HEIGHT
    bulge = 0 if span else 0.12
    points = [(left, edge), (left - bulge, edge + rise * 4 / 3), (right + bulge, edge + rise * 4 / 3), (right, edge)]
    path = Path(points, [Path.MOVETO, *[Path.CURVE4] * 3])
    axes.add_patch(FancyArrowPatch(path=path, arrowstyle="-|>", mutation_scale=11, linewidth=1.3, **KINDS[kind]))
    if pd.notna(value):
        beyond = 0 if span else side * 0.09  # a loop is too small to bear its number
        box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        axes.text((left + right) / 2, edge + rise + beyond, _two_digits(value), ha="center", va="center", bbox=box)
    return edge + rise + side * 0.06


def life_cycle(tables: Tables) -> Figure:
    routes = tables["life_cycle"]
    states = list(dict.fromkeys([*routes["source"], *routes["target"]]))
    figure, (axes,) = style.wrapped(1)
    heights = [
        _draw_route(axes, states.index(row.source), states.index(row.target), row.kind, row.value)
        for row in routes.itertuples()
    ]
    for at, state in enumerate(states):
        corner, sides = (at - HALF_WIDTH, -HALF_HEIGHT), (2 * HALF_WIDTH, 2 * HALF_HEIGHT)
        axes.add_patch(FancyBboxPatch(corner, *sides, "round,pad=0,rounding_size=0.08", fc="#EAF3F9", ec=style.GREY))
        axes.text(at, 0, textwrap.fill(sentence(state), 14, max_lines=2, placeholder=".."), ha="center", va="center")
    for kind in routes["kind"].unique():
        axes.plot([], [], label=sentence(kind) + ", in all" * (kind == "immigration"), **KINDS[kind])
    lower, upper = min(*heights, -HALF_HEIGHT) - 0.12, max(*heights, HALF_HEIGHT) + 0.12
    axes.set(xlim=(-0.5, len(states) - 0.5), ylim=(lower, upper), aspect="equal")
    axes.set_axis_off()
    figure.set_size_inches(max(4.5, 1.35 * len(states) + 0.3), 1.35 * (upper - lower) + 0.9)
    style.shared_legend(figure)
    arrows = (f"{row.kind} from {words(row.source)} to {words(row.target)}" for row in routes.itertuples())
    figure.set_label(f"A box for each state, with arrows for {'; '.join(arrows)}.")
    return figure


def _draw_matrix(axes: Axes, table: pd.DataFrame) -> None:
    states = list(dict.fromkeys([*table["source"], *table["target"]]))
    matrix = table.pivot_table("value", "target", "source", "sum").reindex(index=states, columns=states)
    axes.imshow(matrix, cmap="Blues", norm=PowerNorm(0.5, 0, 5 * max(matrix.max().max(), 1e-9)), aspect="auto")
    for (row, column), value in np.ndenumerate(matrix.to_numpy()):
        axes.text(column, row, "" if np.isnan(value) else _two_digits(value), ha="center", va="center")
    names = [textwrap.shorten(sentence(state), 24, placeholder="..") for state in states]
    style.name_rows(axes, names, xlabel="State now", ylabel="State at the next census")
    axes.set_xticks(range(len(states)), names, rotation=30, ha="right")
    target, source = matrix.stack().idxmax()
    largest = f"The largest is {_two_digits(matrix.max().max())}, from {words(source)} to {words(target)}"
    axes.figure.set_label(
        f"A matrix with a column for each state now, and a row for each at the next census. {largest}."
    )


def _draw_sizes(axes: Axes, rows: pd.DataFrame, kind: str, size_units: SizeUnits) -> None:
    if rows["size"].isna().all() or rows["next_size"].isna().all():
        by_next = rows["size"].isna().all()
        axes.plot(rows["next_size" if by_next else "size"], rows["value"], color=KINDS[kind]["color"])
        size_axis(axes.xaxis, size_units, f"{size_units.label}, {'next census' if by_next else 'now'}")
        axes.set_ylabel("Density" if by_next else "For each individual")
        return
    grid = rows.pivot(index="next_size", columns="size", values="value").fillna(0)
    colours = "Oranges" if kind == "offspring" else "Blues"
    picture = axes.pcolormesh(grid.columns, grid.index, grid, cmap=colours, norm=PowerNorm(0.5, 0), rasterized=True)
    axes.axline((grid.index[0],) * 2, slope=1, color=style.GREY, linestyle=":", linewidth=0.9, label="Same size")
    axes.figure.colorbar(picture, ax=axes, label="Density", shrink=0.8)
    size_axis(axes.xaxis, size_units, f"{size_units.label}, now")
    size_axis(axes.yaxis, size_units, f"{size_units.label}, next census")


def kernel(tables: Tables, size_units: SizeUnits) -> Figure:
    table = tables["kernel"]
    if "not_drawn_because" in table:
        return style.notice(f"No kernel can be drawn: {table['not_drawn_because'].iloc[0]}")
    used = table.groupby(["source", "target", "kind"])["value"].transform("max") > 0
    sized = table[used].dropna(subset=["size", "next_size"], how="all")
    if sized.empty:
        count = table["source"].nunique()
        figure, (axes,) = style.wrapped(1, height=1.7 + 0.4 * count, width=max(4.5, 2.5 + 0.6 * count))
        _draw_matrix(axes, table)
        return figure
    routes = sorted(
        sized.groupby(["source", "target", "kind"], sort=False), key=lambda route: route[1].isna().any().sum()
    )
    figure, groups = style.by_group(routes[:MOST_PANELS], height=3.1, columns=2, width=8.4 if len(routes) > 1 else 4.8)
    for axes, (source, target, kind), rows in groups:
        _draw_sizes(axes, rows, kind, size_units)
        axes.set_title(textwrap.fill(f"{sentence(kind)}: {words(source)} to {words(target)}", 40))
    style.shared_legend(figure)
    return figure
