"""Extinction risk, and the census that it starts from, each against a plain calculation."""

from dataclasses import replace

import numpy as np
import pytest
from examples import ANNUAL, PERENNIAL, QUICK, SEED, perennial_records, short_chains, study
from plants import census, plant_study
from scipy.stats import norm

from vitalaxes import api
from vitalaxes.jobs.cases import prepare_case
from vitalaxes.planning.in_memory import as_if_read
from vitalaxes.questions.viability.answer import answer
from vitalaxes.questions.viability.computation import viability
from vitalaxes.spec.analyses import Case
from vitalaxes.spec.config import Runs


def test_the_risk_of_a_random_walk_is_that_of_first_passage():
    spec = study(ANNUAL, {"analyses": {"viability": {"numbers": [100, 1000], "threshold": 10, "years": 40}}})
    tables = api.project(spec, analysis="viability", counts={"viability": {"point_trajectories": 20_000}})
    distance = np.log([10, 100]) + 0.5826 * 0.5  # with Siegmund's allowance for yearly steps
    drift, spread = 0.05 * 40, 0.5 * np.sqrt(40)
    expected = norm.cdf((-distance - drift) / spread) + np.exp(-0.4 * distance) * norm.cdf((drift - distance) / spread)
    assert tables["viability"]["risk"].tolist() == pytest.approx(expected, abs=0.012)
    over_time = tables["viability_over_time"]["risk"]
    assert (over_time.is_monotonic_increasing, over_time.iloc[-1]) == (True, tables["viability"]["risk"][0])


def said(tables):
    found = answer({key: as_if_read(own) for key, own in tables.items()})
    return " ".join(found.answers + [f"{own.finding} {own.advice}" for own in found.cautions])


def test_with_no_uncertainty_the_interval_closes_on_the_risk():
    spec = study(ANNUAL, {"analyses": {"viability": {"numbers": [100], "threshold": 1, "years": 25}}})
    point = api.project(spec, analysis="viability", counts={"viability": {"point_trajectories": 100_000}})["viability"]
    setting, _ = prepare_case(spec, Case(), None, Runs(point_trajectories=1000, burn_in=0), 1)
    setting.population, setting.run = setting.population.repeated(200), replace(setting.run, trajectories=16)
    row = viability(setting, spec.analyses.viability)["viability"].iloc[0]
    assert 0.01 < point["risk"][0] < 0.03
    assert row[["lower_95", "risk", "upper_95"]].tolist() == pytest.approx([point["risk"][0]] * 3, abs=0.006)


def test_the_time_to_extinction_of_a_cohort_is_that_of_its_last_survivor():
    cycle = {"transitions": [{"from": "adult", "to": "adult", "rate": 0.8}]}
    asked = {"numbers": [30], "chance_fates": True, "years": 40, "acceptable_risk": 0.1}
    spec = study(ANNUAL, {"life_cycle": cycle, "analyses": {"viability": asked}})
    tables = api.project(spec, analysis="viability", counts={"viability": {"point_trajectories": 20_000}})
    exact = (1 - 0.8 ** np.arange(1, 41)) ** 30
    assert tables["viability_over_time"]["risk"].tolist() == pytest.approx(exact, abs=0.012)
    first, half = (np.argmax(exact > level) + 1 for level in (0.1, 0.5))
    assert "dying out from 30 within 40 years, with the chance fates" in said(tables)
    assert f"passes 10% in year {first}, and one half in year {half}" in said(tables)


def test_a_seed_bank_can_be_left_out_of_the_total_and_the_ceiling():
    steps = [("adult", "seed", 20), ("seed", "adult", 0.1)]
    cycle = {
        "states": {"seed": "discrete"},
        "transitions": [{"from": a, "to": b, "rate": rate} for a, b, rate in steps],
    }
    asked = {"numbers": [10], "counted": ["adult"], "ceiling": 30, "years": 6}
    fan = api.project(study(ANNUAL, {"life_cycle": cycle, "analyses": {"viability": asked}}), analysis="viability")
    assert fan["viability_fan"]["median"][::2].tolist() == pytest.approx([10, 20, 30, 30])


