"""Autocorrelation, trend and catastrophes, against closed forms."""

import numpy as np
import pytest
from examples import ANNUAL, PERENNIAL, QUICK, SEED, SHEEP, analyse, mesh, population, short_chains, study
from scipy.stats import norm

from vitalaxes import api
from vitalaxes.errors import InputError
from vitalaxes.inference.joint.autocorrelation import draw_axis
from vitalaxes.population.environment import Environment, YearSource
from vitalaxes.population.growth import stochastic_growth
from vitalaxes.population.projection import Run

ON_AN_AXIS = {
    "year_effects": {"structure": "factor", "axes": {"quality": {"rates": ["offspring"]}}},
    "given": {"offspring.year_sd": None, "offspring.loading.quality": 0.3},
}


def axis(**keys):
    return {"year_effects": {"axes": {"quality": keys}}}


def catastrophe(chance, **change):
    return {"projection": {"catastrophes": {"flood": {"chance": chance, "change": change}}}}


@pytest.mark.parametrize("rho", [-0.5, 0.8])
def test_an_axis_keeps_its_variance_and_its_memory_across_chunks(rho):
    model = population(ANNUAL, ON_AN_AXIS, axis(autocorrelation=rho))
    chunks = list(YearSource(model, Environment(), ["quality.noise"], 1).chunks(0, 16_000, 6))
    years = np.vstack([inputs["quality.noise"] for _, inputs in chunks])
    assert len(chunks) == 3
    assert np.cov(years) == pytest.approx(rho ** np.abs(np.subtract.outer(range(6), range(6))), abs=0.04)


def test_runs_of_bad_years_and_a_trend_give_the_fan_of_their_sum():
    asked = {"analyses": {"viability": {"numbers": [1000], "years": 20}}}
    spec = study(ANNUAL, ON_AN_AXIS, axis(autocorrelation=0.6, trend=-0.03), asked)
    tables = api.project(spec, analysis="viability", counts={"viability": {"point_trajectories": 20_000}})
    mean = np.log(1000) + 0.05 * 20 - 0.3 * 0.03 * 20 * 21 / 2
    sd = 0.3 * np.sqrt(np.sum(0.6 ** np.abs(np.subtract.outer(range(20), range(20)))))
    found = np.log(tables["viability_fan"].iloc[-1][["lower_50", "median", "upper_50"]].to_numpy(float))
    assert found == pytest.approx(norm.ppf([0.25, 0.5, 0.75], mean, sd), abs=0.09)
    assert tables["viability"]["assumes"][0].count(" in quality") == 2


def test_a_driver_that_is_called_trend_stays_a_driver():
    driven = {
        "given": {"quality.trend": 1.0, "offspring.loading.quality": 1e-9},
        "life_cycle": {"constants": {"trend": 0}},
    }
    model = population(ANNUAL, ON_AN_AXIS, axis(drivers=["trend"]), driven)
    assert model.inputs({}) == ["quality.noise"]
    with pytest.raises(InputError, match="is also one of its drivers"):
        study(ANNUAL, ON_AN_AXIS, axis(drivers=["trend"], trend=0.1), driven)


def test_the_long_run_leaves_the_trend_out_and_says_so():
    (row,) = analyse("growth", {}, ANNUAL, ON_AN_AXIS, axis(trend=-0.5))["growth"].itertuples()
    assert (row.log_growth, row.leaves_out_trend) == (pytest.approx(0.05, abs=0.005), True)


@pytest.mark.parametrize(
    ("change", "log_loss"),
    [
        ({"remove_share": 0.75}, np.log(0.25)),
        ({"rate": "offspring", "times": [0, 1]}, -1.0),
        ({"axis": "quality", "plus": -5}, -1.5),
    ],
)
def test_a_catastrophe_costs_its_chance_times_its_log_loss(change, log_loss):
    calm = {"compare": [{"values": {"flood.chance": 0}}]}
    growth = analyse("growth", calm, ANNUAL, ON_AN_AXIS, catastrophe(0.1, **change))["growth"]["log_growth"]
    assert growth[0] - growth[1] == pytest.approx(0.1 * log_loss, rel=0.06)


def test_a_catastrophe_that_kills_a_share_leaves_the_elasticities_as_they_were():
    asked = {"analyses": {"sensitivity": {}}}, mesh(points=30)
    calm, struck = (
        api.project(study(SHEEP, *asked, layer), analysis="sensitivity", scale="smoke")["sensitivity_totals"]
        for layer in ({}, catastrophe(0.3, remove_share=0.5))
    )
    assert struck["mean"].tolist() == pytest.approx(calm["mean"].tolist(), abs=1e-9)


