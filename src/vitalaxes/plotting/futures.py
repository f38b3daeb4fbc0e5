"""Axes for numbers through the coming years."""

from math import inf

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from vitalaxes.plotting import style

FEW_POWERS = 200  # the ratio of an axis's ends below which powers of ten are too few marks


def year_label(terms: pd.Series) -> str:
    return "Year" if pd.notna(terms["census_year"]) else "Years from now"


def draw_fan(axes: Axes, rows: pd.DataFrame) -> None:
    rows = rows.dropna(subset="median")
    for level, alpha, label in ((95, 0.13, "95% of futures"), (50, 0.3, "Half of futures")):
        ends = rows[f"lower_{level}"], rows[f"upper_{level}"]
        axes.fill_between(rows["year"], *ends, color=style.BLUE, alpha=alpha, linewidth=0, label=label)
    axes.plot(rows["year"], rows["median"], color=style.BLUE, label="Median future")


def numbers_axis(axes: Axes, terms: pd.Series, highest: float = inf) -> None:
    """With the threshold, if it is of the same states. What is above `highest` is cut off."""
    if terms["fan_is_total"]:
        axes.axhline(terms["threshold"], color=style.GREY, linestyle=":", linewidth=0.9, label="Threshold")
    log_numbers(axes, terms["threshold"], highest)


def log_numbers(axes: Axes, reaching: float = inf, highest: float = inf) -> None:
    """Logarithmic above 1, so that none at all can be shown. It goes down at least to `reaching`."""
    limits = [own.dataLim for own in axes.get_shared_y_axes().get_siblings(axes)]
    axes.set_yscale("symlog", linthresh=1, linscale=0.3)
    axes.yaxis.set_major_formatter(
        FuncFormatter(lambda number, _: f"{number:,.0f}" if number < 1e7 else f"{number:.0e}")
    )
    axes.yaxis.set_minor_formatter(NullFormatter())
    least, most = min(reaching, *(own.ymin for own in limits)), max(1, *(own.ymax for own in limits))
    axes.set_ylim(max(least / 1.5 - 0.3, -0.1), min(most * 1.5, highest))
    if axes.get_ylim()[1] < FEW_POWERS * axes.get_ylim()[0]:
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    style.whole_ticks(axes)
