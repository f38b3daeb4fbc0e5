"""Elasticities, lifespans and extinction risk, each against a plain calculation."""

from dataclasses import replace

import numpy as np
import pytest
from examples import ANNUAL, SHEEP, SHEEP_YEARS, mesh, population, study
from scipy.special import expit
from scipy.stats import norm

from vitalaxes import api
from vitalaxes.analysis.fitted_years import yearly_curves, yearly_growth
from vitalaxes.analysis.growth import stochastic_growth
from vitalaxes.analysis.lifespans import Lives, lives_of
from vitalaxes.analysis.matrices.life_history import LifeHistory
from vitalaxes.analysis.sensitivity import perturb
from vitalaxes.population.environment import Environment, Regime
from vitalaxes.population.projection import Run
from vitalaxes.rates.parameters import FittedYears
from vitalaxes.spec.derivative import differentiate
from vitalaxes.spec.expression import evaluate, parse


@pytest.mark.parametrize(
    "text",
    [
        "x * (1 - x) / (2 + x)",
        "x^3 + 2^x",
        "min(x, 1) * max(x^2, 0.1)",
        "exp(x) * log(x) + log10(x)",
        "sqrt(x) * abs(-x) * logistic(x) * (x > 0)",
    ],
)
def test_derivatives(text):
    above, below = (evaluate(parse(text), {"x": 0.7 + step}) for step in (1e-6, -1e-6))
    assert evaluate(differentiate(parse(text), "x"), {"x": 0.7}) == pytest.approx((above - below) / 2e-6)


def with_factors(correct):
    """The sheep, with a constant that scales survival, and one that scales it at one size only."""
    steps = [
        dict(step, rate=f"{step['rate']} * factor * (1 + local * (2.95 < size < 3.02))")
        for step in SHEEP["life_cycle"]["transitions"]
    ]
    cycle = {"life_cycle": {"transitions": steps, "constants": {"factor": 1, "local": 0}}}
    return population(SHEEP, SHEEP_YEARS, mesh(points=30, correct_eviction=correct), cycle)


@pytest.mark.parametrize("correct", [True, False])
def test_analytic_sensitivities_match_finite_differences(correct):
    sheep, run = with_factors(correct), Run(1, 4, 400, 25)
    effects = {rate: values.mean(axis=2) for (rate, _), values in perturb(sheep, Environment(), run, 0)[0].items()}

    def slope(changes):
        values = sheep.parameters
        sides = [
            sheep.with_values({key: values[key] + sign * step for key, step in changes.items()}) for sign in (1, -1)
        ]
        above, below = (stochastic_growth(side, Environment(), run).by_draw[0] for side in sides)
        return (above - below) / 2e-5

    assert effects["survival"][1].sum() == pytest.approx(slope({"factor": 1e-5}), rel=1e-4)
    assert effects["survival"][1][(sheep.mesh.sizes > 2.95) & (sheep.mesh.sizes < 3.02)].sum() == pytest.approx(
        slope({"local": 1e-5}), rel=0.02
    )
    for rate in ("growth", "lamb_size"):
        assert effects[rate][0].sum() == pytest.approx(slope({f"{rate}.intercept": 1e-5}), rel=0.02)
    chance = expit(1.93)
    assert effects["recruitment"][0].sum() * chance * (1 - chance) == pytest.approx(
        slope({"recruitment.intercept": 1e-5}), rel=0.02
    )


def test_an_annuals_elasticity_to_the_mean_and_sd_have_closed_forms():
    """With a lognormal rate x, the elasticity to the mean is E[x] E[1 / x] = exp(SD^2)."""
    (effects,) = perturb(population(ANNUAL), Environment(), Run(1, 64, 500, 1), 0)[0].values()
    assert effects.mean(axis=2)[1:, 0] == pytest.approx([1, np.exp(0.25), 1 - np.exp(0.25)], abs=0.01)


def test_lifespans_match_individuals_that_each_meet_random_years():
    sheep = population(SHEEP, SHEEP_YEARS, mesh(limits=[1.2, 4.0], points=60, correct_eviction=True))
    # The years behind the mean kernel are a sample too, so several are averaged.
    lives = [lives_of(sheep, Environment(), ["breeding"], seed, 0)[0] for seed in range(4)]
    rng, count = np.random.default_rng(1), 100_000
    size = rng.choice(sheep.mesh.sizes, count, p=lives[0].history.cohort)
    alive, span, first_bred, last_size = (
        np.ones(count, dtype=bool),
        np.zeros(count),
        np.full(count, np.nan),
        size.copy(),
    )
    for age in range(150):
        span, last_size = span + alive, np.where(alive, size, last_size)
        good, other = rng.normal(size=(2, count))
        alive &= rng.random(count) < expit(-9.65 + 3.77 * size + 0.8 * good)
        bred = alive & (rng.random(count) < expit(-7.23 + 2.6 * size + rng.normal(0, 0.4, count)))
        first_bred[bred & np.isnan(first_bred)] = age
        size = rng.normal(1.41 + 0.557 * size + 0.03 * (0.6 * good + 0.8 * other), 0.0799)
    simulated = [span.mean(), span.var(), np.isfinite(first_bred).mean(), np.nanmean(first_bred), last_size.mean()]
    keys = ["lifespan", "lifespan_variance", "chance_of_breeding", "age_at_first_breeding", "size_at_death"]
    assert [np.mean([getattr(own, key) for own in lives]) for key in keys] == pytest.approx(simulated, rel=0.06)


