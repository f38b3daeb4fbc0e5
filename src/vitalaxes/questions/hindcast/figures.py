import textwrap

from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.plotting.futures import draw_fan, log_numbers


def hindcast(tables: Tables) -> Figure:
    rows = tables["hindcast"].query("case == 0")
    if "origin" not in rows or rows["origin"].isna().all():
        return style.notice(textwrap.fill(f"No hindcast could be made: {rows['not_made_because'].iloc[0]}.", 80))
    figure, ((axes,),) = style.panels(1, 1, height=3.4, width=5.8)
    draw_fan(axes, rows)
    axes.plot(rows["year"], rows["no_change_median"], color=style.GREY, linestyle="--", label="No change")
    for end, label in (("lower", "95% for no change"), ("upper", None)):
        axes.plot(rows["year"], rows[f"no_change_{end}_95"], ":", color=style.GREY, linewidth=0.9, label=label)
    seen = rows["year"] <= rows["origin"]
    for own, face, label in (
        (rows[seen], "white", "Counted, and fitted"),
        (rows[~seen], style.OBSERVED, "Counted later"),
    ):
        axes.scatter(own["year"], own["counted"], 16, face, edgecolors=style.OBSERVED, zorder=3, label=label)
    log_numbers(axes)
    axes.set(xlabel="Year", ylabel="Individuals")
    style.shared_legend(figure, columns=3)
    return figure
