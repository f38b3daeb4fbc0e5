import numpy as np
from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.wording import sentence


def population(tables: Tables) -> Figure:
    figure, (axes,) = style.wrapped(1, width=6.5)
    axes.plot("year", "number", "o-", data=tables["population"], color=style.OBSERVED, linewidth=0.9)
    axes.set(xlabel="Year", ylabel="Sheep in Village Bay, August", ylim=(0, None))
    return figure


def trend_pairs(tables: Tables) -> Figure:
    figure, groups = style.facets(tables["trend_pairs"], "rate", sharex=True)
    for axes, rows in groups:
        axes.plot(rows["shared"], rows["own"], ".", markersize=2, alpha=0.5)
        axes.set_title(f"{axes.get_title('left')}, r = {rows['shared'].corr(rows['own']):.2f}")
        axes.locator_params(axis="x", nbins=3)
    style.label(figure, "Trend in pressure (log10 density a year)", "The rate's own trend (log odds a year)")
    return figure


def second_axis(tables: Tables) -> Figure:
    rows = tables["axes"].query("variant == 'main' and axis == 'fecundity'")
    rows = rows.merge(tables["population"][["year", "share_of_rams"]])
    figure, (row,) = style.panels(1, 3, width=11, sharey=True)
    against = {"year": "Year", "density": "Log10 number of sheep", "share_of_rams": "Share of rams"}
    for axes, (key, name) in zip(row, against.items(), strict=True):
        style.ranges(axes, rows[key], rows)
        axes.set(xlabel=name, title=f"r = {rows[key].corr(rows['median']):.2f}")
    row[0].set_ylabel("Fecundity (latent axis)")
    return figure


def with_winter_nao(tables: Tables) -> Figure:
    curves, slopes = tables["lag_curves"], tables["parameters"].query("parameter == 'pressure.winter_nao'")
    joint = list(curves[curves["variant"].str.endswith("_and_winter_nao")].groupby("window"))
    figure, (row,) = style.panels(1, len(joint) + 1, height=3)
    for axes, (window, rows) in zip(row, joint, strict=False):
        style.band(axes, rows["month"], rows, label="With winter NAO", centre="mean")
        alone = curves[curves["variant"] == f"{window}_flm"]
        axes.plot(alone["month"], alone["mean"], "k--", linewidth=1, label="Alone")
        style.reference(axes, y=0)
        style.calendar(axes, rows["month"])
        xlabel = "Month, from January of the year of the count"
        axes.set(title=sentence(str(window)), xlabel=xlabel, ylabel="Effect on pressure, per unit")
        axes.legend()
    style.ranges(row[-1], np.arange(len(slopes)), slopes, flat=True)
    names = [sentence(name).replace(" and", "\nand") for name in slopes["variant"]]
    style.name_rows(row[-1], names, xlabel="Effect of winter NAO on pressure")
    style.reference(row[-1], x=0)
    return figure