def test_lives_by_birth_size_have_closed_forms():
    """Two kinds of newborn that never change, so each lifespan is geometric."""
    survival, breeding, young = np.array([0.5, 0.8]), np.array([0.1, 0.3]), np.array([0.2, 0.6])
    history = LifeHistory(np.diag(survival), np.outer([0.25, 0.75], young))
    table = Lives(history, breeding, np.diag(survival * (1 - breeding)), np.array([1.0, 2.0])).by_birth_size([3])
    expected = {
        "lifespan": 1 / (1 - survival),
        "lifespan_variance": survival / (1 - survival) ** 2,
        "chance_of_breeding": breeding / (1 - survival * (1 - breeding)),
        "survivorship": survival**3,
        "fecundity": young,
    }
    for measure, values in expected.items():
        rows = table[table["measure"] == measure]
        assert rows[["size", "share", "value"]].to_numpy() == pytest.approx(np.c_[[1, 2], [0.25, 0.75], values])


def test_each_fitted_year_keeps_its_own_rates_and_growth():
    annual, effects = population(ANNUAL), np.array([0.3, -0.2, 0.0])
    years = FittedYears(np.array([1999, 2001, 2010]), {}, {"offspring": effects[None]})
    annual = replace(annual, parameters=replace(annual.parameters, fitted_years=years))
    expected = np.exp(annual.parameters["offspring.intercept"] + effects)
    assert yearly_growth(annual, np.array([7.0])).to_numpy() == pytest.approx(np.c_[years.years, expected])
    assert yearly_curves(annual).groupby("year")["value"].mean().to_numpy() == pytest.approx(expected)


def test_one_immortal_draw_does_not_sink_the_others():
    from vitalaxes.analysis.cases import Setting
    from vitalaxes.analysis.lifespans import life_history
    from vitalaxes.spec.analyses import Case, LifeHistory

    steps = [
        {"from": "adult", "to": "adult", "rate": "kept"},
        {"from": "adult", "to": "adult", "rate": "offspring", "offspring": True},
    ]
    adults = population(ANNUAL, {"life_cycle": {"transitions": steps, "constants": {"kept": 0.5}}})
    setting = Setting(adults.with_values({"kept": [0.5, 0.5, 0.5, 1.0]}), Environment(), Run(1, 2, 10), Case())
    row = life_history(setting, LifeHistory())["life_history"].set_index("quantity").loc["lifespan"]
    assert row[["median", "upper_95", "share_undefined", "reason"]].tolist() == [
        2,
        np.inf,
        0.25,
        "no one dies in stage adult",
    ]


def test_the_risk_of_a_random_walk_is_that_of_first_passage():
    spec = study(ANNUAL, {"analyses": {"viability": {"numbers": [100, 1000], "threshold": 10, "years": 40}}})
    tables = api.project(spec, analysis="viability", counts={"viability": {"point_trajectories": 20_000}})
    distance = np.log([10, 100]) + 0.5826 * 0.5  # with Siegmund's allowance for yearly steps
    drift, spread = 0.05 * 40, 0.5 * np.sqrt(40)
    expected = norm.cdf((-distance - drift) / spread) + np.exp(-0.4 * distance) * norm.cdf((drift - distance) / spread)
    assert tables["viability"]["risk"].tolist() == pytest.approx(expected, abs=0.012)
    over_time = tables["viability_over_time"]["risk"]
    assert (over_time.is_monotonic_increasing, over_time.iloc[-1]) == (True, tables["viability"]["risk"][0])


@pytest.mark.parametrize("shape", [2, 64])
def test_weibull_intervals_have_their_distribution(shape):
    unburnt = np.cumprod(1 - np.array(Regime.weibull(12, shape, 85).hazard))
    assert unburnt == pytest.approx(0.5 ** ((np.arange(1, 86) / 12) ** shape))


def test_forecast_weather_is_met_in_order_and_past_weather_at_random():
    rain = {"rates": {"offspring": {"terms": ["rain"]}}, "given": {"offspring.rain": 1, "offspring.year_sd": None}}
    annual, weather = population(ANNUAL, rain), Environment(weather={"rain": np.array([1.0, 2, 6])})
    in_order = stochastic_growth(annual, replace(weather, weather_in_order=True), Run(1, 2, 2))
    assert in_order.by_draw[0] == pytest.approx(1.55)
    assert stochastic_growth(annual, weather, Run(1, 64, 400)).by_draw[0] == pytest.approx(3.05, abs=0.05)


def test_shifting_the_axis_shifts_an_annuals_log_growth_by_its_loading():
    axis = {"year_effects": {"structure": "factor", "axes": {"quality": {"rates": ["offspring"]}}}}
    spec = study(ANNUAL, axis, {"given": {"offspring.loading.quality": 0.3}, "analyses": {"axis_shift": {}}})
    rows = api.project(spec, analysis="axis_shift")["axis_shift"].query("part == 'mean'")
    assert rows["change_median"].tolist() == pytest.approx(0.3 * rows["value"])
