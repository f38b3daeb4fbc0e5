"""Whole studies of places, stages, ages and dormancy, on SIMULATED censuses, against their counts and known values."""

import numpy as np
import pandas as pd
import pytest
import yaml
from examples import QUICK, SEED, short_chains
from plants import PLOT_EFFECTS, census, plant_study
from printed import checked
from scipy.special import expit

from vitalaxes import api
from vitalaxes.errors import InputError
from vitalaxes.inference.posterior import Fit
from vitalaxes.planning.in_memory import as_if_read
from vitalaxes.population.environment import Environment, YearSource
from vitalaxes.population.model import Population
from vitalaxes.population.plain import average_kernel
from vitalaxes.questions.growth.answer import answer
from vitalaxes.scaffold.init import write_study
from vitalaxes.spec.base import merged

FEW = {"draws": 4, "years": 20, "burn_in": 10, "trajectories": 4}
COUNTS = QUICK | {"projection": {"draws": 60, "years": 100, "burn_in": 40}, "sensitivity": FEW}


def answers(spec, *questions):
    with short_chains():
        tree = api.fit(spec, counts=COUNTS, seed=SEED)
        tables = api.describe(tree)
        for question in questions or ("vital_rates", "trust", *(own.key for own in spec.analyses.asked)):
            tables |= api.ask(spec, question, tree, counts=COUNTS, seed=SEED)
    return tree, tables


def assert_the_counts_bear_it_out(tables, limit=0.01):
    checks = tables["trust"].set_index("check")
    assert checks.query("verdict == 'alarm'").empty
    assert checks.loc[["survivors", "recruits", "total"], "value"].abs().max() < limit
    return checks


def true_log_growth(plot):
    """Of the mean year, on a plain kernel."""
    z = np.linspace(-1, 5, 121)
    growth = np.exp(-0.5 * ((z[:, None] - 0.8 - 0.65 * z) / np.exp(-0.5 - 0.3 * z)) ** 2)
    born = np.isclose(z[:, None], [0.8, 1.0, 1.9]).mean(axis=1)[:, None] * (0.36 if plot % 2 else 0.18)
    return np.log(
        np.abs(np.linalg.eigvals(growth / growth.sum(axis=0) * expit(-0.5 + 0.9 * z + PLOT_EFFECTS[plot]) + born)).max()
    )


@pytest.fixture(scope="module")
def places(tmp_path_factory):
    layer = {"factors": {"habitat": ["forest", "edge"]}, "rates": {"births": {"terms": ["habitat"]}}}
    layer["rates"]["survival"] = {"random": ["plot", "plot:year"], "year_slopes": ["size"]}
    layer["analyses"] = {
        "growth": {"for_each": ["plot", "habitat"], "compare": [{"at": {"plot": "new", "habitat": "edge"}}]}
    }
    spec = plant_study(tmp_path_factory.mktemp("places"), census(), layer)
    return spec, *answers(spec)


def test_each_plot_has_its_true_growth_and_a_new_one_a_wider_interval(places):
    spec, _, tables = places
    growth = tables["growth"].set_index("changed")
    for plot in range(6):
        row = growth.loc[f"plot {plot}"]
        assert row["log_growth"] == pytest.approx(true_log_growth(plot), abs=0.045)
    widths = growth["upper_95"] - growth["lower_95"]
    assert widths["plot new, habitat edge"] > 1.5 * widths["habitat edge"]
    assert (
        growth.loc["habitat forest", "log_growth"]
        < growth["log_growth"].iloc[0]
        < growth.loc["habitat edge", "log_growth"]
    )
    assert assert_the_counts_bear_it_out(tables).loc["places", "verdict"] == "ok"
    assert tables["place_effects"]["median"].to_numpy() == pytest.approx(PLOT_EFFECTS, abs=0.35)
    (small,) = answer({"growth": as_if_read(tables["growth"])}, spec).tables
    (edge,) = [row["Growth a year"] for row in small.rows if row["Case"] == "Habitat edge"]
    assert edge.startswith(f"{np.expm1(growth.loc['habitat edge', 'log_growth']):+.1%} (")
    for figure in ("place_effects", "size_shapes", "growth", "parameters", "rates"):
        assert api.plot(spec, tables, figure).axes


