"""Axes for numbers through the coming years."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullFormatter

from vitalaxes.plotting import style


def year_label(terms: pd.Series) -> str:
    return "Year" if pd.notna(terms["census_year"]) else "Years from now"


def numbers_axis(axes: Axes, terms: pd.Series) -> None:
    """Logarithmic above 1, so that none at all can be shown. The threshold is drawn if it is of the same states."""
    axes.set_yscale("symlog", linthresh=1, linscale=0.3)
    axes.yaxis.set_major_formatter(
        FuncFormatter(lambda number, _: f"{number:,.0f}" if number < 1e7 else f"{number:.0e}")
    )
    axes.yaxis.set_minor_formatter(NullFormatter())
    if terms["fan_is_total"]:
        style.reference(axes, y=terms["threshold"])
    limits = [own.dataLim for own in axes.get_shared_y_axes().get_siblings(axes)]
    least, most = min(terms["threshold"], *(own.ymin for own in limits)), max(1, *(own.ymax for own in limits))
    axes.set_ylim(max(least / 1.5 - 0.3, -0.1), most * 1.5)
    style.whole_ticks(axes)
