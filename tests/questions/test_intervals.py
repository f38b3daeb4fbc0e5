import numpy as np
from examples import ANNUAL, BURNED, analyse


def test_constant_intervals_count_whole_cycles_only():
    tables = analyse("intervals", {"span": [1, 14]}, ANNUAL, BURNED)
    n = np.arange(1, 15)
    np.testing.assert_allclose(tables["intervals"]["log_growth"], 0.5 - 0.05 * (n - 1) - 0.8 / n, atol=1e-12)
    assert tables["intervals_viable"]["interval"].tolist() == [2, 4, 9]
