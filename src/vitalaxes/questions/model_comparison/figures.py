"""The variants in the order of their scores."""

from typing import Any

from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.plotting.style import panels
from vitalaxes.wording import sentence


def model_comparison(tables: Tables, **_: Any) -> Figure:
    table = tables["model_comparison"].sort_values("deviance")
    figure, ((axes,),) = panels(1, 1, height=1 + 0.28 * len(table), width=7)
    axes.errorbar(table["deviance"], range(len(table)), xerr=table["deviance_se"], fmt="o", linewidth=1)
    axes.set_yticks(range(len(table)), map(sentence, table["variant"]))
    axes.set(xlabel="Cross-validated deviance, less the main model's (lower is better)", ylim=(len(table) - 0.5, -0.5))
    style.reference(axes, x=0)
    return figure
