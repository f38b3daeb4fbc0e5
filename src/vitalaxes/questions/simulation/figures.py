from typing import Any

from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.wording import sentence

YEARS_LABEL = "Years of records"


def _model(variant: Any, main: str) -> str:
    return f"{sentence(main if variant == 'main' else variant)} model"


def growth_ratios(tables: Tables, main: str = "main", most: int = 25) -> Figure:
    table = tables["simulation_fits"]
    table = table[table["replicate"] < most]
    bounds = style.QUANTILES
    table[bounds] = table[bounds].div(table["truth"], axis=0)
    structures = list(table["structure"].unique())
    variants, lengths = table["variant"].nunique(), table["years"].nunique()
    figure, grid = style.panels(variants, lengths, width=10.5, sharey="row", sharex=True)
    for axes, ((variant, years), rows) in zip(grid.flat, table.groupby(["variant", "years"], sort=False), strict=True):
        for structure, colour, offset in style.dodged(structures, 0.5):
            own = rows[rows["structure"] == structure]
            style.ranges(axes, own["replicate"] + 1 + offset, own, colour, sentence(structure))
            failed = own[~own["converged"]]
            if len(failed):
                at = failed["replicate"] + 1 + offset
                axes.plot(at, failed["median"].fillna(1), "x", color="black", markersize=7, label="Failed fit")
        style.reference(axes, y=1)
        style.whole_ticks(axes)
        axes.set_title(f"{_model(variant, main)}, {years} years")
    figure.supylabel("Estimated / true stochastic growth rate", fontsize=9)
    for axes in grid[-1]:
        axes.set_xlabel("Replicate")
    style.shared_legend(figure)
    return figure


def growth_accuracy(tables: Tables, main: str = "main") -> Figure:
    table = tables["simulation_accuracy"]
    measures = {
        "bias": ("Bias in growth rate", 0),
        "rmse": ("RMSE of growth rate", None),
        "width_95": ("Width of 95% interval", None),
        "coverage_50": ("Coverage of 50% interval", 0.5),
        "coverage_95": ("Coverage of 95% interval", 0.95),
    }
    lengths, structures = list(table["years"].unique()), list(table["structure"].unique())
    figure, grid = style.panels(table["variant"].nunique(), len(measures), height=2.4, width=11, sharey="col")
    for row, (variant, rows) in zip(grid, table.groupby("variant", sort=False), strict=True):
        for axes, (measure, (label, ideal)) in zip(row, measures.items(), strict=True):
            for structure, colour, offset in style.dodged(structures):
                own = rows[rows["structure"] == structure]
                at, errors = own["years"].map(lengths.index) + offset, own[f"{measure}_mc_error"]
                axes.errorbar(at, own[measure], errors, fmt="o", color=colour, label=sentence(structure))
            style.reference(axes, y=ideal)
            axes.set_xticks(range(len(lengths)), lengths)
            axes.set(xlabel=YEARS_LABEL, ylabel=label)
        row[0].set_title(_model(variant, main))
    style.shared_legend(figure, [grid[0, 0]])
    return figure


def parameter_accuracy(tables: Tables, main: str = "main") -> Figure:
    table = tables["simulation_parameters"]
    lengths = sorted(table["years"].unique())
    table = table[table["years"] == lengths[len(lengths) // 2]]
    kinds = {"coefficient": "intercept or slope", "year_sd": "SD between years", "correlation": "correlation"}
    figure, grid = style.panels(table["variant"].nunique(), len(kinds), height=3)
    for row, (variant, rows) in zip(grid, table.groupby("variant", sort=False), strict=True):
        for axes, (kind, label) in zip(row, kinds.items(), strict=True):
            for index, (structure, own) in enumerate(rows[rows["kind"] == kind].groupby("structure", sort=False)):
                marks = {"color": style.PALETTE[index], "markersize": 3.5, "alpha": 0.6, "markerfacecolor": "none"}
                axes.plot(own["truth"], own["median"], style.MARKERS[index], label=sentence(structure), **marks)
            axes.axline((1, 1), (2, 2), color=style.GREY, linestyle=":", linewidth=0.9)
            axes.set(xlabel=f"True {label}", ylabel="Posterior median")
        row[1].set(xscale="log", yscale="log")
        for axis in (row[1].xaxis, row[1].yaxis):
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter("")
        row[2].set(xlim=(-1, 1), ylim=(-1, 1))
        row[0].set_title(f"{_model(variant, main)}, {rows['years'].iloc[0]} years")
    style.shared_legend(figure, [grid[0, 0]])
    return figure
