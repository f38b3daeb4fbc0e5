import pytest
from examples import population

from vitalaxes.population.environment import Environment
from vitalaxes.population.projection import Run, trajectories


def test_drawn_fates_are_binomial_and_consistent():
    routes = {"ewe": "survival", "daughter": "survival * 0.6 * female", "son": "survival * 0.6 * (1 - female)"}
    cycle = {
        "states": dict.fromkeys(routes, "discrete"),
        "start": {"ewe": 50},
        "constants": {"female": 0.5},
        "transitions": [{"from": "ewe", "to": state, "rate": rate} for state, rate in routes.items()],
    }
    model = population(
        {"rates": {"survival": {"family": "bernoulli"}}, "given": {"survival.intercept": 0}, "life_cycle": cycle}
    )
    (result,) = trajectories(
        model, Environment(demographic=True), Run(1, 20_000, 1, 1), {state: state for state in routes}
    )
    ewes, lambs = result["ewe"][0], result["daughter"][0] + result["son"][0]
    assert (lambs <= ewes).all()
    assert [ewes.mean(), ewes.var(), lambs.mean(), lambs.var()] == pytest.approx([25, 12.5, 15, 10.5], rel=0.04)
