import numpy as np
from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.plotting.scales import growth_axis
from vitalaxes.questions.intervals.figures import draw_intervals
from vitalaxes.questions.perturbation.figures import draw_perturbation
from vitalaxes.questions.recovery.figures import MEASURES, draw_observed
from vitalaxes.wording import ESTIMATES, sentence

SINCE_FIRE = "Years since fire"
RATE_LABELS = {
    "survival": "Survival",
    "growth": "Next log diameter (cm)",
    "flowering": "Chance of flowering",
    "stems": "Flowering stems",
    "recruits": "Recruits a year",
}


def fire_management(tables: Tables) -> Figure:
    figure, grid = style.panels(2, 2, height=3.1)
    (recovery, intervals), (perturbation, thesis_way) = grid
    rows = tables["chosen_scenario"].query("measure == 'growth_rate'")
    style.ranges(recovery, rows["years_since"], rows)
    draw_observed(recovery, tables["observed"], "growth_rate")
    style.reference(recovery, y=0)
    style.whole_ticks(recovery)
    recovery.set(title="a  Rosettes after a fire", xlabel=SINCE_FIRE)
    growth_axis(recovery.yaxis, MEASURES["growth_rate"])
    recovery.legend(ncols=2, loc="upper right")

    draw_intervals(intervals, tables["intervals"].query("case == 0"), "fire")
    rescaled = tables["intervals"].query("variant == 'main' and estimate == 'rescaled_mean'")
    label = "Means, rescaled loadings"
    intervals.plot(rescaled["interval"], rescaled["log_growth"], "--", color=style.GREEN, label=label)
    intervals.set_title("b  Constant intervals")
    intervals.legend(loc="lower center")

    thesis_way.sharey(perturbation)
    for case, axes, title in ((0, perturbation, "c  Posterior draws"), (1, thesis_way, f"d  {label}")):
        draw_perturbation(axes, tables["perturbation"][tables["perturbation"]["case"] == case], "fire")
        axes.set(title=title, xlabel="Decline with time since fire, as a multiple of the estimate")
    return figure


def rates_after_fire(tables: Tables, size_label: str) -> Figure:
    table = tables["rates_after_fire"]
    variants = list(table["variant"].unique())
    figure, grid = style.panels(len(variants), len(RATE_LABELS), height=2.5, width=11, sharey="col")
    for row, variant in zip(grid, variants, strict=True):
        for axes, (rate, label) in zip(row, RATE_LABELS.items(), strict=True):
            rows = table[(table["variant"] == variant) & (table["rate"] == rate)]
            if rows.empty:
                axes.set_axis_off()
            elif rows["size"].isna().all():
                style.band(axes, rows["time_since_fire"], rows, style.GREY)
                axes.set(xlabel=SINCE_FIRE, ylabel=label)
            else:
                style.curves(axes, rows, "size", "time_since_fire", SINCE_FIRE)
                axes.set(xlabel=size_label, ylabel=label)
        row[0].set_title("Density independent" if variant == "main" else sentence(variant))
    style.shared_legend(figure, columns=5)
    return figure


def fertility_records(tables: Tables) -> Figure:
    figure, (row,) = style.panels(1, 2, height=3.1)
    labels = {"heads_per_stem": "Flower heads per stem", "seedling_survival": "Seedling survival to the census"}
    for axes, (measure, label) in zip(row, labels.items(), strict=True):
        rows = tables["fertility_records"].set_index("measure").loc[[measure]].sort_values("time_since_fire")
        areas = 4 + 2 * np.sqrt(rows["count"])
        axes.scatter(rows["time_since_fire"], rows["value"], areas, color=style.OBSERVED, alpha=0.6, linewidth=0)
        axes.plot(rows["time_since_fire"], rows["modelled"], color=style.BLUE)
        axes.set(xlabel=SINCE_FIRE, ylabel=label, ylim=(0, None))
        style.whole_ticks(axes)
    return figure


def quality_over_a_cycle(tables: Tables) -> Figure:
    figure, (axes,) = style.wrapped(1, height=3, width=6.5)
    for colour, (estimate, rows) in style.coloured(tables["quality_cycle"].groupby("estimate", sort=False)):
        axes.fill_between(rows["quality"], rows["density"], color=colour, alpha=0.15, linewidth=0)
        axes.plot(rows["quality"], rows["density"], color=colour, label=sentence(ESTIMATES[estimate]))
    axes.set(xlabel="Quality (latent axis)", ylabel="Probability density", ylim=(0, None))
    axes.legend()
    return figure


def seedling_sizes(tables: Tables, size_label: str) -> Figure:
    figure, (axes,) = style.wrapped(1, height=3.2, width=6.5)
    draw_observed(axes, tables["observed"], "seedling_size", size=5)
    recruit = tables["parameters"].query("variant == 'main' and parameter == 'recruit_size.intercept'").iloc[0]
    axes.axhspan(recruit["lower_95"], recruit["upper_95"], color=style.BLUE, alpha=0.15, linewidth=0)
    axes.axhline(recruit["median"], color=style.BLUE, label="Used in the model")
    axes.set(xlabel=SINCE_FIRE, ylabel=f"{size_label}, seedlings")
    style.whole_ticks(axes)
    style.shared_legend(figure, columns=5)
    return figure
