from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.plotting.scales import size_axis
from vitalaxes.units import SizeUnits

TITLES = {"survivors": "Survivors", "recruits": "Recruits", "total": "Total", "mean_size": "Typical size"}


def census_check(tables: Tables, size_units: SizeUnits) -> Figure:
    table = tables["census_check"]
    if "year" not in table:
        return style.notice("The records do not give each year's individuals, so nothing can be predicted.")
    figure, groups = style.by_group(table.groupby("quantity", sort=False), height=2.6)
    for axes, quantity, rows in groups:
        is_size = quantity == "mean_size"
        scale = 1 if is_size else rows["there"]
        style.ranges(axes, rows["year"], rows[style.QUANTILES].div(scale, axis=0), label="Predicted")
        axes.plot(rows["year"] + 0.2, rows["counted"] / scale, "D", color=style.OBSERVED, label="Counted")
        uncounted = " (not counted)" if rows["counted"].isna().all() else ""
        axes.set_title(f"{TITLES[str(quantity)]} a year later{uncounted}")
        axes.set(xlabel="Year", ylabel="For each individual")
        if is_size:
            size_axis(axes.yaxis, size_units)
        style.reference(axes, y=1 if quantity == "total" else None)
        style.whole_ticks(axes)
    style.shared_legend(figure)
    return figure
