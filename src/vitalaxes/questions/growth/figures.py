from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.plotting.cases import GROWTH_LABEL, case_label


def growth(tables: Tables) -> Figure:
    table = tables["growth"]
    figure, (axes,) = style.wrapped(1, height=1 + 0.4 * len(table), width=7)
    style.ranges(axes, table["case"], table, flat=True)
    style.name_rows(axes, [case_label(rows) for _, rows in table.groupby("case")], xlabel=GROWTH_LABEL)
    style.reference(axes, x=0)
    return figure
