import math
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from examples import ANNUAL, SHEEP, SHEEP_YEARS, mesh, population

from vitalaxes.errors import InputError
from vitalaxes.population import environment as environment_module
from vitalaxes.population.environment import Environment, Regime, YearSource
from vitalaxes.population.growth import stochastic_growth
from vitalaxes.population.plain import average_kernel
from vitalaxes.population.projection import Run, trajectories
from vitalaxes.population.weather import Weather
from vitalaxes.rates.parameters import FittedYears

FIRE = {"life_cycle": {"disturbance": {"name": "fire", "since": "since"}}}


def with_years(model, noise, covariates=None):
    years = FittedYears(
        np.array([1999, 2001, 2010]), covariates or {}, {key: np.array([row]) for key, row in noise.items()}
    )
    return replace(model, parameters=replace(model.parameters, fitted_years=years))


def series(model, environment, names, years=4000):
    chunks = [inputs for _, inputs in YearSource(model, environment, names, seed=1).chunks(0, 20, years)]
    return [np.concatenate([chunk[name] for chunk in chunks]) for name in names]


def test_years_in_a_given_order_are_the_hand_multiplied_product():
    noise = {"survival": [1.0, 0.0, -2.0], "growth": [0.05, 9.0, -0.1]}
    model = with_years(
        population(SHEEP, {"given": {"survival.year_sd": 1, "growth.year_sd": 1}}, mesh(points=30)), noise
    )
    a, _, b = (average_kernel(model, {f"{key}.noise": row[i] for key, row in noise.items()}) for i in range(3))
    (ours,) = trajectories(model, Environment(order=(1999, 2010, 2010)), Run(1, 2, 3))
    assert ours["growth"][:, 0].prod() == pytest.approx((b @ b @ a @ model.start()).sum(), rel=1e-12)
    with pytest.raises(InputError, match="2000 was not fitted"):
        list(trajectories(model, Environment(order=(1999, 2000)), Run(1, 2, 3)))


def test_kernel_selection_keeps_a_years_effects_and_covariates_together():
    model = with_years(population(ANNUAL), {"offspring": [1.0, 2.0, 3.0]}, {"rain": np.array([10.0, 20, 30])})
    noise, rain = series(model, Environment("kernel"), ["offspring.noise", "rain"])
    np.testing.assert_array_equal(10 * noise, rain)
    np.testing.assert_allclose(np.unique(noise, return_counts=True)[1] / noise.size, 1 / 3, atol=0.01)


def test_parameter_selection_has_the_given_covariance():
    survival, growth = series(population(SHEEP, SHEEP_YEARS), Environment(), ["survival.noise", "growth.noise"])
    np.testing.assert_allclose(np.cov(survival.ravel(), growth.ravel()), [[0.64, 0.0144], [0.0144, 0.0009]], rtol=0.03)


def test_intervals_of_a_random_regime_are_equally_likely():
    fire, since = series(population(ANNUAL, FIRE), Environment(regime=Regime.uniform(3, 7)), ["fire", "since"])
    lengths, counts = np.unique(since[:-1][fire[1:] == 1] + 1, return_counts=True)
    assert fire[0].all()
    assert lengths.tolist() == [3, 4, 5, 6, 7]
    np.testing.assert_allclose(counts / counts.sum(), 0.2, atol=0.015)


def test_results_do_not_depend_on_how_years_are_chunked(monkeypatch):
    model, environment = (
        population(SHEEP, SHEEP_YEARS, FIRE, mesh(points=20)),
        Environment(regime=Regime.uniform(2, 9)),
    )
    whole = stochastic_growth(model, environment, Run(1, 5, 100, 13)).by_trajectory
    monkeypatch.setattr(environment_module, "TRAJECTORY_YEARS_PER_CHUNK", 15)
    np.testing.assert_allclose(
        stochastic_growth(model, environment, Run(1, 5, 100, 13)).by_trajectory, whole, rtol=1e-12
    )


def test_memory_does_not_grow_with_years():
    def peak(years):
        tracemalloc.start()
        stochastic_growth(population(ANNUAL), Environment(), Run(1, 16, years))
        largest = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return largest

    peak(10)
    assert peak(100_000) < 1.1 * peak(5_000)


def test_a_covariate_with_no_values_is_an_error():
    model = population(ANNUAL, {"rates": {"offspring": {"terms": ["rain"]}}, "given": {"offspring.rain": 1}})
    with pytest.raises(InputError, match="no values for 'rain'"):
        stochastic_growth(model, Environment(), Run(1, 2, 5))


@pytest.mark.parametrize(("median", "shape"), [(3, 64), (15, 64), (7.3, 200), (12, 8), (20, 2)])
def test_weibull_intervals_are_those_between_the_years_of_fires_in_continuous_time(median, shape):
    scale = median / np.log(2) ** (1 / shape)
    fires = np.cumsum(scale * np.random.default_rng(1).weibull(shape, 1_000_000))
    intervals = np.diff(np.unique(np.floor(fires)))
    unburnt = np.cumprod(1 - np.array(Regime.weibull(median, shape, 85).hazard))
    assert unburnt == pytest.approx([np.mean(intervals > years) for years in range(1, 86)], abs=0.003)
    assert 1 + unburnt.sum() == pytest.approx(scale * math.gamma(1 + 1 / shape), rel=0.002)


def test_forecast_weather_is_met_in_order_and_past_weather_at_random():
    rain = {"rates": {"offspring": {"terms": ["rain"]}}, "given": {"offspring.rain": 1, "offspring.year_sd": None}}
    annual, weather = population(ANNUAL, rain), Weather({"rain": np.array([1.0, 2, 6])})
    in_order = stochastic_growth(annual, Environment(weather=(replace(weather, in_order=True),)), Run(1, 2, 2))
    assert in_order.by_draw[0] == pytest.approx(1.55)
    at_random = stochastic_growth(annual, Environment(weather=(weather,)), Run(1, 64, 400))
    assert at_random.by_draw[0] == pytest.approx(3.05, abs=0.05)
