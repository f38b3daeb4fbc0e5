"""Labels for the cases of an analysis, and for their growth."""

import pandas as pd

from vitalaxes.wording import sentence, words

GROWTH_LABEL = "Log stochastic growth (per year)"
ESTIMATES = {
    "posterior": "posterior draws",
    "mean": "posterior means",
    "median": "posterior medians",
    "rescaled_mean": "means, rescaled loadings",
    "given": "given values",
}


def case_label(rows: pd.DataFrame) -> str:
    case = rows.iloc[0]
    changed = f", {words(case['changed'])}" if pd.notna(case["changed"]) else ""
    resampled = ", resampled years" if case["selection"] == "kernel" else ""
    return f"{sentence(case['variant'])}: {ESTIMATES[case['estimate']]}{resampled}{changed}"
