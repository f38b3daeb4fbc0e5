"""The answer in words."""

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings
from vitalaxes.wording import with_interval


def answer(tables: Tables) -> Findings:
    rows = tables["life_history"].query("case == 0").drop_duplicates("quantity").set_index("quantity")
    labels = {"lifespan": "mean lifespan in years", "chance_of_breeding": "chance of ever breeding"}
    labels |= {"generation_time": "generation time in years"}
    parts = [
        f"{label} {with_interval(rows.loc[key])}"
        + (f" [{rows.loc[key, 'reason']}]" if rows.loc[key, "share_undefined"] else "")
        for key, label in labels.items()
    ]
    return Findings([f"For a newborn: {'; '.join(parts)}."])
