import numpy as np
from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.wording import capital, changes_words, in_points, sentence

PARTS = {
    "both": ("In all", style.GREY),
    "mean": ("Its mean", style.BLUE),
    "variability": ("Its variability", style.ORANGE),
}


def comparison(tables: Tables) -> Figure:
    table = tables["comparison_rates"]
    references = tables["comparison"].set_index("case")["reference_log_growth"]
    rates = ["all", *(rate for rate in table["rate"].unique() if rate != "all")]
    height = 1.1 + 0.42 * len(rates)
    figure, groups = style.by_group(table.groupby("case"), height=height, sharex=True, sharey=True)
    for axes, case, rows in groups:
        for (part, (label, colour)), shift in zip(PARTS.items(), style.offsets(len(PARTS), 0.44), strict=True):
            own = rows[rows["part"] == part]
            points = in_points(own[style.QUANTILES], references[case])
            style.ranges(axes, np.array(list(map(rates.index, own["rate"]))) + shift, points, colour, label, flat=True)
        title = f"{capital(changes_words(rows['name'].iloc[0]))},\nagainst {changes_words(rows['reference'].iloc[0])}"
        style.name_rows(
            axes, ["All rates", *map(sentence, rates[1:])], title=title, xlabel="Difference in growth, points a year"
        )
        style.reference(axes, x=0)
    style.shared_legend(figure)
    return figure
