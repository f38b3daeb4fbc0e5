"""The answer in words."""

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings
from vitalaxes.wording import words


def answer(tables: Tables) -> Findings:
    if "smooth_choices" not in tables:
        return Findings()
    rows = tables["smooth_choices"].query("chosen")
    rows = rows[rows["variant"] == rows["variant"].iloc[0]]
    return Findings(
        ["Chosen for each rate: " + "; ".join(f"{words(r.rate)}, {words(r.model)}" for r in rows.itertuples()) + "."]
    )