@pytest.fixture(scope="module")
def plots(tmp_path_factory):
    """Plot 5 was not visited in the last year, and some in plot 0 were not measured."""
    rows = census().query("not (plot == 5 and year == 2007)").reset_index(drop=True)
    rows.loc[rows.query("plot == 0 and year == 2007").index[::3], "log_height"] = np.nan
    random = {"rates": {"survival": {"random": ["plot"]}}}

    def made(**keys):
        asked = {"start": "last_census", "numbers": [], "years": 30, "chance_fates": True} | keys
        return plant_study(folder, rows, random, {"analyses": {"viability": asked}}, plot=["plot"])

    folder = tmp_path_factory.mktemp("plots")
    with short_chains():
        return made, api.fit(made(), counts=QUICK, seed=SEED), rows.query("status == 'alive'")


def test_the_future_starts_from_those_last_counted_and_says_who_was_left_out(plots):
    made, tree, alive = plots
    tables = api.project(made(), tree, analysis="viability", counts={"viability": {"draws": 40}})
    fan, counts = tables["viability_fan"].set_index("year"), alive.groupby("year").size()
    assert fan["counted"].dropna().to_dict() == counts.to_dict()
    assert fan["same_plots"].dropna().tolist() == [False] * 7 + [True]
    assert fan.loc[2007, ["lower_95", "upper_95"]].tolist() == [counts[2007]] * 2
    share = (alive.query("year == 2006")["plot"] == 5).mean()
    assert f"left out plots that had held {share:.0%}" in said(tables)


def test_each_plot_goes_on_from_its_own_individuals_in_the_same_years(plots):
    made, tree, alive = plots
    spec = made(chance_fates=False, for_each=["plot"], years=10)
    steady = {"viability": {"draws": 20, "point_trajectories": 16}}
    tables = api.project(spec, tree, analysis="viability", counts=steady)
    assert tables["viability"]["number"][1:6].tolist() == alive.query("year == 2007").groupby("plot").size().tolist()
    assert tables["viability"]["census_year"].tolist() == [2007] * 6 + [2006]
    whole, *parts = tables["viability_fan"].query("year == 2017")["median"]
    assert whole == pytest.approx(sum(parts), rel=0.05)
    assert max(parts) > 3 * min(parts)


def test_rows_of_transitions_start_from_their_last_next_sizes_and_the_axis_from_the_last_year(tmp_path):
    rows = perennial_records(years=12, plants=200)
    rows.loc[rows["year"] == 2011, "survived"] = 1 * (np.arange(200) < 20)  # a dreadful last year
    rows["next_size"] = rows["next_size"].fillna(2.0).where(rows["survived"] == 1)
    rows.rename(columns={"survived": "fate"}).to_csv(tmp_path / "plants.csv", index=False)
    table = {"data": {"tables": {"plants": {"file": str(tmp_path / "plants.csv"), "fate": "fate"}}}}
    memories = [{"values": {"quality.autocorrelation": rho}} for rho in (0.9, -0.9)]
    asked = {"viability": {"start": "last_census", "years": 1, "compare": memories}}
    spec = study(PERENNIAL, table, {"year_effects": {"axes": {"quality": {"drivers": []}}}, "analyses": asked})
    with short_chains():
        tables = api.project(spec, api.fit(spec, counts=QUICK, seed=SEED), analysis="viability")
    assert tables["viability"][["census_year", "number"]].iloc[0].tolist() == [2012, 20]
    forgetful, dragged_down, rebounding = tables["viability_fan"].query("year == 2013")["median"]
    assert dragged_down < 0.9 * forgetful < forgetful < rebounding


def test_the_numbers_of_each_state_are_used_on_request_and_otherwise_a_caution_says_they_are_not():
    steps = [{"from": "adult", "to": "seed", "rate": 5}, {"from": "seed", "to": "adult", "rate": 0.1}]
    cycle = {"states": {"seed": "discrete"}, "transitions": steps, "start": {"seed": 10_000, "adult": 30}}
    asked = [
        {"analyses": {"viability": {"counted": ["adult"], "years": 2, "start": own}}} for own in ("life_cycle", None)
    ]
    stated, usual = (api.project(study(ANNUAL, {"life_cycle": cycle}, own), analysis="viability") for own in asked)
    assert stated["viability_fan"]["median"].tolist() == pytest.approx([30, 1000, 15])
    assert ["start: life_cycle" in said(own) for own in (stated, usual)] == [False, True]