def test_trajectories_keep_their_place_and_resampled_years_have_that_places_own_effects(places):
    spec, tree, _ = places
    model = Population.build(spec, Fit.of(tree).parameters.take([0, 1]))
    effects, fitted = model.parameters.effects, model.parameters.places
    inputs = YearSource(model, Environment(), model.inputs({}), 1).each_year(0, 600, 2)
    np.testing.assert_array_equal(inputs[0]["survival.plot.noise"], inputs[1]["survival.plot.noise"])
    counts = [np.sum(inputs[0]["survival.plot.noise"] == effect) for effect in effects["survival.plot"][0]]
    assert counts == pytest.approx(
        600 * fitted.weights[np.argsort(fitted.labels["plot"])] / fitted.weights.sum(), abs=1
    )
    assert np.std(inputs[1]["survival.plot_year.noise"]) == pytest.approx(
        model.parameters["survival.plot_year_sd"][0], rel=0.15
    )
    (year,) = YearSource(model, Environment(order=(2003,), at={"plot": "3"}), model.inputs({}), 1).each_year(0, 1, 1)
    level = list(tree["posterior"]["survival.plot_year.of"].to_numpy()).index("3 2003")
    assert (year["survival.plot_year.noise"], year["habitat_edge"]) == (effects["survival.plot_year"][0, level], 1)


def test_an_invader_meets_the_same_places_and_years_as_its_resident(places):
    model = Population.build(places[0], Fit.of(places[1]).parameters.take([0, 1]))
    alone, copied = (
        YearSource(model, Environment(copies=copies), model.inputs({}), 1).each_year(0, 16 * copies, 40)[-1]
        for copies in (1, 100)
    )
    for key in alone:
        np.testing.assert_array_equal(copied[key][-16:], alone[key])


def test_a_difference_between_places_that_the_model_lacks_is_named(tmp_path):
    checks = answers(plant_study(tmp_path, census(), {"rates": {"survival": {"random": ["plot"]}}}), "trust")[1][
        "trust"
    ]
    (row,) = checks.query("check == 'places'").itertuples()
    assert row.verdict == "caution"
    assert "the same at every plot: growth, births" in row.message


def test_the_checks_find_a_spread_that_follows_size_and_are_quiet_when_the_model_has_it(tmp_path, places):
    plain = answers(plant_study(tmp_path, census(), {"rates": {"growth": {"log_sd": []}}}), "vital_rates", "trust")[1]
    odd = [
        (~own["predictive_checks"].query("check == 'spread'")["share_above"].between(0.005, 0.995)).sum()
        for own in (plain, places[2])
    ]
    assert odd[0] >= 4
    assert odd[1] <= 1
    assert (
        "growth are better fitted with {log_sd: [size]} in"
        in plain["trust"].set_index("check").loc["size_shapes", "message"]
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"projection": {"at": {"plot": 9}}}, "at.plot: no records have the level '9'"),
        ({"projection": {"at": {"plot": 1, "habitat": "forest"}}}, "no place has plot 1 and habitat forest"),
        ({"projection": {"at": {"habitat": "new"}}}, "no records have the level 'new'"),
        (
            {"analyses": {"viability": {"compare": [{"at": {"site": "A"}}]}}},
            "no rate has a factor or random effect 'site'",
        ),
        ({"analyses": {"growth": {"for_each": ["plots"]}}}, "did you mean 'plot'"),
        ({"cross_validate": ["main"]}, "cannot be integrated out"),
    ],
)
def test_check_refuses_what_cannot_be_asked(places, tmp_path, change, message):
    (tmp_path / "s.yaml").write_text(yaml.safe_dump(merged(places[0].model_dump(mode="json"), change), sort_keys=False))
    with pytest.raises(InputError, match=message):
        checked(tmp_path / "s.yaml")


def test_age_is_fitted_as_a_covariate_and_projected_as_classes(tmp_path):
    layer = {"rates": {"survival": {"terms": ["size", "min(age, 5)"]}}, "life_cycle": {"age": {"oldest": 5}}}
    layer["analyses"] = {"life_history": {"start": {"plant": 1}}}
    tree, tables = answers(plant_study(tmp_path, census(ageing=0.15), layer))
    assert -0.25 < tree["posterior"]["survival.min_age_5"].mean() < -0.12
    assert assert_the_counts_bear_it_out(tables).loc["trend", "verdict"] == "ok"


def test_ages_that_are_counted_from_one_are_named(tmp_path):
    rows, layer = census(years=4), {"rates": {"survival": {"terms": ["size", "age"]}}, "analyses": None}
    for youngest in (0, 1):
        cycle = {"life_cycle": {"age": {"oldest": 5, "youngest": youngest}}}
        spec = plant_study(tmp_path, rows.assign(age=rows["age"] + 1), layer, cycle)
        (tmp_path / "s.yaml").write_text(yaml.safe_dump(spec.model_dump(mode="json"), sort_keys=False))
        assert ("records have age 1" in checked(tmp_path / "s.yaml")) == (youngest == 0)


