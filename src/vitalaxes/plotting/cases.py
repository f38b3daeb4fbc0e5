"""Labels for the cases of an analysis."""

import pandas as pd

from vitalaxes.wording import ESTIMATES, changes_words, sentence


def case_label(rows: pd.DataFrame) -> str:
    case = rows.iloc[0]
    changed = f", {changes_words(case['changed'])}" if pd.notna(case["changed"]) else ""
    resampled = ", resampled years" if case["selection"] == "kernel" else ""
    return f"{sentence(case['variant'])}: {ESTIMATES[case['estimate']]}{resampled}{changed}"
