import numpy as np
import pandas as pd
import pytest

from vitalaxes.questions.model_comparison.computation import compare_models


def test_model_differences_are_paired_by_year():
    scores = pd.DataFrame(
        {"variant": ["main"] * 3 + ["other"] * 3, "year": [1, 2, 3, 3, 2, 1], "elpd": [-10, -50, -90, -87, -48, -9]}
    )
    other = compare_models(scores.assign(total_mc_error=0.1, refitted=False)).iloc[1]
    assert (other["deviance"], other["deviance_se"]) == pytest.approx((-12, 2 * np.sqrt(3)))
    assert other["deviance_mc_error"] == pytest.approx(2 * np.sqrt(2 * 0.1**2))
