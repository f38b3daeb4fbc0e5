from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings, SmallTable
from vitalaxes.wording import sentence, words


def answer(tables: Tables) -> Findings:
    if "smooth_choices" not in tables:
        return Findings()
    rows = tables["smooth_choices"].query("chosen")
    rows = rows[rows["variant"] == rows["variant"].iloc[0]]
    chosen = "; ".join(f"{words(row.rate)}, {words(row.model)}" for row in rows.itertuples())
    small = [{"Rate": sentence(row.rate), "Chosen": sentence(row.model)} for row in rows.itertuples()]
    return Findings(
        [f"Chosen for each rate: {chosen}."], tables=[SmallTable("The best of each rate's candidates", small)]
    )
