import numpy as np
from numba import njit

from vitalaxes import lanes


def test_the_vector_exponential():
    @njit
    def exponentials(values):
        for row in range(len(values)):
            lanes.store(values, row, lanes.exp(lanes.load(values, row)))

    x = np.linspace(-708, 709, 16_000).reshape(-1, lanes.LANES)
    x[0, :4] = [-np.inf, -800, np.inf, np.nan]
    expected = np.exp(x)
    exponentials(x)
    np.testing.assert_allclose(x, expected, rtol=1e-15)


def test_the_vector_logarithm():
    @njit
    def logarithms(values):
        for row in range(len(values)):
            lanes.store(values, row, lanes.log(lanes.load(values, row)))

    x = np.append(np.logspace(-300, 300, 8000), np.linspace(0.5, 2, 8000)).reshape(-1, lanes.LANES)
    x[0, :2] = [1, np.nan]
    expected = np.log(x)
    logarithms(x)
    np.testing.assert_allclose(x, expected, rtol=2e-15)
