import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.plotting.scales import growth_axis
from vitalaxes.questions.growth.counted import counted_growth
from vitalaxes.wording import case_names


def _draw_years(axes: Axes, yearly: pd.Series, own: pd.Series, step: int) -> None:
    axes.bar(yearly.index, yearly, 0.6 * step, color=style.OBSERVED, label="Counted")
    if own["estimate"] == "posterior":
        axes.axhspan(own["lower_95"], own["upper_95"], color=style.BLUE, alpha=0.13, linewidth=0)
    axes.axhline(own["log_growth"], color=style.BLUE, label="The model's growth")
    axes.set(title="Change in the counts", xlabel="Year in which the step began")
    growth_axis(axes.yaxis, "Change a year")
    style.reference(axes, y=0)
    style.whole_ticks(axes)


def growth(tables: Tables, step: int = 1) -> Figure:
    table = tables["growth"]
    yearly = counted_growth(tables, step)
    # The counts are of all places, and so say nothing of one alone.
    counted = len(yearly) > 0 and pd.isna(table["changed"].iloc[0])
    height = max(1 + 0.4 * len(table), 2.8 * counted)
    figure, (*by_year, axes) = style.wrapped(1 + counted, height=height, width=8.5 if counted else 5.5)
    style.ranges(axes, range(len(table)), table, flat=True)
    style.name_rows(axes, case_names(table).values())
    growth_axis(axes.xaxis)
    style.reference(axes, x=0)
    if counted:
        _draw_years(by_year[0], yearly, table.iloc[0], step)
        axes.set_title("The model")
        style.shared_legend(figure)
    return figure
