import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.plotting.scales import growth_axis
from vitalaxes.wording import parameter_words, sentence


def draw_perturbation(axes: Axes, table: pd.DataFrame, event: str) -> None:
    for colour, ((shortest, longest), rows) in style.coloured(table.groupby(["shortest", "longest"])):
        style.band(axes, rows["factor"], rows, colour, f"{sentence(event)} every {shortest} to {longest} years")
    style.reference(axes, x=1, y=0)
    axes.set_xlabel(f"Multiple of the {parameter_words(table['parameter'].iloc[0])}")
    growth_axis(axes.yaxis)
    axes.legend()


def perturbation(tables: Tables, event: str) -> Figure:
    figure, (axes,) = style.wrapped(1, height=3.4, width=6.5)
    draw_perturbation(axes, tables["perturbation"].query("case == 0"), event)
    return figure
