import numpy as np
import pandas as pd
import pytest
from forecast_cases import plants, study_of
from hypothesis import given
from hypothesis import strategies as st

from vitalaxes.errors import InputError
from vitalaxes.planning.check import checked_census
from vitalaxes.records.fitted.crowding import two_way


@given(st.integers(0, 1000))
def test_a_table_with_gaps_gives_back_its_factors(seed):
    rng = np.random.default_rng(seed)
    rows, columns, exposure = rng.gamma(2, size=5), rng.gamma(2, size=7), 1.0 * (rng.random((5, 7)) < 0.7)
    exposure[0], exposure[:, 0] = 1, 1
    assert np.outer(*two_way(np.outer(rows, columns) * exposure, exposure)) == pytest.approx(
        np.outer(rows, columns), rel=0.02
    )


def test_crowding_follows_the_plants_and_the_crop_follows_the_years(tmp_path):
    records = plants(lambda _: 30, masting=1.5)
    census, _ = checked_census(study_of(records, tmp_path))
    numbers, each = records.groupby("year").size().to_numpy(), records.groupby("year")["flowers"].mean().to_numpy()
    assert census.crowding == pytest.approx(np.log(numbers) - np.log(numbers[:-1]).mean())
    usual = np.average(each[:-1], weights=numbers[:-1])
    assert census.rates["establishment"].trials == pytest.approx(usual * numbers[:-1])
    assert census.covariates["crop"][:-1] == pytest.approx(np.log(each[:-1] / usual), abs=0.05)


def test_plots_that_join_the_study_do_not_make_it_crowded(tmp_path):
    records = plants(lambda _: 54)
    later = [records.assign(plot=records["plot"] + name).query("year >= 2006") for name in "ab"]
    alone, joined = (
        checked_census(study_of(own, tmp_path / str(len(own))))[0] for own in (records, pd.concat([records, *later]))
    )
    assert joined.crowding == pytest.approx(alone.crowding, abs=0.01)


def test_recruits_after_a_year_with_no_flowers_are_fitted(tmp_path):
    records = plants(lambda _: 54)
    records.loc[records["year"] == 2004, "flowers"] = 0
    census, _ = checked_census(study_of(records, tmp_path))
    assert len(census.rates["establishment"].year) == 12
    assert census.covariates["crop"][4] < -5


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rates": {"establishment": {"follows": "parents"}}}, "so it follows 'fecundity'"),
        ({"rates": {"survival": {"follows": "parents"}}}, "'follows' is for recruits"),
        ({"method": "reml", "year_effects": None}, "follows: needs 'method: stan'"),
        ({"year_effects": {"axes": {"quality": {"autocorrelation": "estimated"}}}}, "cannot tell drift from runs"),
        ({"life_cycle": {"constants": {"crowding": 1}}}, "'crowding' is worked out"),
        ({"priors": {"survival.intercept": "beta(1, 1)"}}, "cannot be beta"),
    ],
)
def test_what_has_no_meaning_is_refused(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        study_of(plants(lambda _: 54, years=5), tmp_path, change)


def test_a_column_named_like_the_term_is_not_replaced_in_silence(tmp_path):
    records = plants(lambda _: 54).assign(crowding=lambda rows: rows["year"] % 3)
    assert checked_census(study_of(records, tmp_path))
    with pytest.raises(InputError, match="could be this file's column"):
        checked_census(study_of(records, tmp_path, {"rates": {"survival": {"terms": ["crowding"]}}}))
