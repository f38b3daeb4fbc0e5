"""Growth against the mean and the SD of the axis."""

from typing import Any

from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.plotting.cases import GROWTH_LABEL
from vitalaxes.plotting.style import panels


def axis_shift(tables: Tables, **_: Any) -> Figure:
    table = tables["axis_shift"].query("case == 0")
    figure, (row,) = panels(1, 2, height=3, sharey=True)
    axis = style.words(table["axis"].iloc[0])
    for axes, part, label, now in zip(
        row, ("mean", "sd"), ("Shift in the mean of", "Multiple of the SD of"), (0, 1), strict=True
    ):
        rows = table[table["part"] == part]
        style.band(axes, rows["value"], rows)
        style.reference(axes, x=now, y=0)
        axes.set_xlabel(f"{label} {axis}")
    row[0].set_ylabel(GROWTH_LABEL)
    return figure
