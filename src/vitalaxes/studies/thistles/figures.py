"""Figures that only the thistle studies have."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.figures import style
from vitalaxes.figures.evolution import draw_strategies
from vitalaxes.figures.style import panels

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


def flowering_size(tables: Tables, size_label: str, **_: Any) -> Figure:
    table, observed = tables["invasion"].query("case == 0").set_index("quantity"), tables["flowering_sizes"]["size"]
    figure, (row,) = panels(1, 2, height=3.2, width_ratios=[1.3, 1])
    row[0].hist(observed, bins=14, color=style.OBSERVED, alpha=0.35, label="Flowering plants")
    row[0].axvline(observed.mean(), color=style.OBSERVED, label="Their mean")
    style.ranges(row[0], [row[0].get_ylim()[1]], table.loc[["flowering_size"]], label="Mean at the ESS", flat=True)
    row[0].set(xlabel=size_label, ylabel="Plants")
    row[0].legend(loc="upper left")
    rows = table.loc[["threshold_size", "flowering_size"]]
    fitted = rows.filter(like="fitted_").rename(columns=lambda name: name.removeprefix("fitted_"))
    style.ranges(row[1], np.arange(2) - 0.1, rows, label="ESS", flat=True)
    style.ranges(row[1], np.arange(2) + 0.1, fitted, style.OBSERVED, "Fitted strategy", flat=True)
    row[1].set_yticks([0, 1], ["Size at which\nhalf flower", "Mean size\nat flowering"])
    row[1].set(xlabel=size_label, ylim=(1.6, -0.6))
    row[1].legend()
    return figure
