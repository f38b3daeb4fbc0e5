"""The one style of all figures, and the marks that they share."""

import io
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from inspect import signature
from itertools import cycle
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator

from vitalaxes.aliases import Tables
from vitalaxes.plotting.description import described
from vitalaxes.results import Stamp, writing
from vitalaxes.summaries import LEVELS
from vitalaxes.units import SizeUnits
from vitalaxes.verdicts import ALARM
from vitalaxes.wording import sentence, words

# Okabe and Ito (2008), safe for colour-blind readers.
BLUE, VERMILION, GREEN, PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
ORANGE, SKY, GREY = "#E69F00", "#56B4E9", "#555555"
PALETTE = [BLUE, ORANGE, GREEN, PURPLE, SKY, GREY, VERMILION]
OBSERVED = VERMILION
MARKERS = "os^Dv<>"
MONTHS = "JFMAMJJASOND"
WIDTH = 9.0
LONGEST_WARNING, LETTERS_AN_INCH = 300, 14
QUANTILES = list(LEVELS)
STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": f"cycler(color={PALETTE})",
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "lines.markersize": 4,
    "savefig.dpi": 130,
    "text.parse_math": False,  # a $ in a user's label stays text
    "pdf.fonttype": 42,
}


def panels(rows: int, columns: int, height: float = 2.8, width: float = WIDTH, **options: Any) -> tuple[Figure, Any]:
    """A figure and its axes, as a (row, column) array. `height` is that of one row, in inches."""
    figure = Figure(figsize=(width, rows * height + 0.3), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def wrapped(
    count: int, height: float = 2.8, columns: int = 0, width: float = 0, **options: Any
) -> tuple[Figure, list[Axes]]:
    """Just so many panels, by default in rows of up to three."""
    columns = min(count, columns or (2 if count == 4 else 3))
    figure, grid = panels(-(-count // columns), columns, height, width or (WIDTH if count > 1 else 6), **options)
    for index in range(count, grid.size):
        grid.flat[index].remove()
        grid.flat[index - columns].tick_params(labelbottom=True)
    return figure, list(grid.flat[:count])


def notice(text: str) -> Figure:
    """In place of a figure that has nothing to show."""
    figure, (axes,) = wrapped(1, height=1, width=7)
    axes.text(0.5, 0.5, textwrap.fill(text, 100), ha="center", va="center")
    axes.set_axis_off()
    figure.set_label(text)
    return figure


def by_group(groups: Iterable[tuple[Any, pd.DataFrame]], **options: Any) -> tuple[Figure, list[Any]]:
    """A panel for each group, as (axes, key, rows). The options are those of `wrapped`."""
    groups = list(groups)
    figure, grid = wrapped(len(groups), **options)
    return figure, [(axes, key, rows) for axes, (key, rows) in zip(grid, groups, strict=True)]


def facets(
    table: pd.DataFrame, by: Any, columns: int = 4, height: float = 2.0, **options: Any
) -> tuple[Figure, Iterator[Any]]:
    """A titled panel for each group."""
    groups = list(table.groupby(by, sort=False))
    width = min(11, 3 + 2.2 * min(columns, len(groups)))
    figure, grid = by_group(groups, height=height, columns=columns, width=width, **options)
    for axes, key, _ in grid:
        axes.set_title(sentence(", ".join(dict.fromkeys(key)) if isinstance(key, tuple) else key))
    return figure, ((axes, rows) for axes, _, rows in grid)


def label(figure: Figure, x: str, y: str) -> None:
    """One label a side for all panels. Call it after `shared_legend`."""
    if len(figure.axes) == 1:
        figure.axes[0].set(xlabel=x, ylabel=y)
        return
    figure.supylabel(y, fontsize=9)
    if figure.legends:  # the legend has the figure's lower edge
        for axes in figure.axes:
            if axes.xaxis.get_tick_params().get("labelbottom") and len(axes.get_xticks()):
                axes.set_xlabel(x)
    else:
        figure.supxlabel(x, fontsize=9)


def coloured(items: Iterable[Any]) -> Iterator[tuple[str, Any]]:
    """Colours are used again, so that nothing is left out of a figure."""
    return zip(cycle(PALETTE), items)


def dodged(levels: Sequence[Any], spread: float = 0.3) -> Iterator[tuple[Any, str, float]]:
    """Each level with a colour, and a shift that keeps its marks off the others'."""
    return zip(levels, cycle(PALETTE), offsets(len(levels), spread))


def shades(count: int) -> Any:
    """Colours for ordered levels."""
    return mpl.colormaps["viridis"](np.linspace(0, 0.9, count))


def band(
    axes: Axes, x: Any, rows: Any, colour: Any = BLUE, label: Any = None, *, centre: str = "median", outer: bool = True
) -> None:
    """A line inside its 50% and 95% bands."""
    if outer:
        axes.fill_between(x, rows["lower_95"], rows["upper_95"], color=colour, alpha=0.13, linewidth=0)
    axes.fill_between(x, rows["lower_50"], rows["upper_50"], color=colour, alpha=0.22, linewidth=0)
    axes.plot(x, rows[centre], color=colour, label=label)


def two_errors(axes: Axes, x: Any, centre: Any, error: Any, colour: Any = None, alpha: float = 0.2) -> None:
    look: dict[str, Any] = {} if colour is None else {"color": colour}
    axes.fill_between(x, centre - 2 * error, centre + 2 * error, alpha=alpha, linewidth=0, **look)


def _within(text: str, width: int, lines: int = 3) -> str:
    """Its own line breaks stay."""
    parts = (textwrap.fill(line, width, max_lines=lines, placeholder="..") for line in text.split("\n"))
    return "\n".join(parts)


def _wrap_labels(figure: Figure) -> None:
    """A user's long names would otherwise leave no room for the panels."""
    for axes in figure.axes:
        if (place := axes.get_subplotspec()) is None or axes.get_label() == "<colorbar>":
            continue
        rows, columns = place.get_gridspec().get_geometry()
        across, up = (int(LETTERS_AN_INCH * inches) for inches in figure.get_size_inches() / (columns, rows))
        for text in (own for own in axes.get_children() if isinstance(own, Text) and own not in axes.texts):
            text.set_text(_within(text.get_text(), across))  # its titles
        axes.xaxis.label.set_text(_within(axes.get_xlabel(), across))
        axes.yaxis.label.set_text(_within(axes.get_ylabel(), up))


def name_rows(axes: Axes, names: Iterable[str], **settings: Any) -> None:
    """For marks at heights 0, 1 and so on, from the top down."""
    names = [_within(name, 40, lines=2) for name in names]
    axes.set_yticks(range(len(names)), names)
    axes.set(ylim=(len(names) - 0.5, -0.5), **settings)


def curves(axes: Axes, table: pd.DataFrame, x: str, by: str, name: str) -> None:
    """A line with its 50% band for each level of `by`."""
    for colour, (level, rows) in zip(shades(table[by].nunique()), table.groupby(by), strict=True):
        axes.fill_between(rows[x], rows["lower_50"], rows["upper_50"], color=colour, alpha=0.2, linewidth=0)
        axes.plot(rows[x], rows["median"], color=colour, label=f"{name}: {level:g}")


def ranges(axes: Axes, at: Any, rows: Any, colour: Any = BLUE, label: str | None = None, *, flat: bool = False) -> None:
    """Medians with a thick 50% and a thin 95% bar; lying down if `flat`."""
    bars = axes.hlines if flat else axes.vlines
    bars(at, rows["lower_95"], rows["upper_95"], color=colour, linewidth=0.8)
    bars(at, rows["lower_50"], rows["upper_50"], color=colour, linewidth=2.4)
    point = (rows["median"], at) if flat else (at, rows["median"])
    axes.plot(*point, "o", color=colour, markerfacecolor="white", label=label)


def reference(axes: Axes, *, x: float | None = None, y: float | None = None) -> None:
    for draw, position in ((axes.axvline, x), (axes.axhline, y)):
        if position is not None:
            draw(position, color=GREY, linestyle=":", linewidth=0.9, zorder=0)


def whole_ticks(axes: Axes) -> None:
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))


def offsets(count: int, spread: float = 0.3) -> Any:
    return np.linspace(-spread / 2, spread / 2, count) if count > 1 else np.zeros(1)


def shared_legend(figure: Figure, sources: Iterable[Axes] | None = None, columns: int = 4) -> None:
    """By default from every panel."""
    entries: dict[str, Any] = {}
    for axes in figure.axes if sources is None else sources:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    if entries:
        figure.legend(list(entries.values()), list(entries), loc="outside lower center", ncols=columns)


def drawn(draw: Callable[..., Figure], tables: Tables, options: Mapping[str, Any]) -> Figure:
    """A drawing function is given those of the study's options that it names."""
    named = signature(draw).parameters
    if isinstance(units := options.get("size_units"), dict):  # as a job's JSON has it
        options = {**options, "size_units": SizeUnits(**units)}
    figure = draw(tables, **{key: value for key, value in options.items() if key in named})
    _wrap_labels(figure)
    return figure


def mark(figure: Figure, stamp: Stamp, alarms: Sequence[str] = ()) -> None:
    """Put any warning across the top. `alarms` are the names of the checks that raised one."""
    alarm = f"{ALARM}the records may not bear this model out ({', '.join(map(words, alarms))}); see trust.csv"
    if warnings := stamp.warnings() + ([alarm] if alarms else []):
        warnings += ["Uses simulated data"] if stamp.data == "simulated" and alarms else []
        # A long list of failed fits would leave no room for the plot. The tables have it whole.
        warnings = [textwrap.shorten(warning, LONGEST_WARNING) for warning in warnings]
        text = textwrap.fill("  |  ".join(warnings), int(figure.get_figwidth() * 11))
        figure.suptitle(text, color="#B00020", fontweight="bold", fontsize=9)
    elif stamp.data == "simulated":
        figure.suptitle("Uses simulated data", x=0.995, ha="right", color=GREY, fontsize=8)


def save(figure: Figure, paths: Iterable[Path | str], stamp: Stamp, alarms: Sequence[str] = ()) -> None:
    mark(figure, stamp, alarms)
    # Any warning is also the file's title, for those who cannot see the picture.
    title = {"Title": " ".join(text.split())} if (text := figure.get_suptitle()) else {}
    description = described(figure)
    for path in paths:
        with writing(path) as scratch:
            more = {"CreationDate": None} if scratch.suffix == ".pdf" else {"Description": description}
            figure.savefig(scratch, metadata=title | more)
        figure.set_layout_engine("none")  # laying it out again takes as long as drawing it


@cache
def load_fonts() -> None:
    """And all else that Matplotlib sets up for its first figure."""
    with mpl.rc_context(STYLE):
        figure = Figure(figsize=(1, 1))
        figure.text(0, 0, "a")
        for kind in ("png", "pdf"):
            figure.savefig(io.BytesIO(), format=kind)


def calendar(axes: Axes, months: pd.Series) -> None:
    ticks = np.arange(np.floor(months.min()), np.ceil(months.max())).astype(int)
    axes.set_xticks(ticks + 0.5, [MONTHS[month % 12] for month in ticks], fontsize=7.5)
    for new_year in ticks[(ticks % 12 == 0) & (ticks > ticks[0])]:
        reference(axes, x=new_year)
