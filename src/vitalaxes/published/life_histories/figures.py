import numpy as np
from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.matrices.life_history import CHAPTER_3
from vitalaxes.plotting import style
from vitalaxes.plotting.ordination import arrows, biplot, scatter_matrix
from vitalaxes.wording import sentence

# Each metric's short label, and whether it is shown as a log.
SHORT = {"generation_time": ("T", True), "survivorship_entropy": ("H", True), "age_at_maturity": ("La", True)}
SHORT |= {"progression": ("Progression", False), "retrogression": ("Retrogression", False)}
SHORT |= {"mean_reproduction": ("Phi", True)}
SHORT |= {"iteroparity": ("S", False), "net_reproductive_rate": ("R0", True), "mature_life_expectancy": ("Lw", False)}


def durations(tables: Tables) -> Figure:
    table = tables["compadre_durations"]
    figure, (axes,) = style.wrapped(1, height=3.4, width=6.5)
    axes.plot(table["years"], np.log(table["growth"]), ".", color=style.OBSERVED, alpha=0.25, markeredgewidth=0)
    axes.set_xscale("log")
    axes.set_xticks([1, 2, 5, 10, 20, 50], ["1", "2", "5", "10", "20", "50"])
    axes.minorticks_off()
    style.reference(axes, y=0)
    axes.set(xlabel="Length of the study (years)", ylabel="Log growth of a mean matrix")
    return figure


def pairs(tables: Tables) -> Figure:
    sets = [("Simulated", tables["simulated_metrics"], style.BLUE, 0.25)]
    sets += [("COMPADRE", tables["compadre_subset"], style.OBSERVED, 0.8)] if "compadre_subset" in tables else []
    return scatter_matrix(sets, SHORT | {"growth": ("growth", True)})


def trait_axes(tables: Tables) -> Figure:
    sets = [(tables["compadre_scores"], tables["compadre_loadings"])] if "compadre_scores" in tables else []
    sets.append((tables["simulated_scores"], tables["simulated_loadings"].query("analogue")))
    figure, grid = style.panels(len(sets), 1, height=4.2, width=7.5)
    for axes, (scores, loadings) in zip(grid.flat, sets, strict=True):
        biplot(axes, scores, loadings, scores["set"].iloc[0])
    return figure


def transient_axes(tables: Tables, which: str) -> Figure:
    figure, (axes,) = style.wrapped(1, height=4.4, width=7.5)
    scores, loadings = (tables[key][tables[key]["set"] == which] for key in ("transient_scores", "transient_loadings"))
    biplot(axes, scores, loadings, f"{which}, simulated")
    return figure


def sweeps(tables: Tables) -> Figure:
    figure, grid = style.panels(2, 2, height=3.2, sharey=True)
    order = list(SHORT)
    varied = [("target_sd", "SD", "target_mean == 0"), ("target_mean", "Mean", "target_sd == 0.1")]
    for row, (column, name, fixed) in zip(grid, varied, strict=True):
        for axes, (axis, table) in zip(row, tables["simulated_loadings"].query(fixed).groupby("axis"), strict=True):
            for colour, (level, rows) in zip(style.shades(table[column].nunique()), table.groupby(column), strict=True):
                at = rows["quantity"].map(order.index)
                axes.plot(rows["loading"] * rows["share"], at, "o", color=colour, label=f"{name} {level:g}")
            if "compadre_loadings" in tables:
                rows = tables["compadre_loadings"].query(f"axis == {axis}")
                style.ranges(axes, rows["quantity"].map(order.index) + 0.3, rows, style.OBSERVED, "COMPADRE", flat=True)
            style.reference(axes, x=0)
            axes.set_yticks(range(len(order)), map(sentence, order))
            axes.set(title=f"Axis {axis}, simulated", xlabel="Loading x share of variance")
        row[1].legend(title="Log growth", loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


def latent_variables(tables: Tables) -> Figure:
    table = tables["latent_correlations"]
    figure, grid = style.panels(2, 1, height=4, width=7.5)
    for axes, pair in zip(grid.flat, (["LV1", "LV2"], ["LV2", "LV3"]), strict=True):
        for rows, colour, label in ((table[:6], style.PURPLE, "Life history"), (table[6:], style.GREEN, "Transients")):
            arrows(axes, rows["quantity"], rows[pair].to_numpy(), colour)
            axes.plot([], [], color=colour, label=f"{label}, simulated")
        style.reference(axes, x=0, y=0)
        axes.set(xlabel=f"Correlation with {pair[0]}", ylabel=f"Correlation with {pair[1]}")
    style.shared_legend(figure)
    return figure


def skill(tables: Tables, measure: str = "r2") -> Figure:
    figure, grid = style.wrapped(8, height=2.2, sharey=measure == "r2")
    for axes, (quantity, table) in zip(grid, tables["latent_skill"].groupby("quantity", sort=False), strict=True):
        for name, rows in table.groupby("set", sort=False):
            axes.plot(rows["latent"], rows[measure].clip(lower=0), "o-", label=f"{sentence(str(name))}, simulated")
        limits = (-0.03, 1) if measure == "r2" else (0, 1.1 * table[measure].max())
        axes.set(title=sentence(str(quantity)), xlabel="Latent variables", ylim=limits)
    labels = {"r2": "R² (0 if worse than the mean)", "rmsep": "root mean squared error of prediction"}
    figure.supylabel(f"Cross-validated {labels[measure]}", fontsize=9)
    style.shared_legend(figure)
    return figure


def transient_pairs(tables: Tables) -> Figure:
    scores = tables["transient_scores"].query("set == 'Transients'")
    metrics = tables["transient_metrics"].query("set == 'continuous'")
    table = metrics.assign(**{key: scores[key].to_numpy() for key in ("first", "second")})
    shown = {key: (sentence(key), True) for key in CHAPTER_3}
    shown |= {"first": ("Magnitude", False), "second": ("Tendency", False)}
    return scatter_matrix([("Simulated", table, style.BLUE, 0.4)], shown)


def discretisation(tables: Tables) -> Figure:
    figure, groups = style.facets(tables["discretisation_errors"], "quantity", sharex=True)
    for axes, rows in groups:
        style.ranges(axes, range(len(rows)), rows)
        style.reference(axes, y=0)
        axes.set_xticks(range(len(rows)), rows["size_classes"])
        axes.set_xlim(-0.5, len(rows) - 0.5)
        axes.update_datalim([(0, -1), (0, 1)])  # so that rounding error is not blown up
        axes.autoscale_view(scalex=False)
    style.label(figure, "Size classes, each immature or mature", "Difference from the simulated continuous model (%)")
    return figure


def predictions(tables: Tables) -> Figure:
    table = tables["latent_predictions"]
    figure, groups = style.facets(table, ["quantity", "set"], 3, 2.8, sharex="row", sharey="row")
    for axes, rows in groups:
        axes.plot(rows["true"], rows["predicted"], ".", alpha=0.3, markeredgewidth=0)
        ends = rows["true"].agg(["min", "max"])
        axes.plot(ends, np.polyval(np.polyfit(rows["true"], rows["predicted"], 1), ends), color="black", linewidth=1)
        axes.axline((0, 0), slope=1, color=style.GREY, linestyle=":", linewidth=0.9)
    style.label(figure, "Score of the simulated continuous model", "Score predicted from life history")
    return figure
