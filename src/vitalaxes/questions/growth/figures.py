"""The plot of long-run growth."""

from typing import Any

from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.plotting.cases import GROWTH_LABEL, case_label
from vitalaxes.plotting.style import panels


def growth(tables: Tables, **_: Any) -> Figure:
    table = tables["growth"]
    figure, ((axes,),) = panels(1, 1, height=1 + 0.4 * len(table), width=7)
    style.ranges(axes, table["case"], table, flat=True)
    axes.set_yticks(table["case"], [case_label(rows) for _, rows in table.groupby("case")])
    axes.set(xlabel=GROWTH_LABEL, ylim=(len(table) - 0.5, -0.5))
    style.reference(axes, x=0)
    return figure
