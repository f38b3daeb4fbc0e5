import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.plotting.scales import size_axis
from vitalaxes.units import SizeUnits
from vitalaxes.wording import sentence


def curves(tables: Tables, size_units: SizeUnits, size_rates: list[str], variable: str | None = None) -> Figure:
    table = tables["smooth_curves"].query("variant == 'main'")
    table = table[table["variable"] == variable] if variable else table
    figure, groups = style.by_group(table.groupby(["rate", "variable"], sort=False), height=2.6)
    for axes, (rate, name), rows in groups:
        line, points = rows.dropna(subset="median"), rows.dropna(subset="mean")
        style.band(axes, line["at"], line, label="Fitted")
        sizes = 3 + 30 * np.sqrt(points["rows"] / points["rows"].max())
        axes.scatter(points["at"], points["mean"], sizes, color=style.OBSERVED, linewidth=0, label="Observed means")
        axes.set(xlabel=sentence(name), ylabel=sentence(rate))
        if name == "size":
            size_axis(axes.xaxis, size_units)
        if rate in size_rates:
            size_axis(axes.yaxis, size_units, f"{sentence(rate)}:\n{size_units.label}")
    style.shared_legend(figure)
    return figure


def draw_weather_curve(axes: Axes, rows: pd.DataFrame) -> None:
    for colour, (window, own) in style.coloured(rows.groupby("window", sort=False)):
        style.band(axes, own["lag"], own[style.QUANTILES] * own["weather_sd"].mean(), colour, sentence(str(window)))
    if len(rows):
        axes.legend()
    else:
        axes.text(0.5, 0.7, "No weather was chosen for this rate", ha="center", transform=axes.transAxes)
    style.reference(axes, y=0)
    axes.set(xlabel="Step of the window", ylabel="Effect of one SD (link scale)")


def weather_curves(tables: Tables) -> Figure:
    table, rates = tables["weather_curves"].query("variant == 'main'"), tables["smooth_fits"]["rate"].unique()
    figure, grid = style.wrapped(len(rates), height=2.6)
    for axes, rate in zip(grid, rates, strict=True):
        draw_weather_curve(axes, table[table["rate"] == rate])
        axes.set_title(sentence(rate))
    return figure
