"""A made-up herb whose summers matter. Under the warming of future.csv, its true risks are 0.75 with no action,
0.27 with planting and 0.002 with a fence; in the past climate the risk is 0.01."""

import numpy as np
import pandas as pd
import pytest
from answer_cases import ANSWERS, COUNTS, asked, fitted, loaded

from vitalaxes import api
from vitalaxes.climate.supplied import supplied_covariates
from vitalaxes.planning.check import read_own_files
from vitalaxes.questions.actions.answer import answer as actions_answer
from vitalaxes.questions.viability.answer import answer as viability_answer
from vitalaxes.report.first_screen import first_screen
from vitalaxes.results import Stamp


def supplying(file, **keys):
    return {
        "data": {"tables": {"yearly": {"file": file}}},
        "projection": {"covariates": {"table": "yearly", "in_order": True, **keys}},
        "analyses": {"viability": {"climates": None}},
    }


@pytest.fixture(scope="module")
def herb(tmp_path_factory):
    return loaded("herb", tmp_path_factory.mktemp("herb"))


@pytest.fixture(scope="module")
def fit(herb):
    return fitted(herb)


@pytest.fixture(scope="module")
def tables(herb, fit):
    return asked(herb, "viability", fit) | asked(herb, "actions", fit)


def test_actions_are_ranked_in_each_climate(tables):
    risks = tables["actions"].set_index(["climate", "action"])
    assert risks.loc["warming", "risk"].tolist() == pytest.approx([0.75, 0.002, 0.27], abs=0.22)
    assert risks.loc["warming", "rank_by_risk"].tolist() == [3, 1, 2]
    assert risks.loc["past", "risk"].max() < 0.1
    alone = tables["viability"].set_index("climate").loc["warming", "risk"]
    assert risks.loc[("warming", "no_action"), "risk"] == pytest.approx(alone, abs=0.005)


def test_the_first_screen_speaks_of_one_climate(herb, tables):
    findings = [viability_answer(tables), actions_answer(tables, herb)]
    headline, (action, _) = first_screen(findings, Stamp("field", "standard"), [], lacks_risk=False)
    risks = tables["actions"].query("climate == 'warming'")["risk"]
    assert headline.startswith("In the warming climate")
    assert action.text.startswith("In the warming climate")
    assert f"'fence' does most to lower the risk: from {risks.iloc[0]:.0%} to" in action.text
    assert "past" not in headline + action.text


@pytest.mark.parametrize("file", ["future_yearly.csv", "all_anom.csv"])
def test_a_yearly_series_is_centred_and_met_from_the_census_as_the_same_weather_by_month_is(
    fit, tables, tmp_path, file
):
    risk = asked(loaded("herb", tmp_path, supplying(file)), "viability", fit)["viability"].iloc[0]
    assert risk["risk"] == pytest.approx(tables["viability"]["risk"].iloc[1], abs=0.02)
    assert "the years 2024 to" in risk["assumes"]


def test_a_climate_that_begins_in_the_past_is_met_from_the_census(fit, tables, tmp_path):
    weather = pd.concat(pd.read_csv(ANSWERS / "herb" / name) for name in ("weather.csv", "future.csv"))
    weather.drop_duplicates(["year", "month"], keep="last").to_csv(tmp_path / "whole.csv", index=False)
    changes = {"data": {"tables": {"future": {"file": "whole.csv"}}}}
    changes["analyses"] = {"viability": {"climates": {"past": None, "warming": {"years": [2000, 2053]}}}}
    risk = asked(loaded("herb", tmp_path, changes), "viability", fit)["viability"]["risk"].iloc[0]
    assert risk == pytest.approx(tables["viability"]["risk"].iloc[1], abs=0.02)


def test_supplied_weather_raises_no_alarm_about_the_counts(fit, tmp_path):
    trust = asked(loaded("herb", tmp_path, supplying("future_yearly.csv")), "trust", fit)["trust"]
    assert "alarm" not in set(trust["verdict"])


