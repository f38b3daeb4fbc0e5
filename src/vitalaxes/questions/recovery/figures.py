import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.plotting.cases import case_label
from vitalaxes.plotting.scales import growth_axis, size_axis
from vitalaxes.units import SizeUnits
from vitalaxes.wording import words

MEASURES = {"scaled_number": "Number / largest number", "growth_rate": "Change from the year before"}


def recovery(tables: Tables, event: str, size_units: SizeUnits, measure: str = "growth_rate") -> Figure:
    """A panel for each scenario, with observed populations where there is a table of them."""
    table = tables["recovery"][tables["recovery"]["measure"] == measure]
    keys = list(table.columns[table.columns.get_loc("selection") + 1 : table.columns.get_loc("measure")])
    scenarios = list(table.groupby(keys)) if keys else [((), table)]
    figure, grid = style.wrapped(len(scenarios), height=2.5, columns=4, sharex=True, sharey=True)
    for axes, (values, scenario) in zip(grid, scenarios, strict=True):
        for case, rows in scenario.groupby("case"):
            colour = style.PALETTE[case % len(style.PALETTE)]
            style.band(axes, rows["years_since"], rows, colour, case_label(rows), centre="mean", outer=False)
        if "observed" in tables:
            draw_observed(axes, tables["observed"], measure, size=2.2)
        lines = [f"{words(key)} {value:g}" for key, value in zip(keys, values, strict=True)]
        axes.set_title("\n".join(lines), fontsize=8)
        if measure == "growth_rate":
            growth_axis(axes.yaxis, "")
        elif measure == "mean_size":
            size_axis(axes.yaxis, size_units, "")
    style.shared_legend(figure, grid[:1], columns=3)
    style.label(figure, f"Years since {words(event)}", MEASURES.get(measure, f"{size_units.label}, typical"))
    return figure


def draw_observed(axes: Axes, observed: pd.DataFrame, measure: str, size: float = 3.5) -> None:
    for marker, (site, rows) in zip(style.MARKERS, observed.groupby("site"), strict=False):
        label = f"Site {site}"
        axes.plot(rows["years_since"], rows[measure], marker, color=style.OBSERVED, markersize=size, label=label)
