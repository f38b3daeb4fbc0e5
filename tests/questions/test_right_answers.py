"""Density, ranks, shares, catastrophes and alarms, on the made-up studies of tests/cases/answers."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import yaml
from answer_cases import ANSWERS, asked, fitted, loaded
from examples import ANNUAL, study

from vitalaxes import api
from vitalaxes.locations import WORKFLOW
from vitalaxes.planning.check import checked_census
from vitalaxes.questions.actions.answer import answer
from vitalaxes.questions.actions.ranking import ranks
from vitalaxes.questions.trust.census_checks import CensusChecks
from vitalaxes.verdicts import alarms

PER_PLOT = "density-per-plot"


@pytest.fixture(scope="module")
def crowded(tmp_path_factory):
    return fitted(loaded(PER_PLOT, tmp_path_factory.mktemp("crowded")))


@pytest.mark.parametrize("density", ["total(plant)", "total(plant) / 4"])
def test_density_acts_where_it_was_measured(crowded, tmp_path, density):
    """The true model has 211 (177 to 248) after 30 years, and none of 500 runs below 150."""
    tables = asked(loaded(PER_PLOT, tmp_path, {"life_cycle": {"density": {"n": density}}}), "viability", crowded)
    assert 177 < tables["viability_fan"]["median"].iloc[-1] < 248
    assert tables["viability"]["risk"].iloc[0] < 0.15


def test_a_density_that_also_counts_a_hidden_state_still_acts_in_each_plot(crowded, tmp_path):
    changes = {"states": {"seed": "discrete"}, "start": {"seed": 1}, "density": {"n": "total(plant) + 0.01 * seed"}}
    steps = loaded(PER_PLOT, tmp_path).life_cycle.model_dump(by_alias=True)["transitions"]
    changes["transitions"] = [*steps, {"from": "seed", "to": "seed", "rate": "0.5"}]
    tables = asked(loaded(PER_PLOT, tmp_path, {"life_cycle": changes}), "viability", crowded)
    assert 177 < tables["viability_fan"]["median"].iloc[-1] < 248


@pytest.mark.parametrize("density", ["log(total(plant))", "0.6 * total(plant)"])
def test_a_density_in_other_units_than_its_column_is_refused_and_raises_an_alarm(crowded, tmp_path, density):
    wrong = loaded(PER_PLOT, tmp_path, {"life_cycle": {"density": {"n": density}}})
    with pytest.raises(api.InputError, match="Rates were fitted to a density 'n' of"):
        asked(wrong, "viability", crowded)
    assert "density" in [alarm.check for alarm in alarms(asked(wrong, "trust", crowded))]


def test_one_total_cannot_start_plots_that_have_their_own_density(crowded, tmp_path):
    changes = {"life_cycle": {"start": {"plant": 228}}, "analyses": {"viability": {"start": "life_cycle"}}}
    with pytest.raises(api.InputError, match="density is each place's own"):
        asked(loaded(PER_PLOT, tmp_path, changes), "viability", crowded)


def ranked(folder, name, *changes):
    given = loaded("given", folder, *changes, name=f"{name}.yaml")
    tables = asked(given, "actions", counts={})
    return tables["actions"].set_index("action"), answer(tables, given)


def test_plants_added_after_the_loss_rank_last(tmp_path):
    table, findings = ranked(tmp_path, "late-addition")
    assert table["rank_by_risk"].sort_values().index.tolist() == ["fence", "plant_now", "no_action", "plant_last"]
    assert table.loc["plant_last", "change_median"] == pytest.approx(0, abs=1e-12)
    assert "'fence' does most to lower the risk" in findings.briefs[0].text
    assert "For the cost, fence takes most off the risk" in findings.answers[0]


def test_an_action_that_does_as_much_as_the_best_is_named_beside_it(tmp_path):
    twins = {key: {"change": {"rate": "survival", "losses_times": 0.5}} for key in ("fence", "wall")}
    _, findings = ranked(tmp_path, "late-addition", {"analyses": {"actions": {"options": twins}}})
    assert findings.briefs[0].text.endswith("'Wall' lowers the risk about as much.")


def test_a_change_that_begins_after_the_loss_breaks_no_tie(tmp_path):
    late = {"change": {"rate": "seeds", "times": 100}, "from_year": 45}
    actions = {"chance_fates": False, "options": {"fence": {"change": {"losses_times": 0.99}}, "late": late}}
    table, _ = ranked(tmp_path, "late-addition", {"analyses": {"actions": actions}})
    assert (table["risk"] == 1).all()
    assert table.loc["late", "change_median"] > table.loc["fence", "change_median"]
    assert table.loc["late", "rank_by_risk"] > table.loc["fence", "rank_by_risk"]


def test_no_catastrophe_has_more_survive_than_there_were(tmp_path):
    steps = [{"from": "plant", "to": "plant", "rate": rate} for rate in ("survival", "germination / 2")]
    flood = {"chance": 0.1, "change": {"rate": "germination", "times": 2}}
    changes = {"life_cycle": {"transitions": steps}, "projection": {"catastrophes": {"flood": flood}}}
    with pytest.raises(api.InputError, match=r"catastrophes\.flood: the routes of survival .* add up to 1\.2"):
        ranked(tmp_path, "late-addition", changes)


@pytest.mark.parametrize(
    ("lost", "expected"),
    [
        ([(0, 500), (0, 100), (1, 102), (0, 200)], [4, 1, 2, 3]),  # the lowest risk, however narrowly
        ([(0, 500), (0, 100), (5, 105), (0, 200)], [4, 2, 1, 3]),  # equal
        ([(0, 500), (0, 1), (1, 3), (0, 200)], [4, 2, 1, 3]),  # both under 1%
        ([(0, 500), (2, 500), (1, 502), (0, 600)], [3, 2, 1, 4]),  # no better than doing nothing
    ],
)
def test_risk_decides_and_growth_breaks_ties(lost, expected):
    risks = np.array([np.isin(np.arange(1000), range(*runs)) for runs in lost], dtype=float)
    assert ranks(risks, gains=np.array([0, 0.01, 0.02, 0.3])).tolist() == expected


def sowing(**change):
    return {"analyses": {"actions": {"options": {"sow_bed": {"change": {"times": None, **change}}}}}}


@pytest.mark.parametrize(
    ("changes", "growth"),
    [
        ([], 0.7 + 0.4),
        ([sowing(plus=-0.9)], 0.7),
        ([{"life_cycle": {"ratios": ["germination"]}}], 0.7 + 0.4 * 2),
        ([{"life_cycle": {"ratios": ["germination"]}}, sowing(plus=-2)], 0.7),
    ],
)
def test_a_share_stays_within_0_and_1_and_a_count_above_0(tmp_path, changes, growth):
    table, findings = ranked(tmp_path, "offspring-constant", *changes)
    assert np.exp(table.loc["sow_bed", "log_growth"]) == pytest.approx(growth, abs=1e-3)
    assert table["rank_by_risk"].idxmin() == ("sow_bed" if growth > 1.17 else "fence")
    assert any("holds germination at" in caution.finding for caution in findings.cautions) == (growth < 1.17)


@pytest.mark.parametrize("change", [{"to": 80}, {"plus": -2}, {"to": -0.1}])
def test_an_amount_that_no_share_could_have_is_refused(tmp_path, change):
    with pytest.raises(api.InputError, match=r"'germination' (is a chance|cannot be negative)"):
        ranked(tmp_path, "offspring-constant", sowing(**change))


@pytest.mark.parametrize(
    ("rate", "shares"),
    [
        ("offspring * a", {"a"}),
        ("a * offspring / 2", {"a"}),
        ("offspring * (a + b)", {"a", "b"}),
        ("200 * a * b", {"a", "b"}),
        ("a * b", {"b"}),
        ("0.5 * a", set()),
        ("a * (1 - b)", {"b"}),
        ("offspring * exp(a)", set()),
        ("if(offspring > 1, offspring * a, 0)", {"a"}),
        ("min(offspring * a, 5)", {"a"}),
        ("offspring * a ^ 2", {"a"}),
        ("offspring * b ^ a", set()),
    ],
)
def test_a_constant_is_a_share_where_another_factor_gives_the_number_of_offspring(rate, shares):
    step = {"from": "adult", "to": "adult", "rate": rate, "offspring": True}
    model = study(ANNUAL, {"life_cycle": {"constants": {"a": 0.5, "b": 0.3}, "transitions": [step]}})
    assert model.life_cycle.chances(model.rates) == shares


def test_actions_take_the_terms_of_the_risk_that_they_leave_out():
    viability = {"numbers": [100, 50], "threshold": 20, "years": 30, "ceiling": 500}
    actions = {"years": 10, "options": {"more": {"change": {"rate": "offspring", "times": 2}}}}
    spec = study(ANNUAL, {"analyses": {"viability": viability, "actions": actions}}).analyses.actions
    assert (spec.numbers, spec.threshold, spec.years, spec.ceiling) == ([100], 20, 10, 500)


def test_life_history_has_the_catastrophes(tmp_path):
    table = asked(loaded("given", tmp_path, name="life-history-catastrophe.yaml"), "life_history")["life_history"]
    values, spared = table.drop_duplicates("quantity").set_index("quantity")["median"], 1 - 0.3 * 0.8
    expected = [1.1 * spared, 1 / (1 - 0.7 * spared), 0.4 * spared / (1 - 0.7 * spared)]
    assert values[["growth", "lifespan", "net_reproductive_rate"]].tolist() == pytest.approx(expected, rel=1e-4)


def test_a_catastrophe_beside_an_integrated_model_is_refused(tmp_path):
    birds = yaml.safe_load((WORKFLOW / "config" / "studies" / "hoopoe.yaml").read_text())
    birds["projection"] = {"catastrophes": {"flood": {"chance": 0.5, "change": {"remove_share": 0.9}}}}
    (tmp_path / "birds.yaml").write_text(yaml.safe_dump(birds))
    with pytest.raises(api.InputError, match=r"projection.*an integrated model has its own keys"):
        api.load_study(tmp_path / "birds.yaml")


@pytest.mark.parametrize(("file", "year"), [("extinct.csv", 2014), ("dwindled.csv", 2018)])
def test_a_population_with_nobody_alive_is_gone(tmp_path, file, year):
    gone = loaded("census", tmp_path, {"data": {"tables": {"records": {"file": file}}}})
    fit = fitted(gone)
    risk = asked(gone, "viability", fit)["viability"].iloc[0]
    assert (risk["number"], risk["census_year"], risk["risk"]) == (0, year, 1)
    (alarm,) = alarms(asked(gone, "trust", fit))
    assert alarm.finding == f"The population is gone: nobody was alive at the last census, in {year}."


def ending(folder, last_rows, file="extinct.csv", **keys):
    """The case whose plants were all found dead, with that last census written in another way."""
    rows = pd.read_csv(ANSWERS / "census" / file)
    last = rows["year"] == rows["year"].max()
    pd.concat([rows[~last], last_rows(rows[last])]).to_csv(folder / "end.csv", index=False)
    return loaded("census", folder, {"data": {"tables": {"records": {"file": "end.csv", **keys}}}})


@pytest.mark.parametrize(
    ("file", "status", "doubted"),
    [("extinct.csv", "not found", True), ("dwindled.csv", None, True), ("extinct.csv", None, False)],
)
def test_a_last_census_that_found_no_one_is_not_passed_over(tmp_path, file, status, doubted):
    """Blanks for a large population are a sheet made ready for next year."""
    census = checked_census(ending(tmp_path, lambda rows: rows.assign(status=status), file, absent="dead"))[0]
    assert ("gone" in [doubt.check for doubt in census.doubts]) == doubted


@pytest.mark.parametrize(("fate", "doubted"), [(0, True), (None, False)])
def test_last_fates_that_are_all_deaths_are_not_passed_over(tmp_path, fate, doubted):
    rows = pd.read_csv(ANSWERS / "census" / "extinct.csv")
    rows["fate"] = 1.0 * (rows.groupby(["plot", "tag"])["status"].shift(-1) == "alive")
    rows.loc[rows["year"] == 2013, "fate"] = fate
    rows.query("status == 'alive'").to_csv(tmp_path / "fates.csv", index=False)
    fates = loaded(
        "census", tmp_path, {"data": {"tables": {"records": {"file": "fates.csv", "alive": None, "fate": "fate"}}}}
    )
    assert ("gone" in [doubt.check for doubt in checked_census(fates)[0].doubts]) == doubted


def test_one_lost_among_the_dead_does_not_keep_a_population_alive(tmp_path):
    gone = ending(tmp_path, lambda rows: rows.assign(status=["not found", *rows["status"][1:]]))
    assert asked(gone, "viability", fitted(gone))["viability"]["number"].iloc[0] == 0


def test_each_place_has_its_own_share_of_a_stage_that_nobody_counts(tmp_path):
    tubers = loaded("places-check-hidden-stage", tmp_path)
    message = asked(tubers, "trust", fitted(tubers))["trust"].set_index("check").loc["places", "message"]
    # The model's long run in shade is -5.3% a year.
    assert "habitat shade" in message
    assert float(message.partition("change by ")[2].partition("%")[0]) == pytest.approx(-5, abs=2)


@pytest.mark.parametrize("new", ["seedling", None])
def test_one_flush_of_seedlings_after_another_is_no_change_of_tags(tmp_path, new):
    flush = loaded("seedling-flush-alarm", tmp_path, {"data": {"tables": {"records": {"new": new}}}})
    assert "tags_changed" not in [doubt.check for doubt in checked_census(flush)[0].doubts]


@pytest.mark.parametrize(("growth", "verdict"), [(1.33, "alarm"), (1.16, "caution"), (1.11, "ok")])
@pytest.mark.parametrize("hidden", [[], ["seed"]])
def test_a_wide_posterior_excuses_only_so_much_of_a_gap_from_the_counts(growth, verdict, hidden):
    checks = CensusChecks.__new__(CensusChecks)
    draws = np.log(growth) + np.linspace(-0.6, 0.6, 101)
    checks.long_run = SimpleNamespace(as_counted=draws, limit=0.05, population=SimpleNamespace(study=study(ANNUAL)))
    checks.cycle, checks.counted = SimpleNamespace(regulated=False, disturbance=None), SimpleNamespace(hidden=hidden)
    checks.step = SimpleNamespace(counted=pd.DataFrame({"total": [1]}), trend=lambda _: np.log(1.075))
    checks.step.predicted = {"unaided": None, "total": None}
    checks._compare = lambda _: (0.0, 0.0, "ok")
    assert checks._trend("ok").verdict == verdict


def test_only_a_check_that_can_raise_an_alarm_can_be_accepted_and_only_with_a_reason(tmp_path):
    for accept, message in (({"trnd": "why"}, "did you mean 'trend'"), ({"trend": " "}, "at least 1 character")):
        with pytest.raises(api.InputError, match=message):
            loaded("herb", tmp_path, {"accept": accept})
