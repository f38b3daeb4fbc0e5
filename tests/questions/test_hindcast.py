import numpy as np
import pandas as pd
import pytest
from answer_cases import asked
from forecast_cases import STUDY, plants, study_of
from scipy import stats

from vitalaxes import api
from vitalaxes.questions.hindcast.answer import answer
from vitalaxes.questions.hindcast.scores import CHANCES, chance_of_miss, interval_score, no_change
from vitalaxes.summaries import LEVELS
from vitalaxes.verdicts import alarms

STEADY = {"year_effects": None, "rates": {"establishment": {"follows": None}}}


def test_the_score_is_that_of_two_intervals_and_the_median():
    levels, outcome = np.array([[-2.0, -0.5, 0.1, 0.4, 3.0]]), 1.0
    intervals = 0.05 / 2 * (3 + 2) + 0.5 / 2 * (0.9 + 2 / 0.5 * (outcome - 0.4))
    assert interval_score(levels, np.array([outcome])) == pytest.approx((0.5 * 0.9 + intervals) / 2.5)


def test_no_change_is_a_random_walk_with_an_estimated_variance():
    assert no_change(np.array([0.3, -0.3, 0.3]), 4)[3] == pytest.approx(stats.t(3, scale=0.6).ppf(CHANCES))


def test_counts_from_the_model_itself_miss_as_often_as_it_says():
    rng = np.random.default_rng(1)
    walks = [rng.normal(size=(5, 400)).cumsum(axis=0) for _ in range(1000)]
    chances = np.array([chance_of_miss(own[:, 1:], own[:, 0]) for own in walks])
    assert [np.mean(chances <= level) for level in (0.05, 0.5)] == pytest.approx([0.05, 0.5], abs=0.03)


@pytest.fixture(scope="module")
def two_endings(tmp_path_factory):
    """The same plants up to 2007. Then survival goes on as it was, or collapses."""
    endings = {"same": lambda _: 1.0, "collapse": lambda step: 1.0 - 1.5 * (step >= 7)}
    records = {key: plants(lambda number: 0.27 * number, survival=own) for key, own in endings.items()}
    studies = {key: study_of(own, tmp_path_factory.mktemp(key), STEADY) for key, own in records.items()}
    return {key: (own, records[key], asked(own, "hindcast")) for key, own in studies.items()}


def test_the_forecast_knows_nothing_of_the_later_years_and_is_set_beside_their_counts(two_endings):
    same, collapse = (own[2]["hindcast"] for own in two_endings.values())
    columns = [*LEVELS, "no_change_upper_95"]
    pd.testing.assert_frame_equal(same[columns], collapse[columns])
    for _, records, tables in two_endings.values():
        assert tables["hindcast"]["counted"].to_numpy() == pytest.approx(records.groupby("year").size().to_numpy())
        assert tables["hindcast"].dropna(subset="score")["year"].tolist() == list(range(2008, 2013))


def test_a_miss_beyond_chance_is_an_alarm(two_endings):
    raised = {key: [own.check for own in alarms(asked(study, "trust"))] for key, (study, *_) in two_endings.items()}
    assert raised["same"] == []
    assert "hindcast" in raised["collapse"]
    study, _, tables = two_endings["collapse"]
    assert answer(tables).briefs[0].text.startswith("Fitted only up to 2007, the model forecast ")
    assert "No change" in [line.get_label() for line in api.plot(study, tables, "hindcast").axes[0].lines]


def test_too_few_years_give_the_reason_and_no_failure(tmp_path):
    study = study_of(plants(lambda _: 54, years=5), tmp_path)
    tables = asked(study, "hindcast")
    assert "it needs 5 steps from one census to the next, and there are 4" in answer(tables).answers[0]
    assert not answer(tables).briefs
    assert api.plot(study, tables, "hindcast")


def test_counts_beyond_every_future_have_the_least_chance():
    futures = np.random.default_rng(1).normal(size=(5, 99)).cumsum(axis=0)
    assert chance_of_miss(futures, np.array([0, 0, 0, 0, -30.0])) == 0.01


def test_those_alive_and_not_measured_are_counted(tmp_path):
    records = plants(lambda number: 0.27 * number, years=7).assign(status="alive")
    heights = np.random.default_rng(1).gamma(9, size=len(records))
    records["height"] = np.where((records["year"] == 2006) & (records["plot"] != "p0"), np.nan, heights)
    sized = {
        "data": {"tables": {"plants": {"columns": {"size": "height"}, "alive": "status"}}},
        "rates": {"survival": {"terms": ["size"]}},
    }
    sized["rates"]["growth"] = {"family": "gaussian", "response": "next_size", "year_effect": False}
    steps = [step | {"size": "growth"} for step in STUDY["life_cycle"]["transitions"]]
    sized["life_cycle"] = {"states": {"plant": "continuous"}, "transitions": steps}
    counts = asked(study_of(records, tmp_path, STEADY, sized), "hindcast")["hindcast"]["counted"]
    assert counts.to_numpy() == pytest.approx(records.groupby("year").size().to_numpy())
