import numpy as np
from examples import SHEEP, analyse, mesh, population

from vitalaxes.population.plain import average_kernel


def test_recovery_is_timed_by_the_census_after_each_year():
    layers = SHEEP, mesh(points=20), {"life_cycle": {"disturbance": {"name": "cull", "since": "since"}}}
    table = analyse("recovery", {"years": 4, "state": "ewe", "scenarios": {"breeding.intercept": [-7.0]}}, *layers)[
        "recovery"
    ]
    model = population(*layers).with_values({"breeding.intercept": -7.0})
    numbers = np.array([np.linalg.matrix_power(average_kernel(model), t) @ model.start() for t in range(1, 5)])
    means = table.pivot(index="years_since", columns="measure", values="mean")
    np.testing.assert_allclose(means["mean_size"], numbers @ model.mesh.sizes / numbers.sum(axis=1))
    np.testing.assert_allclose(means["growth_rate"][1:], np.diff(np.log(numbers.sum(axis=1))))
