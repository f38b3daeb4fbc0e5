from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.wording import sentence


def model_comparison(tables: Tables) -> Figure:
    table = tables["model_comparison"].sort_values("deviance")
    figure, (axes,) = style.wrapped(1, height=1 + 0.28 * len(table), width=7)
    axes.errorbar(table["deviance"], range(len(table)), xerr=table["deviance_se"], fmt="o", linewidth=1)
    label = "Cross-validated deviance, less the main model's (lower is better)"
    style.name_rows(axes, map(sentence, table["variant"]), xlabel=label)
    style.reference(axes, x=0)
    return figure
