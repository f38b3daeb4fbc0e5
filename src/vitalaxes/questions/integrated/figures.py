from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.plotting.futures import draw_fan
from vitalaxes.wording import sentence, words

MODELS = {
    "joint": ("Joint fit", style.BLUE, "-"),
    "two_step": ("Two steps", style.ORANGE, "--"),
    "no_interaction": ("Two steps, no interaction", style.GREY, ":"),
}
GROUPS = {"total": "All breeding females", "residents": "Local females", "immigrant": "Immigrants"}
CLIMATE = "Standardised climate"


def _group(name: Any) -> str:
    return GROUPS.get(name, f"Local, {words(name)}")


def outlook(tables: Tables) -> Figure:
    past = tables["yearly_numbers"].query("state == 'total'")
    figure, (axes,) = style.wrapped(1, height=3.2, width=5.4)
    axes.plot(past["year"], past["count"], "o", color=style.OBSERVED, markersize=3.5, label="Counted", zorder=3)
    style.band(axes, past["year"], past, style.GREY, "Estimated")
    draw_fan(axes, tables["forecast"].query("group == 'total' and model == 'joint'"))
    axes.set(xlabel="Year", ylabel="Breeding females", ylim=(0, None))
    style.whole_ticks(axes)
    style.shared_legend(figure, columns=3)
    return figure


def yearly_rates(tables: Tables) -> Figure:
    figure, groups = style.by_group(tables["yearly_rates"].groupby("rate", sort=False), height=2.3)
    for axes, rate, rows in groups:
        style.band(axes, rows["year"], rows)
        axes.set(xlabel="Year", ylabel=sentence(str(rate)), ylim=(0, None))
        style.whole_ticks(axes)
    return figure


def yearly_numbers(tables: Tables) -> Figure:
    table = tables["yearly_numbers"]
    # In the first year, immigrants cannot be told from locals.
    table = table[(table["year"] > table["year"].min()) | (table["state"] == "total")]
    present = [(state, rows) for state, rows in table.groupby("state", sort=False) if rows["median"].any()]
    figure, groups = style.by_group(present, height=2.5)
    for axes, state, rows in groups:
        style.band(axes, rows["year"], rows, label="Estimated")
        axes.plot(rows["year"], rows["count"], "o", color=style.OBSERVED, markersize=3, label="Counted")
        axes.set(title=_group(state), xlabel="Year", ylabel="Females", ylim=(0, None))
        style.whole_ticks(axes)
    style.shared_legend(figure)
    return figure


def density_curves(tables: Tables, rates: Sequence[str] = ()) -> Figure:
    table = tables["density_curves"]
    rates = rates or [rate for rate, rows in table.groupby("rate", sort=False) if rows["value"].any()]
    figure, grid = style.wrapped(len(rates), height=2.7)
    for axes, rate in zip(grid, rates, strict=True):
        own = table[table["rate"] == rate]
        for model in ("joint", "no_interaction"):
            climates = own[own["model"] == model].groupby("climate")
            for colour, (level, rows) in zip(style.shades(5), climates, strict=True):
                label = f"Climate {level:+g} SD" if model == "joint" else None
                axes.plot(rows["number"], rows["value"], MODELS[model][2], color=colour, label=label)
        points = own.query("model == 'estimates'")
        colours = style.shades(101)[(25 * (points["climate"].clip(-2, 2) + 2)).astype(int)]
        axes.scatter(points["number"], points["value"], 12, colours)
        density = GROUPS["residents" if rate == "immigrants" else "total"]
        axes.set(xlabel=density, ylabel=sentence(rate), ylim=(0, 1.5 * points["value"].max()))
    style.shared_legend(figure, columns=5)
    return figure


def _draw_models(axes: Any, table: Any, x: str) -> None:
    for model, rows in table.groupby("model", sort=False):
        label, colour, line = MODELS[model]
        if model == "joint" and "lower_95" in rows:
            style.band(axes, rows[x], rows, colour, label)
        else:
            axes.plot(rows[x], rows["median"], line, color=colour, label=label)


def strengths(tables: Tables) -> Figure:
    labels = {"density": "Density dependence, -d log growth / d log N"}
    labels["climate"] = "Effect of climate, d log growth / d SD"
    figure, (row,) = style.panels(1, 2, height=3.3)
    for axes, (measure, label) in zip(row, labels.items(), strict=True):
        _draw_models(axes, tables["strengths"][tables["strengths"]["measure"] == measure], "climate")
        axes.set(xlabel=CLIMATE, ylabel=label)
    style.shared_legend(figure)
    return figure


def projection(tables: Tables) -> Figure:
    """The forecast by origin, or the hindcast by age."""
    table = tables["hindcast"].query("group != 'residents'") if "hindcast" in tables else tables["forecast"]
    present = [(key, rows) for key, rows in table.groupby("group", sort=False) if rows["mean"].any()]
    figure, groups = style.by_group((key, rows) for key, rows in present if "estimated" in rows or key in GROUPS)
    for axes, group, rows in groups:
        _draw_models(axes, rows, "year")
        if "estimated" in rows:
            label = "Estimated from the records"
            axes.plot(rows["year"], rows["estimated"], "o", color=style.OBSERVED, markersize=2.5, label=label)
        axes.set(title=_group(group), xlabel="Year", ylabel="Females", ylim=(0, None))
        style.whole_ticks(axes)
    style.shared_legend(figure)
    return figure


def climate(tables: Tables) -> Figure:
    table = tables["climate_series"]
    figure, (axes,) = style.wrapped(1, width=7.5)
    for member, rows in table.groupby("member"):
        if member:
            axes.plot(rows["year"], rows["climate"], color=style.BLUE, linewidth=0.5, alpha=0.4, label="Ensemble")
        else:
            axes.plot(rows["year"], rows["climate"], color=style.OBSERVED, label="Records")
    axes.set(xlabel="Year", ylabel=f"{sentence(table['variable'].iloc[0])} (SD)")
    style.shared_legend(figure)
    return figure
