from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings
from vitalaxes.wording import with_interval


def answer(tables: Tables) -> Findings:
    rows = tables["life_history"].query("case == 0").drop_duplicates("quantity").set_index("quantity")
    labels = {"lifespan": "mean lifespan in years", "chance_of_breeding": "chance of ever breeding"}
    labels |= {"generation_time": "generation time in years"}
    reasons = {key: f" [{row['reason']}]" for key, row in rows.iterrows() if row["share_undefined"]}
    parts = [f"{label} {with_interval(rows.loc[key])}{reasons.get(key, '')}" for key, label in labels.items()]
    return Findings([f"For a newborn: {'; '.join(parts)}."])
