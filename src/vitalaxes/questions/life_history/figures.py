"""Plots of a cohort by age."""

from typing import Any

from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.plotting.style import panels


def age_curves(tables: Tables, **_: Any) -> Figure:
    figure, (row,) = panels(1, 2)
    for axes, (measure, rows) in zip(
        row, tables["age_curves"].query("case == 0").groupby("measure", sort=False), strict=True
    ):
        style.band(axes, rows["age"], rows)
        axes.set(xlabel="Age (years)", ylabel="Share alive" if measure == "survivorship" else "Offspring per survivor")
    return figure
