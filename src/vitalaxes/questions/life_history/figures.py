from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style


def age_curves(tables: Tables) -> Figure:
    figure, (row,) = style.panels(1, 2)
    measures = tables["age_curves"].query("case == 0").groupby("measure", sort=False)
    for axes, (measure, rows) in zip(row, measures, strict=True):
        style.band(axes, rows["age"], rows)
        axes.set(xlabel="Age (years)", ylabel="Share alive" if measure == "survivorship" else "Offspring per survivor")
    return figure
