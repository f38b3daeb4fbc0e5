from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.plotting.scales import size_axis
from vitalaxes.units import SizeUnits
from vitalaxes.wording import sentence

MEASURES = {
    "elasticity": "Gain a year (%) for 1% more of the rate",
    "elasticity_to_sd": "Gain a year (%) for 1% wider swings between years",
}


def elasticity_totals(tables: Tables) -> Figure:
    table = tables["sensitivity_totals"].query("case == 0")
    figure, (row,) = style.panels(1, 2, height=1 + 0.35 * table["rate"].nunique(), sharey=True)
    for axes, measure in zip(row, MEASURES, strict=True):
        rows = table[table["measure"] == measure]
        for is_size, own in rows.reset_index().groupby("is_size"):
            style.ranges(axes, own.index, own, "#999999" if is_size else style.BLUE, flat=True)
        names = [f"{row.rate} (mean size)" if row.is_size else row.rate for row in rows.itertuples()]
        style.name_rows(axes, map(sentence, names), xlabel=MEASURES[measure])
        style.reference(axes, x=0)
    return figure


def elasticity_by_size(tables: Tables, size_units: SizeUnits) -> Figure:
    table = tables["sensitivity"].query("case == 0 and measure == 'elasticity'").dropna(subset="size")
    figure, groups = style.by_group(table.groupby("rate", sort=False), height=2.4)
    for axes, rate, own in groups:
        for colour, (state, rows) in style.coloured(own.groupby("state", sort=False)):
            style.band(axes, rows["size"], rows, colour, sentence(str(state)))
        axes.set(title=sentence(str(rate)), ylabel="Density of elasticity")
        size_axis(axes.xaxis, size_units)
    if table["state"].nunique() > 1:
        style.shared_legend(figure)
    return figure
