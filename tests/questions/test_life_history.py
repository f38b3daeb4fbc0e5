from dataclasses import replace

import numpy as np
import pytest
from examples import ANNUAL, SHEEP, SHEEP_YEARS, mesh, population
from scipy.special import expit

from vitalaxes.matrices.life_history import LifeHistory
from vitalaxes.population.environment import Environment
from vitalaxes.population.projection import Run
from vitalaxes.questions.life_history.fitted_years import yearly_curves, yearly_growth
from vitalaxes.questions.life_history.lives import Lives, lives_of
from vitalaxes.rates.parameters import FittedYears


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
    from vitalaxes.jobs.cases import Setting
    from vitalaxes.questions.life_history.computation import life_history
    from vitalaxes.questions.life_history.keys import LifeHistory
    from vitalaxes.spec.analyses import Case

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
