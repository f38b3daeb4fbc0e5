"""Estimated recruitment, projected with set values, against the same model written by hand."""

from dataclasses import replace

import numpy as np
import pytest
from forecast_cases import plants, study_of
from scipy.special import logit

from vitalaxes.inference.fit import fitter_for
from vitalaxes.planning.check import checked_census
from vitalaxes.population.adjoint import derivatives
from vitalaxes.population.effects import Effect
from vitalaxes.population.environment import Environment
from vitalaxes.population.growth import stochastic_growth
from vitalaxes.population.model import Population
from vitalaxes.population.projection import Run, project
from vitalaxes.spec.expression import literal

FLOWERS, ESTABLISHMENT, NOW, LEAST, START = 3.0, 0.1, 0.2, -0.7, 100.0
RUN = Run(1, 2, 300)


@pytest.fixture(scope="module", params=["fast", "plain"])
def model(tmp_path_factory, request):
    study = study_of(plants(lambda _: 54), tmp_path_factory.mktemp("set"), {"projection": {"path": request.param}})
    estimate = fitter_for(study.rate_model(), checked_census(study)[0]).rough().estimate("mean", 1)
    values = {f"{rate}.year_sd": 0 for rate in study.varying} | {"establishment.best_year": 9}
    values |= {"fecundity.intercept": np.log(FLOWERS), "establishment.intercept": np.log(ESTABLISHMENT)}
    values |= {"crowding": NOW, "crowding.least": LEAST, "crowding.full": 99, "establishment.crop": 0.3}

    def with_values(survival, compensation):
        own = {"survival.intercept": logit(survival), "establishment.compensation": compensation}
        return Population.build(study, estimate).with_values(values | own)

    return with_values


def by_hand(survival, compensation, years, more_flowers=1.0):
    numbers = [START]
    for _ in range(years - 1):
        crowding = max(NOW + np.log(more_flowers * numbers[-1] / START), LEAST)
        recruits = more_flowers * numbers[-1] * FLOWERS * ESTABLISHMENT * np.exp(-compensation * crowding)
        numbers.append(survival * numbers[-1] + recruits)
    return np.array(numbers)


def followed(population, start=(START, START), **environment):
    environment = Environment(crowding=True, **environment)
    (chunk,) = next(project(population, environment, RUN, {"n": "plant"}, start=lambda _: np.array([start])))
    return chunk["n"]


@pytest.mark.parametrize(("survival", "compensation"), [(0.8, 1), (0.8, 0.4), (0.72, 0), (0.6, 1), (0.3, 1)])
def test_the_numbers_are_those_of_the_plain_recursion(model, survival, compensation):
    assert followed(model(survival, compensation))[:, 0] == pytest.approx(by_hand(survival, compensation, RUN.years))


def test_it_settles_where_recruits_replace_deaths_and_dies_out_if_they_cannot(model):
    settled = START * np.exp(-NOW) * (FLOWERS * ESTABLISHMENT / 0.2) ** (1 / 0.5)
    assert followed(model(0.8, 0.5))[-1] == pytest.approx(settled)
    assert followed(model(0.3, 1))[-1] == pytest.approx(0, abs=1e-6)
    assert not followed(model(0.8, 1), start=(0.0, 0.0)).any()


def test_recruits_in_proportion_stop_rising_once_the_plots_are_full(model):
    full = model(0.8, 0).with_values({"crowding.full": NOW + np.log(10)})
    assert followed(full)[-1] == pytest.approx(10 * START * FLOWERS * ESTABLISHMENT / 0.2)


def test_an_action_can_set_the_rate_of_recruits_whatever_the_crowding(model):
    fixed = model(0.7, 1).with_effects(Effect("to", literal(0.11), "establishment"))
    assert followed(fixed)[10] == pytest.approx(START * (0.7 + FLOWERS * 0.11) ** 10)


def test_places_share_one_crowding(model):
    parts = followed(model(0.8, 0.6), start=(0.9 * START, 0.1 * START), together=(0, 1))
    assert parts.sum(axis=1) == pytest.approx(by_hand(0.8, 0.6, RUN.years))


@pytest.mark.parametrize("compensation", [0, 0.5, 1])
def test_more_flowers_give_only_the_recruits_that_there_is_room_for(model, compensation):
    population = model(0.65, compensation)
    pollinated = population.with_effects(Effect("times", literal(1.5), "fecundity"))
    assert followed(pollinated)[:, 0] == pytest.approx(by_hand(0.65, compensation, RUN.years, 1.5))
    recruits = FLOWERS * ESTABLISHMENT * np.exp(-compensation * NOW)
    growth = stochastic_growth(pollinated, Environment(), RUN).by_draw
    assert growth == pytest.approx(np.log(0.65 + recruits * 1.5 ** (1 - compensation)))
    means, _ = next(derivatives(population, Environment(), Run(1, 2, 20, 5)))
    assert means["fecundity", "plant"][1] == pytest.approx((1 - compensation) * recruits / (0.65 + recruits))


def test_the_years_crop_reaches_recruits_only_by_its_coefficient_and_no_year_is_far_past_the_best(model):
    population, recruits = model(0.7, 0), FLOWERS * ESTABLISHMENT
    mast = Environment(series={"fecundity.noise": 2.0})
    assert stochastic_growth(population, mast, RUN).by_draw == pytest.approx(np.log(0.7 + recruits * np.exp(0.3 * 2)))
    limited = population.with_values({"establishment.best_year": 0.5})
    flush = replace(mast, series={"establishment.noise": 4.0})
    assert stochastic_growth(limited, flush, RUN).by_draw == pytest.approx(np.log(0.7 + recruits * 1.25 * np.exp(0.5)))


def test_drift_goes_on_as_a_random_walk_only_where_years_count_from_now(model):
    population = model(0.7, 0)
    fitted = population.parameters.fitted_years
    drifting = replace(
        population.parameters, fitted_years=replace(fitted, drift={"survival": 0 * fitted.noise["survival"]})
    )
    population = replace(population, parameters=drifting).with_values({"survival.drift": -0.4})
    for trending in (True, False):
        parts = next(project(population, Environment(trending=trending), Run(1, 2000, 48), {"survival": "survival"}))
        odds = logit(np.vstack([part["survival"] for part in parts])[[11, 47]])
        assert odds.mean(axis=1) == pytest.approx(logit(0.7), abs=0.05)
        assert odds.std(axis=1) == pytest.approx(np.array([0.4, 0.8]) * trending, abs=0.04)
