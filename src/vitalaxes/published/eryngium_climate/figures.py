import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.plotting.scales import growth_axis, size_axis
from vitalaxes.questions.recovery.figures import MEASURES
from vitalaxes.questions.smooths.figures import draw_weather_curve
from vitalaxes.questions.viability.figures import draw_pair
from vitalaxes.units import SizeUnits
from vitalaxes.wording import sentence

UNITS = {"drought": "0 to 800", "max_temperature": "°C", "min_temperature": "°C", "precipitation": "mm a day"}
SEED_BANKS = {"A": (0.3, 0.005), "B": (0.7, 0.04)}  # mortality and germination


def _months(axes: Axes) -> None:
    axes.set_xticks(0.5 + (np.arange(12) + 0.5) * 26 / 12, "NDJFMAMJJASO")
    axes.set_xlabel("Month, up to the census")


def seasons(tables: Tables) -> Figure:
    table = tables["seasons"]
    figure, grid = style.panels(4, 2, height=2)
    scale = ScalarMappable(Normalize(table["period"].min(), table["period"].max()), "viridis")
    for row, (driver, unit) in zip(grid, UNITS.items(), strict=True):
        for axes, column, name in zip(row, ("mean", "sd"), ("Mean", "SD"), strict=True):
            for period, rows in table[table["driver"] == driver].groupby("period"):
                axes.plot(rows["fortnight"], rows[column], color=scale.to_rgba(period), linewidth=0.7)
            axes.set(title=sentence(driver), ylabel=f"{name} ({unit})")
            _months(axes)
    figure.colorbar(scale, ax=grid, label="First of five years", shrink=0.4)
    return figure


def climate_effects(tables: Tables) -> Figure:
    curves = tables["weather_curves"].query("variant == 'main'")
    figure, grid = style.panels(4, 2, height=2.2)
    for (left, right), (rate, rows) in zip(grid, tables["rate_trends"].groupby("rate", sort=False), strict=True):
        draw_weather_curve(left, curves[curves["rate"] == rate])
        left.set_title(sentence(str(rate)))
        _months(left)
        right.vlines(rows["year"], rows["lower_95"], rows["upper_95"], alpha=0.25, linewidth=1)
        right.plot(rows["year"], rows["median"], "o", markersize=2.5)
        right.set(xlabel="Year", ylabel=sentence(str(rate)))
    return figure


def viability(tables: Tables, event: str) -> Figure:
    table = tables["viability"].query("case == 0 and climate != 'observed'")
    main, pooled = table[table["main"]].iloc[0], table[table["site"].isna()]
    figure, grid = style.panels(3, 2, height=2.9)
    numbers = pooled[pooled["shape"] == main["shape"]].sort_values("number", kind="stable")
    shapes = pooled[pooled["number"] == main["number"]].sort_values("shape", kind="stable")
    draw_pair(grid[0], numbers, "number", event, "{:,.0f} seeds")
    draw_pair(grid[1], shapes, "shape", event, "Shape {:g}")
    draw_pair(grid[2], table.dropna(subset="site"), "site", event, "Site {:g}", bars=False)
    for letter, axes in zip("abcdef", grid.flat, strict=True):
        axes.set_title(f"({letter})")
    return figure


def fire_chances(tables: Tables) -> Figure:
    figure, (row,) = style.panels(1, 4, height=2.4, sharey=True)
    for axes, (interval, table) in zip(row, tables["fire_chances"].groupby("interval"), strict=True):
        for shape, rows in table[table["years_since"] <= 2 * interval + 2].groupby("shape"):
            axes.plot(rows["years_since"], rows["chance"], label=f"Shape {shape}")
        axes.set(title=f"Median {interval} years", xlabel="Years since fire")
    row[0].set_ylabel("Chance of a fire by then")
    style.shared_legend(figure)
    return figure


def sample_sizes(tables: Tables) -> Figure:
    figure, (axes,) = style.wrapped(1, width=6)
    axes.bar(tables["sample_sizes"]["time_since_fire"], tables["sample_sizes"]["plants"])
    axes.set(xlabel="Years since fire", ylabel="Plants with a record of survival")
    return figure


def signals(tables: Tables, basis: str) -> Figure:
    table = tables["signal_curves"][tables["signal_curves"]["basis"] == basis]
    lengths = sorted(table["years"].unique())
    figure, grid = style.panels(4, table["year_sd"].nunique(), height=1.9, sharex=True, sharey=True)
    for row, ((signal, method), part) in zip(grid, table.groupby(["signal", "method"], sort=False), strict=True):
        for axes, (noise, rows) in zip(row, part.groupby("year_sd"), strict=True):
            for colour, years in style.coloured(lengths):
                lines = rows[rows["years"] == years].pivot(index="lag", columns="replicate", values="effect")
                axes.plot(lines, color=colour, linewidth=0.5)[0].set_label(f"{years} simulated years")
            axes.plot(rows.groupby("lag")["truth"].first(), color="black", linewidth=2, label="Truth")
            axes.set_title(f"{sentence(signal)}, {method.upper()}, year SD {noise:g}", fontsize=8)
    grid[0, 0].set_ylim(np.array([-3, 3]) * table["truth"].abs().max())
    grid[-1, len(grid[0]) // 2].set_xlabel("Fortnight")
    figure.supylabel("Effect of 1 mm of rain a day on the log odds of survival", fontsize=9)
    style.shared_legend(figure, [grid[0, 0]])
    return figure


def seed_banks(tables: Tables, size_units: SizeUnits) -> Figure:
    table, observed = tables["recovery"].query("first_year_germination == 0"), tables["observed"]
    figure, grid = style.panels(2, 2, sharex=True, sharey="row")
    for row, measure in zip(grid, ("growth_rate", "mean_size"), strict=True):
        for axes, (name, (mortality, germination)) in zip(row, SEED_BANKS.items(), strict=True):
            scenario = (table["seed_mortality"] == mortality) & (table["seed_bank_germination"] == germination)
            rows, beside = table[scenario & (table["measure"] == measure)], observed["years_since"] + 0.3
            style.ranges(axes, rows["years_since"], rows, label="Projected")
            axes.plot(beside, observed[measure], ".", color=style.OBSERVED, markersize=3, label="Observed")
            axes.set(title=f"{name}: seed mortality {mortality}, germination {germination}", xlabel="Years since fire")
        if measure == "growth_rate":
            growth_axis(row[0].yaxis, MEASURES[measure])
        else:
            size_axis(row[0].yaxis, size_units, f"{size_units.label}, typical")
    style.shared_legend(figure)
    return figure
