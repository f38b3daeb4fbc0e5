import numpy as np
from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.wording import sentence, words

PARTS = {
    "both": ("In all", style.GREY),
    "mean": ("Its mean", style.BLUE),
    "variability": ("Its variability", style.ORANGE),
}


def comparison(tables: Tables) -> Figure:
    table = tables["comparison_rates"]
    rates = ["all", *(rate for rate in table["rate"].unique() if rate != "all")]
    height = 1.1 + 0.42 * len(rates)
    figure, groups = style.by_group(table.groupby("case"), height=height, sharex=True, sharey=True)
    for axes, _, rows in groups:
        for (part, (label, colour)), shift in zip(PARTS.items(), style.offsets(len(PARTS), 0.44), strict=True):
            own = rows[rows["part"] == part]
            style.ranges(axes, np.array(list(map(rates.index, own["rate"]))) + shift, own, colour, label, flat=True)
        title = f"{sentence(rows['name'].iloc[0])},\nagainst {words(rows['reference'].iloc[0])}"
        style.name_rows(axes, ["All rates", *map(sentence, rates[1:])], title=title, xlabel="Difference in log growth")
        style.reference(axes, x=0)
    style.shared_legend(figure)
    return figure