def test_dormancy_is_a_stage_beside_size(tmp_path):
    asleep = {"family": "bernoulli", "response": "next_dormant", "year_effect": False}
    rates = {"dormancy": asleep | {"where": "dormant == 0"}, "staying": asleep | {"where": "dormant == 1"}}
    rates["waking_size"] = {
        "family": "gaussian",
        "response": "next_size",
        "where": "dormant == 1",
        "year_effect": False,
    }
    steps = [
        ("plant", "plant", "survival * (1 - dormancy)", "growth"),
        ("plant", "asleep", "survival * dormancy", None),
    ]
    steps += [("asleep", "asleep", "staying", None), ("asleep", "plant", "1 - staying", "waking_size")]
    transitions = [dict(zip(("from", "to", "rate", "size"), step, strict=True)) for step in steps]
    transitions += [{"from": "plant", "to": "plant", "rate": "births", "size": "recruit_size", "offspring": True}]
    cycle = {"states": {"asleep": "discrete"}, "transitions": transitions}
    tree, tables = answers(plant_study(tmp_path, census(dormancy=0.2), {"rates": rates, "life_cycle": cycle}))
    chances = [expit(float(tree["posterior"][f"{key}.intercept"].mean())) for key in ("dormancy", "staying")]
    # 0.27 stayed dormant in these records, and the longest spells that are still going at the end count as lost.
    assert chances == pytest.approx([0.2, 0.27], abs=0.025)
    assert_the_counts_bear_it_out(tables, limit=0.02)


def test_with_censuses_every_five_years_growth_is_still_for_one(tmp_path):
    layer = {"analyses": {"life_history": None, "viability": {"years": 100}}}
    yearly = answers(
        plant_study(tmp_path, census(), {"analyses": {"viability": {"years": 20}}}), "growth", "viability", "trust"
    )[1]
    spaced = answers(plant_study(tmp_path, census(every=5), layer, every=5), "growth", "viability", "trust")[1]
    assert spaced["growth"]["log_growth"][0] == pytest.approx(yearly["growth"]["log_growth"][0] / 5, rel=1e-9)
    assert spaced["viability"]["minimum"][0] == pytest.approx(yearly["viability"]["minimum"][0])
    assert spaced["viability_over_time"]["year"].tolist() == list(range(5, 101, 5))
    totals = [own["trust"].set_index("check").loc["total", "value"] for own in (yearly, spaced)]
    assert totals[1] == pytest.approx(totals[0] / 5)
    with pytest.raises(InputError, match=r"analyses\.life_history: counts single years"):
        plant_study(tmp_path, census(every=5), every=5)


MOVES = np.array([[0.10, 0.02, 0, 0], [0.35, 0.40, 0.10, 0.05], [0.05, 0.25, 0.55, 0.30], [0, 0.03, 0.25, 0.55]])


@pytest.mark.parametrize("layout", ["transitions", "yearly"])
def test_init_writes_a_model_of_stages_whose_matrix_is_the_true_one(tmp_path, layout):
    rng, names, rows = np.random.default_rng(1), np.array(["tiny", "mid-size", "grown", "flowering", "dead"]), []
    stage, fates = rng.integers(4, size=2500), np.vstack([MOVES, 1 - MOVES.sum(axis=0)]).cumsum(axis=0)
    tag = np.arange(len(stage))
    for year in range(2000, 2007):
        later, born = (rng.random(len(stage)) > fates[:, stage]).sum(axis=0), rng.poisson(0.9 * np.sum(stage == 3))
        young, tags = (rng.random(born) < 0.2).astype(int), 10_000 * (year - 1999) + np.arange(born)
        rows.append(pd.DataFrame({"year": year, "tag": tag, "stage": names[stage], "fate": names[later]}))
        rows.append(pd.DataFrame({"year": year, "tag": tags, "fate": names[young]}))
        stage, tag = np.append(later[later < 4], young), np.append(tag[later < 4], tags)
    table = pd.concat(rows)
    if layout == "yearly":
        following = table.assign(year=table["year"] + 1, stage=table["fate"])
        table = pd.concat([table.query("year == 2000").dropna(), following]).drop(columns="fate")
    table.to_csv(tmp_path / "plants.csv", index=False)
    said = write_study(tmp_path / "s.yaml", data=tmp_path / "plants.csv")
    assert any("parents of all recruits: flowering" in line for line in said)
    spec = api.load_study(tmp_path / "s.yaml")
    assert list(spec.life_cycle.states) == ["tiny", "mid_size", "grown", "flowering"]
    tree, tables = answers(spec, "trust", "growth", "sensitivity", "life_history", "viability")

    model = Population.build(spec, Fit.of(tree).estimate("mean", 1))
    np.testing.assert_allclose(average_kernel(model, offspring=False), MOVES, atol=0.025)
    np.testing.assert_allclose(average_kernel(model, offspring=True)[:, 3], [0.72, 0.18, 0, 0], atol=0.04)
    entries = tables["mean_matrix"].query("part == 'survival'")["median"].to_numpy()
    assert entries == pytest.approx(MOVES.T[MOVES.T > 0], abs=0.03)
    assert_the_counts_bear_it_out(tables)