@pytest.mark.parametrize(("kept", "missing"), [("year > 2025", 2024), ("year < 2040", 2040), ("year != 2030", 2030)])
def test_a_forecast_with_a_year_missing_is_refused(fit, tmp_path, kept, missing):
    study = loaded("herb", tmp_path, supplying("all_anom.csv"), {"data": {"tables": {"yearly": {"where": kept}}}})
    with pytest.raises(api.InputError, match=rf"all_anom\.csv: has no year {missing}"):
        asked(study, "viability", fit)


def test_values_that_could_be_on_either_scale_are_asked_about(tmp_path):
    recorded = pd.DataFrame({"summer": 0.0}, range(2000, 2024))

    def summers(**keys):
        study = loaded("herb", tmp_path, supplying("halfway.csv", **keys))
        return supplied_covariates(study, read_own_files(study), ["summer"], recorded)[1]["summer"]

    pd.DataFrame({"year": [2024, 2025], "summer": [9.0, 10.0]}).to_csv(tmp_path / "halfway.csv", index=False)
    weather = pd.read_csv(ANSWERS / "herb" / "weather.csv").query("6 <= month <= 8 and 2000 <= year <= 2023")
    with pytest.raises(api.InputError, match=r"halfway\.csv: column 'summer'.*anomalies"):
        summers()
    assert summers(anomalies=True) == pytest.approx([9, 10])
    assert summers(anomalies=False) == pytest.approx([9, 10] - weather["temp"].mean())


def test_a_driver_acts_on_each_rate_where_there_is_no_axis(tmp_path):
    changes = {
        "year_effects": {"structure": "unstructured"},
        "variants": {"axis": {"year_effects": {"structure": "factor"}}},
    }
    study = loaded("herb", tmp_path, changes)
    survival = api.describe(fitted(study))["parameters"].set_index("parameter").loc["survival.summer"]
    assert survival["lower_95"] < 0.25 * -1.5 < survival["upper_95"] < 0
    assert (study.variant("axis").rates["survival"].terms, list(study.variant("axis").drivers)) == (
        ["size"],
        [("quality", "summer")],
    )


def test_a_fit_is_refused_once_its_records_have_changed(fit, tmp_path):
    study = loaded("herb", tmp_path)
    plants = tmp_path / "plants.csv"
    plants.write_text("".join(plants.read_text().splitlines(keepends=True)[:-5]))
    filtered = loaded("herb", tmp_path / "other", {"data": {"tables": {"records": {"where": "year > 2005"}}}})
    for changed in (study, filtered):
        with pytest.raises(api.InputError, match="present rates and records"):
            api.project(changed, fit)


def test_a_covariate_that_is_no_window_is_put_on_the_scale_of_its_records(tmp_path):
    plain = pd.DataFrame({"rain": [590.0, 600.0, 610.0]}, range(2000, 2003))

    def rain(values, **keys):
        pd.DataFrame({"year": [2024, 2025], "rain": values}).to_csv(tmp_path / "rain.csv", index=False)
        study = loaded("herb", tmp_path, supplying("rain.csv", **keys))
        tables = read_own_files(study)
        return supplied_covariates(study.model_copy(update={"windows": {}}), tables, ["rain"], plain)[1]["rain"]

    assert rain([580, 570]) == pytest.approx([580, 570])
    assert rain([-20, -30], anomalies=True) == pytest.approx([580, 570])
    with pytest.raises(api.InputError, match=r"rain\.csv: column 'rain'.*anomalies"):
        rain([-20, -30])


def test_a_goal_under_weather_in_order_is_for_the_years_to_the_horizon(fit, tmp_path):
    study = loaded("herb", tmp_path, supplying("future_yearly.csv"), {"analyses": {"actions": {"goal": {"growth": 1}}}})
    tables = asked(study, "actions", fit, counts=COUNTS | {"actions": {"draws": 10, "point_trajectories": 4}})
    assert tables["goal"]["now"].iloc[0] == pytest.approx(np.exp(tables["actions"]["log_growth"].iloc[0]), abs=2e-3)
