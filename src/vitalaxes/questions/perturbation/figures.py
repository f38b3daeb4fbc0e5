import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.plotting.cases import GROWTH_LABEL
from vitalaxes.wording import sentence, words


def draw_perturbation(axes: Axes, table: pd.DataFrame, event: str) -> None:
    for colour, ((shortest, longest), rows) in style.coloured(table.groupby(["shortest", "longest"])):
        style.band(axes, rows["factor"], rows, colour, f"{sentence(event)} every {shortest} to {longest} years")
    style.reference(axes, x=1, y=0)
    name = words(table["parameter"].iloc[0]).replace(".", ": ")
    axes.set(xlabel=f"Multiple of the estimate ({name})", ylabel=GROWTH_LABEL)
    axes.legend()


def perturbation(tables: Tables, event: str) -> Figure:
    figure, (axes,) = style.wrapped(1, height=3.4, width=6.5)
    draw_perturbation(axes, tables["perturbation"].query("case == 0"), event)
    return figure
