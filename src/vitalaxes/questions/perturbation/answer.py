import numpy as np

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings


def answer(tables: Tables) -> Findings:
    parts = []
    for _, row in tables["perturbation_threshold"].query("case == 0").iterrows():
        factor = row["factor"]
        turn = (
            "does not change sign in the range tried"
            if np.isnan(factor)
            else f"is zero at {factor:.2f} times its estimate"
        )
        parts.append(f"with intervals of {row['shortest']} to {row['longest']} years, log growth {turn}")
    return Findings([f"Scaling {tables['perturbation']['parameter'].iloc[0]}: {'; '.join(parts)}."])
