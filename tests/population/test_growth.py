from dataclasses import replace

import numpy as np
import pytest
from examples import ANNUAL, BURNED, SHEEP, SHEEP_YEARS, mesh, population

from vitalaxes.population.environment import Environment, Regime
from vitalaxes.population.growth import LogGrowth, growth_to_precision, stochastic_growth
from vitalaxes.population.projection import Run
from vitalaxes.spec.config import Config


@pytest.mark.parametrize("years", [50, 5000])
def test_growth_and_its_monte_carlo_error_match_the_closed_form(years):
    summary = stochastic_growth(population(ANNUAL), Environment(), Run(1, 200, years)).summary()
    assert summary["mc_error"] == pytest.approx(0.5 / np.sqrt(200 * years), rel=0.15)
    assert summary["log_growth"] == pytest.approx(0.05, abs=3.5 * summary["mc_error"])


@pytest.mark.parametrize("spread", [0.3, 0.05, 0.002])
def test_years_stop_where_noise_widens_the_interval_by_the_stated_share(spread):
    """Yearly log growth has an SD of 0.5, so the noise of a draw is known."""
    true = np.random.default_rng(1).normal(0, spread, 400)
    one = population(ANNUAL)
    model = replace(one, parameters=one.parameters.take([0] * 400)).with_values({"offspring.intercept": true})
    run = Run(1, 16, 2000)
    noise = np.std(growth_to_precision(model, Environment(), run, 0.01).by_draw - true)
    stated, fewest, most = spread * np.sqrt(1.01**2 - 1), 0.5 / np.sqrt(16 * 40), 0.5 / np.sqrt(16 * 2000)
    assert noise == pytest.approx(np.clip(stated, most, fewest), rel=0.25)


def test_years_that_a_config_sets_are_all_run():
    assert Config().counts.projection.widening == 0.01
    assert Config(counts={"projection": {"years": 5000}}).counts.projection.widening == 0
    assert Config(counts={"projection": {"years": 5000, "widening": 0.02}}).counts.projection.widening == 0.02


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


def test_scenarios_share_their_random_years():
    model, run = population(SHEEP, SHEEP_YEARS, mesh(points=25)), Run(1, 30, 50)
    base = stochastic_growth(model, Environment(), run).by_trajectory
    better = stochastic_growth(model.with_values({"breeding.intercept": -7.22}), Environment(), run).by_trajectory
    assert (better > base).all()
    assert (better - base).max() < base.std() / 10