def test_the_axis_is_drawn_from_its_normal_posterior_across_a_gap():
    years, share, rho, scores = np.array([0, 1, 2, 5, 6]), 0.6, -0.7, np.array([0.5, -1, 0.2, 1.2, 0.9])
    prior = rho ** np.abs(np.subtract.outer(years, years))
    covariance = np.linalg.inv(np.linalg.inv(prior) + np.eye(5) * share / (1 - share))
    same = np.ones(40_000)
    drawn = draw_axis(np.outer(same, scores), share * same, rho * same, np.diff(years), np.random.default_rng(1))
    assert drawn.mean(axis=0) == pytest.approx(covariance @ scores / (1 - share), abs=0.012)
    assert np.cov(drawn.T) == pytest.approx(covariance, abs=0.01)


def test_a_known_autocorrelation_is_recovered_from_simulated_records(tmp_path):
    rng, quality = np.random.default_rng(4), np.zeros(80)
    for year in range(80):
        quality[year] = 0.7 * quality[year - 1] + np.sqrt(0.51) * rng.normal()
    counts = [rng.poisson(200 * np.exp(0.4 * quality + rng.normal(0, 0.1, 80))) for _ in "abc"]
    rows = np.column_stack([1900 + np.arange(80), *counts])
    np.savetxt(tmp_path / "counts.csv", rows, "%d", ",", header="year,a,b,c", comments="")
    rates = {key: {"family": "poisson", "response": key} for key in "abc"}
    data = {"tables": {"counts": {"file": str(tmp_path / "counts.csv")}}, "simulated": True}
    with short_chains():
        tree = api.fit(
            study({"data": data, "rates": rates}, axis(autocorrelation="estimated")), counts=QUICK, seed=SEED
        )
    rho, axes = (tree["posterior"][key] for key in ("quality.autocorrelation", "axis_value"))
    assert float(rho.mean()) == pytest.approx(np.corrcoef(quality[1:], quality[:-1])[0, 1], abs=0.06)
    assert 0.05 < float(rho.std()) < 0.12
    assert np.corrcoef(axes.mean(("chain", "draw"))[0], quality)[0, 1] > 0.97
    assert "quality.autocorrelation" in set(api.describe(tree)["parameters"]["parameter"])


def test_what_is_assumed_of_the_future_needs_no_new_fit():
    assert study(PERENNIAL, axis(autocorrelation=0.5, trend=-0.1)).rate_model() == study(PERENNIAL).rate_model()


@pytest.mark.parametrize(
    ("layers", "message"),
    [
        ((ANNUAL, axis(autocorrelation=0.5)), "need an axis that rates load on"),
        ((ANNUAL, ON_AN_AXIS, axis(autocorrelation="estimated")), "otherwise give a number"),
        (
            (ANNUAL, ON_AN_AXIS, {"analyses": {"growth": {"compare": [{"values": {"quality.trend": 1}}]}}}),
            "no long run",
        ),
        ((ANNUAL, catastrophe(0.1, remove=5)), "takes 'remove_share'"),
        ((ANNUAL, catastrophe(0.1, remove_share=50)), "write 0.2 for 20%"),
    ],
)
def test_what_cannot_be_projected_is_refused(layers, message):
    with pytest.raises(InputError, match=message):
        study(*layers)


def test_a_trend_goes_on_when_an_action_calms_the_years():
    asked = {"numbers": [100], "years": 20, "options": {"calm": {"change": {"axis": "quality", "times": 0}}}}
    table = analyse("actions", asked | {"goal": {"growth": 1}}, ANNUAL, ON_AN_AXIS, axis(trend=-0.1))
    assert table["actions"]["log_growth"][1] == pytest.approx(0.05 - 0.3 * 0.1 * 21 / 2)
    assert table["goal"]["leaves_out_trend"].all()


def test_a_catastrophe_can_strike_in_each_year_between_censuses():
    spaced = {"data": {"tables": {"unused": {"file": "unused.csv", "every": 5}}}}
    model = population(ANNUAL, spaced, {"given": {"offspring.year_sd": None}}, catastrophe(0.2, remove_share=0.5))
    growth = stochastic_growth(model, Environment(), Run(1, 64, 500)).by_draw[0]
    assert growth == pytest.approx(0.05 / 5 + 0.2 * np.log(0.5), abs=0.003)


def test_a_catastrophe_that_could_reach_no_one_is_refused():
    with pytest.raises(InputError, match="flood: the size 10 is outside"):
        population(SHEEP, catastrophe(0.1, remove_share=0.9, above=10))
    with pytest.raises(InputError, match="does not use 'spare'"):
        study(SHEEP, {"life_cycle": {"constants": {"spare": 1}}}, catastrophe(0.1, rate="spare", times=0))
