"""Figures that only the Carduus study has."""

from typing import Any

from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.plotting.style import panels
from vitalaxes.questions.invasion.figures import draw_strategies

THRESHOLD, GERMINATION = "ESS threshold flowering size (log area)", "ESS germination probability"


def changing_environments(tables: Tables, **_: Any) -> Figure:
    table = tables["invasion"]
    figure, grid = panels(2, 2, height=3)
    sweeps = {"mean_quality": ("quality.mean", "Mean of quality", 0), "variability": ("quality.sd", "SD of quality", 1)}
    letters = iter("abcd")
    for row, (name, (by, label, studied)) in zip(grid, sweeps.items(), strict=True):
        for axes, (quantity, ylabel) in zip(
            row, {"threshold_size": THRESHOLD, "germination": GERMINATION}.items(), strict=True
        ):
            groups = table[(table["name"] == name) & (table["quantity"] == quantity)].groupby("seed_mortality")
            for colour, (mortality, rows) in zip(style.shades(len(groups)), groups, strict=True):
                draw_strategies(axes, rows[by], rows, colour, f"Seed mortality {mortality:g}")
            style.reference(axes, x=studied)
            axes.set(title=next(letters), xlabel=label, ylabel=ylabel)
    style.shared_legend(figure, grid.flat)
    return figure


def seed_mortality(tables: Tables, **_: Any) -> Figure:
    table, fitness = (tables[key].query("name == 'seed_mortality'") for key in ("invasion", "invasion_fitness"))
    figure, (row,) = panels(1, 2, height=3.2)
    for axes, (trait, label) in zip(
        row, {"flowering.intercept": "ESS flowering intercept", "germination": GERMINATION}.items(), strict=True
    ):
        near = fitness[(fitness["along"] == trait) & (fitness["fitness"] > 0.99)].groupby("seed_mortality")[
            f"invader.{trait}"
        ]
        axes.vlines(list(near.groups), near.min(), near.max(), color=style.SKY, linewidth=3, label="Fitness above 0.99")
        rows = table[table["quantity"] == trait]
        draw_strategies(axes, rows["seed_mortality"], rows, style.BLUE, "ESS")
        axes.set(xlabel="Seed mortality", ylabel=label)
    row[0].axhline(
        table.query("quantity == 'flowering.intercept'")["fitted"].iloc[0],
        color=style.OBSERVED,
        label="Published field estimate",
    )
    style.shared_legend(figure, row)
    return figure
