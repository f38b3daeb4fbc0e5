import numpy as np
from matplotlib.figure import Figure

from vitalaxes.aliases import Tables
from vitalaxes.plotting import style
from vitalaxes.plotting.scales import growth_axis, share_axis
from vitalaxes.wording import sentence


def good_years(tables: Tables) -> Figure:
    table, shares = (tables[key].query("case == 0") for key in ("good_years", "good_years_shares"))
    figure, ((by_year, by_rate),) = style.panels(1, 2, height=3.4, width_ratios=[3, 1])
    whole = table[table["rate"] == "all"]
    above, below, width = np.zeros(len(whole)), np.zeros(len(whole)), 0.7 * np.diff(whole["year"]).min(initial=100)
    for position, (colour, rate) in enumerate(style.coloured(shares["rate"])):
        own = table["mean"][table["rate"] == rate].to_numpy()
        by_year.bar(whole["year"], own, width, np.where(own > 0, above, below), color=colour, alpha=0.75)
        above, below = above + np.maximum(own, 0), below + np.minimum(own, 0)
        style.ranges(by_rate, [position], shares.iloc[[position]], colour, flat=True)
    style.ranges(by_year, whole["year"], whole, "black", "All rates")
    by_year.use_sticky_edges = False
    by_year.set(xlabel="Year in which the step began")
    growth_axis(by_year.yaxis, "Growth against that of a mean year")
    style.reference(by_year, y=0)
    style.whole_ticks(by_year)
    style.name_rows(by_rate, map(sentence, shares["rate"]), xlabel="Share of the variance")
    share_axis(by_rate.xaxis)
    style.reference(by_rate, x=0)
    return figure
