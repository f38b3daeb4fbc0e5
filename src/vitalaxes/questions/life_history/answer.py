import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings, SmallTable
from vitalaxes.jobs.growth_words import at_which_density
from vitalaxes.spec.study import Study
from vitalaxes.wording import capital, with_interval, words

MEASURES = {
    "lifespan": "mean lifespan in years",
    "chance_of_breeding": "chance of ever breeding",
    "generation_time": "generation time in years",
    "age_at_first_breeding": "age at first breeding in years",
    "net_reproductive_rate": "offspring in a lifetime",
}


def _value(row: pd.Series) -> str:
    text = (
        with_interval(row, ".1%" if row.name == "chance_of_breeding" else ".3g") if pd.notna(row["median"]) else "none"
    )
    return text + (f" [{row['reason']}]" if row["share_undefined"] else "")


def answer(tables: Tables, study: Study) -> Findings:
    rows = tables["life_history"].query("case == 0").drop_duplicates("quantity").set_index("quantity")
    values = {label: _value(rows.loc[key]) for key, label in MEASURES.items()}
    lifespan, breeding, *_ = values.values()
    text = f"A newborn's mean lifespan in years is {lifespan}, and its chance of ever breeding is {breeding}."
    if pd.notna(assumes := rows.iloc[0].get("assumes")):
        text += f" That assumes {words(assumes)}."
    small = [{"Measure": capital(label), "Value": value} for label, value in values.items()]
    return Findings(
        [text + at_which_density(study)], tables=[SmallTable("The life of a newborn, with 95% intervals", small)]
    )
