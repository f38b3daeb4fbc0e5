import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.plotting.scales import growth_axis
from vitalaxes.wording import case_names


def _draw_years(axes: Axes, totals: pd.DataFrame, own: pd.Series, step: int) -> None:
    yearly = np.log(np.maximum(totals["counted"], 0.5) / totals["there"]) / step
    axes.bar(totals["year"], yearly, 0.6 * step, color=style.OBSERVED, label="Counted")
    if own["estimate"] == "posterior":
        axes.axhspan(own["lower_95"], own["upper_95"], color=style.BLUE, alpha=0.13, linewidth=0)
    axes.axhline(own["log_growth"], color=style.BLUE, label="The model's growth")
    axes.set(title="Change in the counts", xlabel="Year in which the step began")
    growth_axis(axes.yaxis, "Change a year")
    style.reference(axes, y=0)
    style.whole_ticks(axes)


def growth(tables: Tables, step: int = 1) -> Figure:
    table = tables["growth"]
    counts = tables.get("census_check", pd.DataFrame()).reindex(columns=["quantity", "year", "there", "counted"])
    totals = counts.query("quantity == 'total'").dropna()
    # The counts are of all places, and so say nothing of one alone.
    counted = len(totals) > 0 and pd.isna(table["changed"].iloc[0])
    height = max(1 + 0.4 * len(table), 2.8 * counted)
    figure, (*by_year, axes) = style.wrapped(1 + counted, height=height, width=8.5 if counted else 5.5)
    style.ranges(axes, range(len(table)), table, flat=True)
    style.name_rows(axes, case_names(table).values())
    growth_axis(axes.xaxis)
    style.reference(axes, x=0)
    if counted:
        _draw_years(by_year[0], totals, table.iloc[0], step)
        axes.set_title("The model")
        style.shared_legend(figure)
    return figure
