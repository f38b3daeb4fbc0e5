import numpy as np
from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.plotting.scales import size_axis
from vitalaxes.units import SizeUnits


def flowering_size(tables: Tables, size_units: SizeUnits) -> Figure:
    table, observed = tables["invasion"].query("case == 0").set_index("quantity"), tables["flowering_sizes"]["size"]
    figure, (row,) = style.panels(1, 2, height=3.2, width_ratios=[1.3, 1])
    row[0].hist(observed, bins=14, color=style.OBSERVED, alpha=0.35, label="Flowering plants")
    row[0].axvline(observed.mean(), color=style.OBSERVED, label="Their mean")
    style.ranges(row[0], [row[0].get_ylim()[1]], table.loc[["flowering_size"]], label="Mean at the ESS", flat=True)
    row[0].set_ylabel("Plants")
    row[0].legend(loc="upper left")
    rows = table.loc[["threshold_size", "flowering_size"]]
    fitted = rows.filter(like="fitted_").rename(columns=lambda name: name.removeprefix("fitted_"))
    style.ranges(row[1], np.arange(2) - 0.1, rows, label="ESS", flat=True)
    style.ranges(row[1], np.arange(2) + 0.1, fitted, style.OBSERVED, "Fitted strategy", flat=True)
    row[1].set_yticks([0, 1], ["Size at which\nhalf flower", "Mean size\nat flowering"])
    row[1].set_ylim(1.6, -0.6)
    for axes in row:
        size_axis(axes.xaxis, size_units)
    row[1].legend()
    return figure
