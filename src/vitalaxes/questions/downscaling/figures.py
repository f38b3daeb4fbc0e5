from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.wording import sentence, words


def downscaling(tables: Tables) -> Figure:
    figure, groups = style.by_group(tables["downscaling"].groupby(["table", "column"], sort=False), height=2.6)
    for axes, (table, column), rows in groups:
        for series, own in rows.groupby("series", sort=False):
            axes.plot(own["fortnight"], own["ks_score"], "o-", label=sentence(str(series)))
        axes.set(title=f"{sentence(table)}: {words(column)}", xlabel="Fortnight", ylabel="KS score", ylim=(0, 1.02))
    style.shared_legend(figure)
    return figure
