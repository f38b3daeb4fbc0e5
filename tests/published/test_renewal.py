import numpy as np

from vitalaxes.population.mesh import Mesh
from vitalaxes.published.life_histories.renewal import lifetime_births


def test_births_are_those_of_the_fundamental_matrix_and_undefined_where_survivors_grow():
    rng, mesh, count = np.random.default_rng(0), Mesh(-1, 2.2, 23), 37
    slope, sd = rng.uniform(0, 1, count), rng.uniform(0.02, 0.5, count)
    mean = 1 - slope + np.outer(mesh.sizes, slope)
    staying, born, recruits = rng.random((3, 23, count)) * [[[1.7]], [[1]], [[5]]]
    ours, endless = lifetime_births(mesh.sizes, mean, sd, staying, born, recruits), 0
    for i in range(count):
        survival = mesh.normal(mean[:, i], sd[i]) * staying[:, i]
        visits = np.linalg.inv(np.eye(23) - survival)
        expected = [recruits[:, i] @ visits @ born[:, i], recruits[:, i] @ visits @ visits @ born[:, i]]
        if np.abs(np.linalg.eigvals(survival)).max() >= 1:
            expected, endless = [np.nan] * 2, endless + 1
        np.testing.assert_allclose(ours[:, i], expected, rtol=1e-9)
    assert 5 < endless < 30
