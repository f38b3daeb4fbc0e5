"""Known recruitment and drift recovered, and the made-up censuses of tests/cases/forecasts."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from answer_cases import asked, fitted
from forecast_cases import plants, study_of
from scipy.special import expit

from vitalaxes import api
from vitalaxes.questions.growth.answer import answer
from vitalaxes.scaffold.init import write_study
from vitalaxes.spec.base import merged
from vitalaxes.verdicts import alarms

CASES = Path(__file__).parents[1] / "cases" / "forecasts"
DEATHS = 1 - expit(1)
NO_HINDCAST = {"analyses": {"hindcast": None}}


def growth_and_risk(study):
    fit = fitted(study)
    return fit["posterior"], asked(study, "growth", fit), asked(study, "viability", fit)["viability"]["risk"].iloc[0]


def test_recruits_from_outside_are_found_and_the_numbers_settle(tmp_path):
    study = study_of(plants(lambda _: 40, first=900, years=20), tmp_path)
    posterior, tables, risk = growth_and_risk(study)
    assert posterior["establishment.compensation"].median() > 0.8
    assert tables["growth"]["settles_median"].iloc[0] == pytest.approx(40 / DEATHS, rel=0.2)
    assert risk < 0.35  # it has only fallen, so nothing shows that it would recover from lower still


def test_a_real_decline_keeps_its_risk_though_recruits_ignore_the_mast_years(tmp_path):
    study = study_of(plants(lambda number: 0.17 * number, first=600, masting=1.2), tmp_path)
    posterior, tables, risk = growth_and_risk(study)
    assert posterior["establishment.compensation"].median() < 0.15
    assert posterior["establishment.crop"].median() < 0.1
    growth = tables["growth"].iloc[0]
    assert growth["lower_95"] < np.log(expit(1) + 0.17) < growth["upper_95"] < 0
    assert risk > 0.9


def test_the_forecast_starts_from_where_survival_has_drifted_to(tmp_path):
    records = plants(lambda number: 0.27 * number, first=400, survival=lambda step: 1.8 - 0.13 * step)
    study = study_of(records, tmp_path)
    _, tables, risk = growth_and_risk(study)
    growth = tables["growth"].iloc[0]
    assert growth["lower_95"] < np.log(expit(1.8 - 0.13 * 12) + 0.27) < growth["upper_95"] < 0
    assert growth["past_log_growth"] > -0.02
    assert risk > 0.5  # some futures drift back
    assert "have got worse" in answer(tables, study).briefs[0].text


def test_init_has_survival_feel_crowding_only_where_the_records_show_it(tmp_path):
    rng, terms = np.random.default_rng(2), {}
    for strength in (0, 2):
        size, tags, rows = rng.normal(2, 0.5, 300), np.arange(300), ["year,tag,height"]
        for year in range(2000, 2016):
            rows += [f"{year},{tag},{np.exp(own):.1f}" for tag, own in zip(tags, size, strict=True)]
            grown = expit((size - 1.75) / 0.12).sum()  # crowding is by those that count as parents
            alive = rng.random(len(size)) < expit(0.4 * size - strength * np.log(grown / 150))
            born = rng.poisson(90 * np.exp(rng.normal(0, 0.7)))
            size = np.append(rng.normal(0.7 + 0.7 * size, 0.3)[alive], rng.normal(1.4, 0.3, born))
            tags = np.append(tags[alive], year * 10_000 + np.arange(born))
        (tmp_path / f"{strength}.csv").write_text("\n".join(rows))
        write_study(tmp_path / f"s{strength}.yaml", data=tmp_path / f"{strength}.csv")
        terms[strength] = api.load_study(tmp_path / f"s{strength}.yaml").rates["survival"].terms
    assert terms == {0: ["size"], 2: ["size", "crowding"]}
    study = api.load_study(tmp_path / "s2.yaml")
    posterior, _, risk = growth_and_risk(study)
    assert float(posterior["survival.crowding"].mean()) == pytest.approx(-2, abs=0.4)
    assert risk < 0.05


def test_a_density_of_the_users_own_is_held_at_its_present_value(tmp_path):
    """With given rates: growth is 0.5 + 1 / (1 + N / 100), which is 1 at 100."""
    life_cycle = {
        "states": {"plant": "discrete"},
        "start": {"plant": 25},
        "density": {"room": "1 / (1 + plant / 100)"},
        "transitions": [
            {"from": "plant", "to": "plant", "rate": "survival"},
            {"from": "plant", "to": "plant", "rate": "seeds * room", "offspring": True},
        ],
    }
    content = {"format_version": 1, "name": "s", "life_cycle": life_cycle}
    content["rates"] = {"survival": {"family": "bernoulli"}, "seeds": {"family": "poisson"}}
    content |= {"year_effects": {"structure": "independent"}, "given": {"survival.intercept": 0, "seeds.intercept": 0}}
    content["analyses"] = {"growth": {}, "sensitivity": {}, "life_history": {}, "actions": {"goal": {"growth": 1.7}}}
    content["analyses"]["comparison"] = {"compare": [{"values": {"seeds.intercept": float(np.log(2))}}]}
    (tmp_path / "s.yaml").write_text(yaml.safe_dump(content))
    study = api.load_study(tmp_path / "s.yaml")
    growth = asked(study, "growth")["growth"].iloc[0]
    assert (growth["log_growth"], growth["settles_median"]) == pytest.approx((np.log(1.3), 100))
    totals = asked(study, "sensitivity")["sensitivity_totals"].query("measure == 'elasticity'")
    assert totals["median"].tolist() == pytest.approx([0.5 / 1.3, 0.8 / 1.3])
    assert asked(study, "comparison")["comparison"]["median"].iloc[0] == pytest.approx(np.log(2.1 / 1.3))
    metrics = asked(study, "life_history")["life_history"].set_index("quantity")
    assert metrics.loc["net_reproductive_rate", "median"] == pytest.approx(0.8 / 0.5)
    assert asked(study, "actions")["goal"].set_index("rate").loc["seeds", "change"] == pytest.approx(1.5, rel=1e-3)


def case(name, folder, *changes, by_init=False):
    shutil.copytree(CASES / name, folder, dirs_exist_ok=True)
    if by_init:
        (folder / "s.yaml").unlink()
        write_study(folder / "s.yaml", data=next(folder.glob("*.csv*")))
    content = yaml.safe_load((folder / "s.yaml").read_text())
    for change in changes:
        content = merged(content, change)
    (folder / "s.yaml").write_text(yaml.safe_dump(content, sort_keys=False))
    return api.load_study(folder / "s.yaml")


@pytest.mark.parametrize(
    ("name", "check"), [("trend", "drift"), ("falling-counts", "drift"), ("independent-masting", "recruitment")]
)
def test_a_study_that_spells_out_what_the_records_refute_gets_an_alarm(tmp_path, name, check):
    assert check in [alarm.check for alarm in alarms(asked(case(name, tmp_path), "trust"))]


def test_counts_that_turned_give_a_high_risk_and_a_headline_that_says_so(tmp_path):
    study = case("falling-counts", tmp_path, by_init=True)
    fit = fitted(study)
    tables = asked(study, "growth", fit) | asked(study, "trust", fit)
    headline = answer(tables, study).briefs[0].text
    assert "is declining" in headline
    assert "The last 5 years went another way: the counts fell by 17.1% a year" in headline
    fan = asked(study, "viability", fit)["viability_fan"].set_index("year")
    assert fan.loc[2020, "lower_50"] < 243 * (1 - 0.171) ** 5 < fan.loc[2020, "upper_50"]
    assert fan.loc[2040, "median"] < 20
    assert alarms(tables) == []


def test_swings_of_flowers_that_recruits_ignore_do_not_widen_growth(tmp_path):
    """The counts grew by 1.036 a year. With recruits in proportion to flowers the interval reaches 1.128."""
    growth = asked(case("masting-inflates-growth", tmp_path, by_init=True), "growth")["growth"].iloc[0]
    assert np.exp(growth["upper_95"]) < 1.07


def test_resampled_years_allow_for_which_were_seen(tmp_path):
    """The true growth is +0.3% a year."""
    upper = {}
    for weights in ("equal", "uncertain"):
        study = case("resampled-years", tmp_path, {"projection": {"year_weights": weights}})
        upper[weights] = asked(study, "growth")["growth"]["upper_95"].iloc[0]
    assert upper["equal"] < 0.003 < upper["uncertain"]


def test_two_censuses_give_no_verdict_on_other_years(tmp_path):
    rates = {key: {"year_effect": False} for key in ("survival", "fecundity", "establishment")}
    records = plants(lambda number: 0.15 * number, first=900, years=2)
    study = study_of(records, tmp_path, {"rates": rates, "year_effects": None}, NO_HINDCAST)
    tables = asked(study, "growth") | asked(study, "trust")
    findings = answer(tables, study)
    assert "too early to tell" in findings.briefs[0].text
    assert "over good and bad years" not in findings.answers[0]
    assert tables["trust"].set_index("check").loc["few_years", "verdict"] == "caution"


@pytest.mark.parametrize(("name", "verdict"), [("frailty", "caution"), ("resampled-years", "ok")])
def test_lasting_differences_between_individuals_are_found(tmp_path, name, verdict):
    assert asked(case(name, tmp_path), "trust")["trust"].set_index("check").loc["individuals", "verdict"] == verdict


@pytest.mark.parametrize("censuses", [2, 3])
def test_init_writes_a_study_that_runs_for_two_or_three_censuses(tmp_path, censuses):
    records = pd.read_csv(CASES / "trend" / "records.csv").query(f"year < {2010 + censuses}")
    records.to_csv(tmp_path / "few.csv", index=False)
    write_study(tmp_path / "s.yaml", data=tmp_path / "few.csv")
    study = api.load_study(tmp_path / "s.yaml")
    assert "say nothing of other years" in answer(asked(study, "growth"), study).briefs[0].text
