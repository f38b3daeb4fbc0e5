import numpy as np

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Brief, Findings, SmallTable
from vitalaxes.wording import chance, sentence


def answer(tables: Tables) -> Findings:
    onsets = tables["dynamics_bifurcation"]
    small = [
        {"Model": sentence(row["variant"])}
        | {"Cycles from a trend value of": f"{row['first_cycle']:g}" if np.isfinite(row["first_cycle"]) else "Never"}
        | {"Chance that it never cycles": chance(row["share_never_cycling"])}
        for _, row in onsets.iterrows()
    ]
    ramp = tables["dynamics_variance"].query("case == 0 and group == 'total' and not demographic")
    ramp = ramp[(ramp["rising"] == ramp["rising"].iloc[0]) & (ramp["trend"] == ramp["trend"].max())]
    now, doubled = np.interp([1, 2], ramp["sd_multiple"], ramp["mean"])
    own = onsets.iloc[0]
    cycles = (
        f"cycle from a trend value of {own['first_cycle']:g}" if np.isfinite(own["first_cycle"]) else "do not cycle"
    )
    brief = (
        f"Without good and bad years, the numbers {cycles} at the best estimates; the chance that they never cycle is "
        f"{chance(own['share_never_cycling'])}."
    )
    wider = (
        f"If years swung twice as far, the mean population at the end of the study would go from {now:.0f} to "
        f"{doubled:.0f}."
    )
    table = SmallTable("Cycles that density alone would drive, at posterior medians", small)
    return Findings([brief, wider], briefs=[Brief("Cycles", brief)], tables=[table])
