"""The distance of each downscaled series from the observed one."""

from typing import Any

from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.wording import sentence, words


def downscaling(tables: Tables, **_: Any) -> Figure:
    groups = list(tables["downscaling"].groupby(["table", "column"], sort=False))
    figure, grid = style.wrapped(len(groups), height=2.6)
    for axes, ((table, column), rows) in zip(grid, groups, strict=True):
        for series, own in rows.groupby("series", sort=False):
            axes.plot(own["fortnight"], own["ks_score"], "o-", label=sentence(str(series)))
        axes.set(title=f"{sentence(table)}: {words(column)}", xlabel="Fortnight", ylabel="KS score", ylim=(0, 1.02))
    style.shared_legend(figure, grid)
    return figure
