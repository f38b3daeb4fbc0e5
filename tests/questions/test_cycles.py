import numpy as np
import pytest
from examples import study

from vitalaxes.jobs.cases import run_cases
from vitalaxes.questions.cycles.computation import dynamics
from vitalaxes.questions.cycles.wavelets import loess_smoother, mean_spectrum, wavelet_table
from vitalaxes.spec.config import Runs

# Ricker's map, N exp(r (1 - N / 1000)) with r = 1.55 + 0.1 x time: it cycles beyond r = 2, and doubles again at 2.526.
RICKER = {
    "rates": {"luck": {"family": "poisson"}},
    "year_effects": {"axes": {"quality": {"rates": ["luck"]}}},
    "given": {"luck.intercept": 0, "luck.loading.quality": 0.02},
    "life_cycle": {
        "states": {"adult": "discrete"},
        "start": {"adult": 700},
        "constants": {"time": 0},
        "density": {"room": "exp((1.55 + 0.1 * time) * (1 - adult / 1000))"},
        "transitions": [{"from": "adult", "to": "adult", "rate": "luck * room", "offspring": True}],
    },
    "analyses": {"dynamics": {"trend": "time", "span": [0, 10], "shown": [0]}},
}


@pytest.fixture(scope="module")
def ricker():
    return run_cases(study(RICKER), "dynamics", dynamics, {}, Runs(point_trajectories=400, years=5000, burn_in=500), 1)


def test_rickers_bifurcations(ricker):
    steady = ricker["dynamics_steady"]
    assert steady.groupby("trend")["period"].first().tolist() == [1] * 5 + [2] * 5 + [4]
    np.testing.assert_allclose(steady.groupby("trend")["number"].mean(), 1000, rtol=1e-6)
    assert ricker["dynamics_bifurcation"]["first_cycle"].item() == 5


def test_variation_under_rising_noise_follows_the_linearised_model(ricker):
    ramp = ricker["dynamics_variance"].query("trend == 0 and sd_multiple > 0.5").groupby("demographic")
    expected = ramp.get_group(False)["sd_multiple"] * 0.02 / np.sqrt(1 - 0.55**2)
    assert (ramp.get_group(False)["cv"] / expected).mean() == pytest.approx(1, abs=0.03)
    assert ramp.get_group(True)["cv"].iloc[0] > ramp.get_group(False)["cv"].iloc[0]


@pytest.mark.parametrize("period", [3, 5.5])
def test_the_wavelet_finds_a_known_period_under_a_trend(period):
    rng, years = np.random.default_rng(1), np.arange(40)
    table = wavelet_table(years, np.sin(2 * np.pi * years / period) + 0.01 * years**2 + rng.normal(0, 0.3, 40), rng)
    peak = table.loc[table["mean_power"].idxmax()]
    assert peak["period"] == pytest.approx(period, rel=0.06)
    assert peak["mean_p_value"] < 0.01
    # The cone of influence reaches 1.37 periods in from each end.
    assert table[table["period"] == 4]["near_edge"].sum() == 2 * 6


def test_white_noise_is_significant_one_time_in_twenty():
    rng = np.random.default_rng(1)
    shares = [(wavelet_table(np.arange(20), rng.normal(size=20), rng)["p_value"] < 0.05).mean() for _ in range(60)]
    assert np.mean(shares) == pytest.approx(0.05, abs=0.02)


def test_equal_amplitudes_have_equal_power_and_loess_keeps_a_parabola():
    years = np.arange(5000)
    power = mean_spectrum(np.sin(2 * np.pi * years / 4) + np.sin(2 * np.pi * years / 16)).set_index("period")["power"]
    assert power[4] == pytest.approx(power[16], rel=0.02)
    assert power[8] < power[4] / 100
    np.testing.assert_allclose(loess_smoother(30) @ years[:30] ** 2, years[:30] ** 2, atol=1e-8)
