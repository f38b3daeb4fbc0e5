import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings, SmallTable
from vitalaxes.spec.study import Study
from vitalaxes.wording import counted, formula, listed, sentence, words


def answer(tables: Tables, study: Study) -> Findings:
    routes, cycle = tables["life_cycle"], study.life_cycle
    states = list(dict.fromkeys(routes.query("kind != 'immigration'")[["source", "target"]].to_numpy().ravel()))
    sized = cycle.continuous if cycle else []
    named = listed(words(state) + " (by size)" * (state in sized) for state in states)
    text = f"The model has {counted(len(states), 'state')}: {named}."
    if cycle and cycle.age:
        text += f" Within {listed(map(words, cycle.age_classes))}, individuals also differ in {words(cycle.age.name)}."
    rows = [
        {"From": sentence(row.source), "To": sentence(row.target), "By": sentence(row.kind), "Rate": formula(row.rate)}
        | {"About": "" if pd.isna(row.value) else f"{float(f'{row.value:.2g}'):,g}"}
        for row in routes.astype({"rate": str}).itertuples()
    ]
    return Findings([text], tables=[SmallTable("Each route from one census to the next", rows)])
