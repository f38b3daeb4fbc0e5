import numpy as np
import pytest
from examples import ANNUAL, SHEEP, SHEEP_YEARS, mesh, population, study

from vitalaxes.analysis import disturbance
from vitalaxes.analysis.cases import run_cases
from vitalaxes.analysis.growth import LogGrowth, stochastic_growth
from vitalaxes.population.environment import Environment, Regime
from vitalaxes.population.plain import average_kernel
from vitalaxes.population.projection import Run
from vitalaxes.spec.config import Runs

# Log growth is 0.5 - 0.1 x years since fire, and a fire kills all but exp(-0.8).
BURNED = {
    "rates": {"offspring": {"terms": ["since"]}},
    "given": {"offspring.intercept": 0.5, "offspring.since": -0.1, "offspring.year_sd": 0.0},
    "life_cycle": {
        "disturbance": {"name": "fire", "since": "since"},
        "transitions": [{"from": "adult", "to": "adult", "rate": "offspring * exp(-0.8 * fire)"}],
    },
}


def analyse(name, spec, *layers):
    runs = Runs(point_trajectories=64, years=1003, burn_in=7)
    return run_cases(study(*layers, {"analyses": {name: spec}}), name, getattr(disturbance, name), {}, runs, seed=1)


@pytest.mark.parametrize("years", [50, 5000])
def test_growth_and_its_monte_carlo_error_match_the_closed_form(years):
    summary = stochastic_growth(population(ANNUAL), Environment(), Run(1, 200, years)).summary()
    assert summary["mc_error"] == pytest.approx(0.5 / np.sqrt(200 * years), rel=0.15)
    assert summary["log_growth"] == pytest.approx(0.05, abs=3.5 * summary["mc_error"])


def test_an_axis_can_be_shifted_and_scaled():
    axis = {
        "year_effects": {"structure": "factor", "axes": {"quality": {"rates": ["offspring"]}}},
        "given": {"offspring.loading.quality": 0.3, "offspring.year_sd": None},
    }
    model = population(ANNUAL, axis).with_values({"quality.mean": 2.0, "quality.sd": 0.0})
    assert stochastic_growth(model, Environment(), Run(1, 2, 10)).by_draw == pytest.approx(0.05 + 0.6)


def test_the_error_of_a_posterior_median_is_calibrated():
    rng = np.random.default_rng(0)
    summaries = [LogGrowth(rng.normal(0.5, 1, (400, 1)) + np.zeros(2)).summary() for _ in range(300)]
    for value, error in (("log_growth", "mc_error"), ("persistence", "persistence_mc_error")):
        assert np.mean([s[error] for s in summaries]) == pytest.approx(np.std([s[value] for s in summaries]), rel=0.15)
    assert np.mean([s["persistence"] for s in summaries]) == pytest.approx(0.6915, abs=0.01)


def test_certain_extinction_is_minus_infinity():
    lethal = {"life_cycle": {"transitions": [{"from": "adult", "to": "adult", "rate": "offspring * (1 - fire)"}]}}
    summary = stochastic_growth(
        population(ANNUAL, BURNED, lethal), Environment(regime=Regime.uniform(3, 3)), Run(1, 4, 20)
    ).summary()
    assert summary["log_growth"] == summary["upper_95"] == -np.inf


def test_constant_intervals_count_whole_cycles_only():
    tables = analyse("intervals", {"span": [1, 14]}, ANNUAL, BURNED)
    n = np.arange(1, 15)
    np.testing.assert_allclose(tables["intervals"]["log_growth"], 0.5 - 0.05 * (n - 1) - 0.8 / n, atol=1e-12)
    assert tables["intervals_viable"]["interval"].tolist() == [2, 4, 9]


def test_the_perturbation_finds_the_factor_at_which_growth_stops():
    spec = {"parameter": "offspring.since", "factors": [1, 0, 0.5], "regimes": [[15, 30], [3, 4]]}
    threshold = analyse("perturbation", spec, ANNUAL, BURNED)["perturbation_threshold"]
    n = np.arange(15, 31)
    assert threshold["factor"][0] == pytest.approx((0.5 * n - 0.8).mean() / (0.05 * n * (n - 1)).mean(), abs=0.005)
    assert np.isnan(threshold["factor"][1])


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


def test_scenarios_share_their_random_years():
    model, run = population(SHEEP, SHEEP_YEARS, mesh(points=25)), Run(1, 30, 50)
    base = stochastic_growth(model, Environment(), run).by_trajectory
    better = stochastic_growth(model.with_values({"breeding.intercept": -7.22}), Environment(), run).by_trajectory
    assert (better > base).all()
    assert (better - base).max() < base.std() / 10
