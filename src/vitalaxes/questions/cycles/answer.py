import numpy as np

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings
from vitalaxes.wording import words


def answer(tables: Tables) -> Findings:
    parts = []
    for _, row in tables["dynamics_bifurcation"].iterrows():
        first = row["first_cycle"]
        cycles = f"cycles from a trend value of {first:g}" if np.isfinite(first) else "never cycles"
        parts.append(f"{words(row['variant'])} {cycles} ({row['share_never_cycling']:.0%} of posterior draws never do)")
    ramp = tables["dynamics_variance"].query("case == 0 and group == 'total' and not demographic")
    ramp = ramp[(ramp["rising"] == ramp["rising"].iloc[0]) & (ramp["trend"] == ramp["trend"].max())]
    now, doubled = np.interp([1, 2], ramp["sd_multiple"], ramp["mean"])
    text = (
        f"Without noise, at posterior medians: {'; '.join(parts)}. Doubling the SD of the first axis takes the mean "
        f"population at the end of the study from {now:.0f} to {doubled:.0f}."
    )
    return Findings([text])
