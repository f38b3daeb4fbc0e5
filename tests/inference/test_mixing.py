import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy.signal import lfilter

from vitalaxes.inference.mixing import mixing


@pytest.mark.parametrize(("chains", "length"), [(2, 10), (2, 11), (3, 20), (4, 101), (2, 1000), (4, 1500)])
def test_the_measures_are_those_of_arviz(chains, length):
    rng = np.random.default_rng(length)
    memories = [-0.8, -0.3, 0.0, 0.0, 0.5, 0.9, 0.999] * 3
    draws = np.array([lfilter([1], [1, -memory], rng.standard_normal((chains, length))) for memory in memories])
    draws[7:14] = np.round(draws[7:14])  # ties
    draws[14:, 0] += 2  # a chain apart
    draws[3] = np.exp(3 * draws[3])
    found = mixing(draws)
    np.testing.assert_allclose(found["rhat"], array_stats.rhat(draws), rtol=1e-10)
    np.testing.assert_allclose(found["ess_bulk"], array_stats.ess(draws, method="bulk"), rtol=1e-8)
    np.testing.assert_allclose(found["ess_tail"], array_stats.ess(draws, method="tail", prob=(0.05, 0.95)), rtol=1e-8)


def test_chains_that_never_move_or_are_undefined_cannot_pass():
    draws = np.random.default_rng(1).standard_normal((4, 2, 500))
    draws[0], draws[1], draws[2, 0, 7] = 0.1, [[1.0], [2.0]], np.nan
    assert (mixing(draws)["rhat"] < 1.01).tolist() == [False, False, False, True]
