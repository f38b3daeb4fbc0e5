import numpy as np
import pytest
from examples import ANNUAL, BURNED, analyse


def test_the_perturbation_finds_the_factor_at_which_growth_stops():
    spec = {"parameter": "offspring.since", "factors": [1, 0, 0.5], "regimes": [[15, 30], [3, 4]]}
    threshold = analyse("perturbation", spec, ANNUAL, BURNED)["perturbation_threshold"]
    n = np.arange(15, 31)
    assert threshold["factor"][0] == pytest.approx((0.5 * n - 0.8).mean() / (0.05 * n * (n - 1)).mean(), abs=0.005)
    assert np.isnan(threshold["factor"][1])
