from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.plotting.scales import growth_axis
from vitalaxes.wording import words


def axis_shift(tables: Tables) -> Figure:
    table = tables["axis_shift"].query("case == 0")
    figure, (row,) = style.panels(1, 2, height=3, sharey=True)
    axis = words(table["axis"].iloc[0])
    parts = [("mean", "Shift in the mean of", 0), ("sd", "Multiple of the SD of", 1)]
    for axes, (part, label, now) in zip(row, parts, strict=True):
        rows = table[table["part"] == part]
        style.band(axes, rows["value"], rows)
        style.reference(axes, x=now, y=0)
        axes.set_xlabel(f"{label} {axis}")
    growth_axis(row[0].yaxis)
    return figure
