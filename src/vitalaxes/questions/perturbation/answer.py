import numpy as np

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings, SmallTable
from vitalaxes.wording import parameter_words


def answer(tables: Tables) -> Findings:
    parts, small = [], []
    for row in tables["perturbation_threshold"].query("case == 0").itertuples():
        span, turn = f"{row.shortest} to {row.longest}", "" if np.isnan(row.factor) else f"{row.factor:.2f}"
        found = f"are level at {turn} times its estimate" if turn else "are level at no value that was tried"
        parts.append(f"with intervals of {span} years, numbers {found}")
        small.append({"Years between disturbances": span, "Multiple of the estimate": turn or "None of those tried"})
    text = f"Scaling the {parameter_words(tables['perturbation']['parameter'].iloc[0])}: {'; '.join(parts)}."
    return Findings([text], tables=[SmallTable("Where the population would neither grow nor decline", small)])
