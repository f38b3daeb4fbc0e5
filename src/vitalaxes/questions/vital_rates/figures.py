from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.plotting.scales import share_axis, size_axis
from vitalaxes.units import SizeUnits
from vitalaxes.wording import capital, parameter_words, sentence, words

NAMED_LEVELS = 40


def parameters(tables: Tables, variants: Sequence[str] = ("main",)) -> Figure:
    table = tables["parameters"][tables["parameters"]["variant"].isin(variants)]
    # A dispersion is of another order than the rest.
    logged = table["parameter"].str.endswith(".dispersion")
    table.loc[logged, style.QUANTILES] = np.log(table.loc[logged, style.QUANTILES])
    kinds = dict(iter(table.groupby("kind")))
    most = max(rows["parameter"].nunique() for rows in kinds.values())
    figure, grid = style.panels(1, len(kinds), 1 + most * (0.21 + 0.07 * len(variants)), max(9, 4.8 * len(kinds)))
    for axes, (kind, rows) in zip(grid[0], kinds.items(), strict=True):
        names = list(rows["parameter"].unique())
        for variant, colour, offset in style.dodged(variants):
            own = rows[rows["variant"] == variant]
            style.ranges(axes, own["parameter"].map(names.index) + offset, own, colour, sentence(variant), flat=True)
        labels = (capital(parameter_words(name)) + " (log)" * name.endswith(".dispersion") for name in names)
        style.name_rows(axes, labels)
        style.reference(axes, x=0)
        axes.set(title=f"{sentence(str(kind))} effects", xlabel="Posterior value (link scale)")
    if len(variants) > 1:
        style.shared_legend(figure)
    return figure


def _rate_axis(axes: Axes, rate: str, label: str, size_units: SizeUnits, size_rates: Sequence[str]) -> None:
    if rate in size_rates:
        size_axis(axes.yaxis, size_units, f"{sentence(rate)}:\n{size_units.label}")
    else:
        axes.set_ylabel(f"{label} {words(rate)}")


def rates(tables: Tables, size_units: SizeUnits, size_rates: Sequence[str]) -> Figure:
    figure, groups = style.by_group(tables["rates"].query("variant == 'main'").groupby("rate", sort=False), height=2.6)
    for axes, rate, rows in groups:
        by_size, by_axis = "size" in rows and rows["size"].notna().all(), rows["axis_level"].notna().all()
        axis = sentence(rows["axis"].iloc[0]) if by_axis else ""
        if by_size and by_axis:
            style.curves(axes, rows, "size", "axis_level", axis)
        elif by_size or by_axis:
            style.band(axes, rows["size" if by_size else "axis_level"], rows, style.GREY, outer=by_size)
        else:
            style.ranges(axes, [0], rows, style.GREY)
            axes.set_xticks([])
        if by_size and "predictive_checks" in tables:
            seen = tables["predictive_checks"].query("check == 'size'")
            seen = seen[seen["rate"] == rate]
            axes.plot(seen["level"], seen["observed"], "o", color=style.OBSERVED, label="Observed means")
        size_axis(axes.xaxis, size_units if by_size else SizeUnits(axis))
        _rate_axis(axes, rate, "Expected", size_units, size_rates)
    style.shared_legend(figure, columns=6)
    return figure


def axes_by_year(tables: Tables, against: str = "year", variants: Sequence[str] = ("main",)) -> Figure:
    table = tables["axes"][tables["axes"]["variant"].isin(variants)]
    figure, grid = style.panels(table["axis"].nunique(), 1, height=3.2, width=7)
    for axes, (axis, rows) in zip(grid[:, 0], table.groupby("axis", sort=False), strict=True):
        for variant, colour, offset in style.dodged(variants):
            own = rows[rows["variant"] == variant].sort_values(against)
            style.ranges(axes, own[against] + offset, own, colour, sentence(variant))
            axes.plot(own[against], own["driven"], color=colour, linewidth=1, linestyle="--")
        xlabel = "Year" if against == "year" else f"{sentence(against)} (years)"
        axes.set(xlabel=xlabel, ylabel=f"{sentence(str(axis))} (latent axis)")
        style.whole_ticks(axes)
    if len(variants) > 1:
        style.shared_legend(figure)
    return figure


def variance_shares(tables: Tables) -> Figure:
    table = tables["variance_shares"].query("variant == 'main'")
    rates, parts = list(table["rate"].unique()), list(table["explained_by"].unique())
    figure, (axes,) = style.wrapped(1, height=1 + 0.45 * len(rates), width=6.5)
    labels = {"axes": "The axes, with their drivers", "drivers": "The drivers alone"}
    for part, colour, offset in style.dodged(parts):
        rows = table[table["explained_by"] == part]
        style.ranges(axes, rows["rate"].map(rates.index) + offset, rows, colour, labels[part], flat=True)
    style.name_rows(axes, map(sentence, rates), xlim=(0, 1), xlabel="Share of the variance between years explained")
    share_axis(axes.xaxis)
    if len(parts) > 1:
        style.shared_legend(figure)
    return figure


def residual_covariances(tables: Tables, variants: Sequence[str] = ("main",)) -> Figure:
    table = tables["residual_covariances"]
    pairs = list(table[table["variant"] == variants[0]].groupby(["first", "second"], sort=False).groups)
    figure, grid = style.wrapped(len(pairs), height=1.2 + 0.25 * len(variants), sharey=True)
    for axes, (first, second) in zip(grid, pairs, strict=True):
        for position, variant in enumerate(variants):
            rows = table[(table["variant"] == variant) & (table["first"] == first) & (table["second"] == second)]
            style.ranges(axes, [position], rows, style.PALETTE[position], flat=True)
        style.reference(axes, x=0)
        style.name_rows(axes, map(sentence, variants), title=f"{sentence(first)} and {words(second)}")
        axes.locator_params(axis="x", nbins=4)
    figure.supxlabel("Covariance of residual year effects (link scale)", fontsize=9)
    return figure


