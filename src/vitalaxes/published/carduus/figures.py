from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.questions.invasion.figures import draw_strategies


def changing_environments(tables: Tables, quantities: dict[str, str]) -> Figure:
    table = tables["invasion"]
    figure, grid = style.panels(2, 2, height=3)
    sweeps = {"mean_quality": ("quality.mean", "Mean of quality", 0), "variability": ("quality.sd", "SD of quality", 1)}
    letters = iter("abcd")
    for row, (name, (by, label, studied)) in zip(grid, sweeps.items(), strict=True):
        for axes, (quantity, ylabel) in zip(row, quantities.items(), strict=True):
            groups = table[(table["name"] == name) & (table["quantity"] == quantity)].groupby("seed_mortality")
            for colour, (mortality, rows) in zip(style.shades(len(groups)), groups, strict=True):
                draw_strategies(axes, rows[by], rows, colour, f"Seed mortality {mortality:g}")
            style.reference(axes, x=studied)
            axes.set(title=next(letters), xlabel=label, ylabel=ylabel)
    style.shared_legend(figure)
    return figure


def seed_mortality(tables: Tables, quantities: dict[str, str]) -> Figure:
    table, fitness = (tables[key].query("name == 'seed_mortality'") for key in ("invasion", "invasion_fitness"))
    figure, (row,) = style.panels(1, 2, height=3.2)
    traits = {"flowering.intercept": "ESS flowering intercept", "germination": quantities["germination"]}
    for axes, (trait, label) in zip(row, traits.items(), strict=True):
        nearly_as_fit = fitness[(fitness["along"] == trait) & (fitness["fitness"] > 0.99)]
        near = nearly_as_fit.groupby("seed_mortality")[f"invader.{trait}"]
        axes.vlines(list(near.groups), near.min(), near.max(), color=style.SKY, linewidth=3, label="Fitness above 0.99")
        rows = table[table["quantity"] == trait]
        draw_strategies(axes, rows["seed_mortality"], rows, style.BLUE, "ESS")
        axes.set(xlabel="Seed mortality", ylabel=label)
    estimate = table.query("quantity == 'flowering.intercept'")["fitted"].iloc[0]
    row[0].axhline(estimate, color=style.OBSERVED, label="Published field estimate")
    style.shared_legend(figure)
    return figure
