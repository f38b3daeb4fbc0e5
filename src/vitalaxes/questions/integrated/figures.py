"""Plots of an integrated population model."""

from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.plotting.style import OBSERVED, panels
from vitalaxes.wording import sentence

MODELS = {
    "joint": ("Joint fit", style.BLUE, "-"),
    "two_step": ("Two steps", style.ORANGE, "--"),
    "no_interaction": ("Two steps, no interaction", style.GREY, ":"),
}
GROUPS = {"total": "All breeding females", "residents": "Local females", "immigrant": "Immigrants"}
CLIMATE = "Standardised climate"


def _group(name: Any) -> str:
    return GROUPS.get(name, f"Local, {style.words(name)}")


def yearly_rates(tables: Tables, **_: Any) -> Figure:
    groups = list(tables["yearly_rates"].groupby("rate", sort=False))
    figure, grid = style.wrapped(len(groups), height=2.3)
    for axes, (rate, rows) in zip(grid, groups, strict=True):
        style.band(axes, rows["year"], rows)
        axes.set(xlabel="Year", ylabel=sentence(str(rate)), ylim=(0, None))
        style.whole_ticks(axes)
    return figure


def yearly_numbers(tables: Tables, **_: Any) -> Figure:
    table = tables["yearly_numbers"]
    # In the first year, immigrants cannot be told from locals.
    table = table[(table["year"] > table["year"].min()) | (table["state"] == "total")]
    groups = [pair for pair in table.groupby("state", sort=False) if pair[1]["median"].any()]
    figure, grid = style.wrapped(len(groups), height=2.5)
    for axes, (state, rows) in zip(grid, groups, strict=True):
        style.band(axes, rows["year"], rows, label="Estimated")
        axes.plot(rows["year"], rows["count"], "o", color=OBSERVED, markersize=3, label="Counted")
        axes.set(title=_group(state), xlabel="Year", ylabel="Females", ylim=(0, None))
        style.whole_ticks(axes)
    style.shared_legend(figure, grid)
    return figure


def density_curves(tables: Tables, rates: Sequence[str] = (), **_: Any) -> Figure:
    table = tables["density_curves"]
    rates = rates or [rate for rate, rows in table.groupby("rate", sort=False) if rows["value"].any()]
    figure, grid = style.wrapped(len(rates), height=2.7)
    for axes, rate in zip(grid, rates, strict=True):
        own = table[table["rate"] == rate]
        for model in ("joint", "no_interaction"):
            for colour, (level, rows) in zip(
                style.shades(5), own[own["model"] == model].groupby("climate"), strict=True
            ):
                axes.plot(
                    rows["number"],
                    rows["value"],
                    MODELS[model][2],
                    color=colour,
                    label=f"Climate {level:+g} SD" if model == "joint" else None,
                )
        points = own.query("model == 'estimates'")
        axes.scatter(
            points["number"],
            points["value"],
            12,
            style.shades(101)[(25 * (points["climate"].clip(-2, 2) + 2)).astype(int)],
        )
        axes.set(
            xlabel=GROUPS["residents" if rate == "immigrants" else "total"],
            ylabel=sentence(rate),
            ylim=(0, 1.5 * points["value"].max()),
        )
    style.shared_legend(figure, grid, columns=5)
    return figure


def _draw_models(axes: Any, table: Any, x: str) -> None:
    for model, rows in table.groupby("model", sort=False):
        label, colour, line = MODELS[model]
        if model == "joint" and "lower_95" in rows:
            style.band(axes, rows[x], rows, colour, label)
        else:
            axes.plot(rows[x], rows["median"], line, color=colour, label=label)


def strengths(tables: Tables, **_: Any) -> Figure:
    labels = {
        "density": "Density dependence, -d log growth / d log N",
        "climate": "Effect of climate, d log growth / d SD",
    }
    figure, (row,) = panels(1, 2, height=3.3)
    for axes, (measure, label) in zip(row, labels.items(), strict=True):
        _draw_models(axes, tables["strengths"][tables["strengths"]["measure"] == measure], "climate")
        axes.set(xlabel=CLIMATE, ylabel=label)
    style.shared_legend(figure, row)
    return figure


def projection(tables: Tables, **_: Any) -> Figure:
    """The forecast by origin, or the hindcast by age."""
    table = tables["hindcast"].query("group != 'residents'") if "hindcast" in tables else tables["forecast"]
    groups = [
        (key, rows)
        for key, rows in table.groupby("group", sort=False)
        if rows["mean"].any() and ("estimated" in rows or key in GROUPS)
    ]
    figure, grid = style.wrapped(len(groups))
    for axes, (group, rows) in zip(grid, groups, strict=True):
        _draw_models(axes, rows, "year")
        if "estimated" in rows:
            axes.plot(
                rows["year"], rows["estimated"], "o", color=OBSERVED, markersize=2.5, label="Estimated from the records"
            )
        axes.set(title=_group(group), xlabel="Year", ylabel="Females", ylim=(0, None))
        style.whole_ticks(axes)
    style.shared_legend(figure, grid)
    return figure


def climate(tables: Tables, **_: Any) -> Figure:
    table = tables["climate_series"]
    figure, ((axes,),) = panels(1, 1, width=7.5)
    for member, rows in table.groupby("member"):
        look = (
            {"color": style.BLUE, "linewidth": 0.5, "alpha": 0.4, "label": "Ensemble"}
            if member
            else {"color": OBSERVED, "label": "Records"}
        )
        axes.plot(rows["year"], rows["climate"], **look)
    axes.set(xlabel="Year", ylabel=f"{sentence(table['variable'].iloc[0])} (SD)")
    style.shared_legend(figure, [axes])
    return figure