def predictive_checks(tables: Tables, size_units: SizeUnits, size_rates: Sequence[str]) -> Figure:
    table = tables["predictive_checks"]
    rates = list(table["rate"].unique())
    checks = [key for key in ("size", "year") if key in set(table["check"])]
    figure, grid = style.panels(len(rates), len(checks), height=1.8)
    for row, rate in zip(grid, rates, strict=True):
        for axes, check in zip(row, checks, strict=True):
            rows = table[(table["rate"] == rate) & (table["check"] == check)]
            if rows.empty:
                axes.set_axis_off()
                continue
            style.band(axes, rows["level"], rows, label="Simulated from the fit")
            axes.plot(rows["level"], rows["observed"], "o", color=style.OBSERVED, label="Observed")
            size_axis(axes.xaxis, size_units if check == "size" else SizeUnits("Year"))
            _rate_axis(axes, rate, "Mean", size_units, size_rates)
            if check == "year":
                style.whole_ticks(axes)
    style.shared_legend(figure)
    return figure


def size_shapes(tables: Tables, size_units: SizeUnits) -> Figure:
    labels = {"spread": "SD, as modelled,", "skew": "Skew", "tails": "Weight of the tails"}
    table = tables["predictive_checks"][tables["predictive_checks"]["check"].isin(labels)]
    rates = list(table["rate"].unique())
    figure, grid = style.panels(max(len(rates), 1), len(labels), height=2.4)
    for row, rate in zip(grid, rates, strict=False):
        for axes, (check, label) in zip(row, labels.items(), strict=True):
            rows = table[(table["rate"] == rate) & (table["check"] == check)]
            style.band(axes, rows["level"], rows, label="Simulated from the fit")
            axes.plot(rows["level"], rows["observed"], "o", color=style.OBSERVED, label="Observed")
            axes.set_ylabel(f"{label} of {words(rate)}")
            size_axis(axes.xaxis, size_units)
    if rates:
        style.shared_legend(figure)
    else:
        for axes in grid[0]:
            axes.set_axis_off()
        grid[0][1].set_title("No size class has enough records")
    return figure


def place_effects(tables: Tables) -> Figure:
    table = tables["place_effects"].query("variant == 'main'")
    most = table.groupby(["rate", "group"]).size().max()
    figure, groups = style.by_group(
        table.groupby(["rate", "group"], sort=False), height=1.2 + 0.14 * min(most, NAMED_LEVELS)
    )
    for axes, (rate, group), rows in groups:
        shown = rows if len(rows) <= NAMED_LEVELS else rows.sort_values("median")
        style.ranges(axes, range(len(rows)), shown, flat=True)
        if len(rows) <= NAMED_LEVELS:
            style.name_rows(axes, map(str, rows["level"]))
        axes.set(title=sentence(rate), xlabel="Effect (link scale)", ylabel=sentence(group))
        style.reference(axes, x=0)
    return figure


def parameter_groups(tables: Tables, endings: dict[str, str], variants: Sequence[str] = ("main",)) -> Figure:
    """A panel of rates for each ending of a parameter's name, with its axis label."""
    table = tables["parameters"][tables["parameters"]["variant"].isin(variants)]
    table = table[table["parameter"].str.endswith(tuple(endings))]
    table = table.assign(rate=table["parameter"].str.split(".").str[0])
    rates = list(table["rate"].unique())
    height, width = 1 + 0.25 * len(rates), 3.5 + 2.7 * len(endings)
    figure, (row,) = style.panels(1, len(endings), height, width, sharey=True)
    for axes, (ending, name) in zip(row, endings.items(), strict=True):
        for variant, colour, offset in style.dodged(variants):
            rows = table[(table["variant"] == variant) & table["parameter"].str.endswith(ending)]
            style.ranges(axes, rows["rate"].map(rates.index) + offset, rows, colour, sentence(variant), flat=True)
        style.reference(axes, x=None if ".threshold." in ending else 0)
        style.name_rows(axes, map(sentence, rates), xlabel=name)
    if len(variants) > 1:
        style.shared_legend(figure)
    return figure


def lag_curves(tables: Tables, variants: Sequence[str] = (), beside: Sequence[str] = ()) -> Figure:
    """`beside` are variants whose medians for the same window are dashed in."""
    table = tables["lag_curves"]
    shown = table[table["variant"].isin(variants)] if variants else table
    figure, groups = style.facets(shown, ["variant", "window"], 3, 2.8)
    for axes, rows in groups:
        style.band(axes, rows["month"], rows, centre="mean")
        alone = table[table["variant"].isin(beside) & (table["window"] == rows["window"].iloc[0])]
        axes.plot(alone["month"], alone["mean"], "--", color="black", linewidth=1)
        style.reference(axes, y=0)
        style.calendar(axes, rows["month"])
        variant, window = rows["variant"].iloc[0], rows["window"].iloc[0]
        shared = table.loc[table["variant"] == variant, "window"].nunique() > 1 or variant == "main"
        axes.set_title(sentence(variant) + (f":\n{words(window)}" if shared else ""))
        axes.set_ylabel(f"Effect on {words(rows['axis'].iloc[0])}, per unit of weather")
    figure.supxlabel("Month, from January of the year of the count", fontsize=9)
    return figure
