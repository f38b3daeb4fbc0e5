"""Tests of a reading against the rest of its file, on SIMULATED plants with one fault each."""

import numpy as np
import pandas as pd
import pytest
from examples import SEED
from field_habits import FIRST_YEAR, population
from hypothesis import given
from hypothesis import strategies as st

from vitalaxes.errors import InputError
from vitalaxes.records.doubts.followed import Followed
from vitalaxes.records.doubts.unused import unused_columns
from vitalaxes.records.loading import prepare
from vitalaxes.records.missing_codes import codes_among
from vitalaxes.records.table import read_records
from vitalaxes.spec.data import Table

YEARLY = {"layout": "yearly", "id": ["plant"], "absent": "dead", "columns": {"size": "log(height)"}}
PLANTS = population(np.random.default_rng(SEED))
PLAIN = PLANTS[["year", "plant", "height"]]


@pytest.fixture
def read(tmp_path):
    def lives(rows, keys=YEARLY, **more):
        rows.to_csv(tmp_path / "f.csv", index=False)
        return prepare(read_records(tmp_path / "f.csv"), Table.model_validate(keys | more))

    return lives


def alarms(lives):
    doubts = [*lives.doubts, *(doubt for own in lives.column_doubts.values() for doubt in own)]
    return {doubt.check for doubt in doubts if doubt.verdict == "alarm"}


def findings(lives):
    return {found.column: found.kind for found in unused_columns(Followed(lives), [], has_offspring=False)}


@pytest.mark.parametrize("factor", [10, 0.1, 100, 0.01])
@pytest.mark.parametrize("years", [[1], [3], range(1, 12), range(4, 12)])
def test_another_unit_is_found_in_any_years_and_either_way(read, factor, years):
    changed = (PLAIN["year"] - FIRST_YEAR).isin(years)
    assert "size_unit" in alarms(read(PLAIN.assign(height=PLAIN["height"].mask(changed, factor * PLAIN["height"]))))


def test_a_hard_year_that_shrinks_the_plants_unevenly_is_no_change_of_unit(read):
    burnt = np.exp(np.random.default_rng(SEED).normal(-2, 1, len(PLAIN)))
    height = PLAIN["height"].mask(PLAIN["year"] == FIRST_YEAR + 3, burnt * PLAIN["height"])
    assert "size_unit" not in alarms(read(PLAIN.assign(height=height)))


@pytest.mark.parametrize("value", [999, 9999, 888, 999.9, 2350])
@pytest.mark.parametrize("scale", ["log(height)", "sqrt(height)", "log(height + 1)", "height"])
def test_one_value_far_beyond_the_rest_stops_a_run_on_any_scale(read, value, scale):
    rows = PLAIN.assign(height=PLAIN["height"].mask(PLAIN.index == 700, value))
    assert alarms(read(rows, columns={"size": scale})) == {"far_value"}
    assert alarms(read(rows, columns={"size": scale}, missing={"height": [value]})) == set()


@given(st.sampled_from([1, 10]), st.sampled_from([-9999, -999.9, 9999, 999.9]), st.integers(1, 30))
def test_codes_are_told_from_readings_in_degrees_and_in_tenths(unit, code, count):
    readings = (np.random.default_rng(count).normal(4, 7, 2000) * unit).round()
    assert codes_among(readings) == []
    assert codes_among(np.append(readings, [code] * count)) == [code]
    assert codes_among(np.append(readings, [-99] * count)) == ([-99] if unit == 1 else [])


def test_dead_trees_that_keep_their_last_size_are_found_under_any_name(read):
    dead = PLANTS[~PLANTS["lives"] & (PLANTS["year"] < PLANTS["year"].max())]
    rows = pd.concat([PLAIN.assign(estado="vivo"), dead[list(PLAIN)].assign(year=dead["year"] + 1, estado="muerto")])
    assert findings(read(rows)) == {"estado": "dead"}
    mended, clean = read(rows, flags={"dead": "estado == 'muerto'"}), read(PLAIN)
    assert np.nanmean(mended.numbers("survived")) == np.nanmean(clean.numbers("survived"))


def test_a_fate_over_the_coming_year_that_agrees_with_the_reading_is_no_finding(read):
    assert findings(read(PLAIN.assign(sobrevive=PLANTS["lives"].astype(int)))) == {}


def test_groups_that_differ_only_in_growth_or_in_recruits_are_found(read):
    age = PLAIN["year"] - PLAIN.groupby("plant")["year"].transform("min")
    male = PLAIN["plant"] % 2 == 0
    faster = PLAIN.assign(height=PLAIN["height"] * np.exp(0.9 * male * (1 - 0.7**age)), sex=np.where(male, "M", "F"))
    assert findings(read(faster)) == {"sex": "groups"}
    founder = PLAIN["year"] - age == FIRST_YEAR
    shaded = PLAIN.assign(habitat=np.where(male, "shade", "sun"))[founder | ~male | (PLAIN["plant"] % 10 == 0)]
    assert findings(read(shaded)) == {"habitat": "groups"}


def test_in_a_file_that_calls_nobody_dead_those_that_stay_dormant_have_died(read):
    dead = PLANTS[~PLANTS["lives"] & (PLANTS["year"] < PLANTS["year"].max())]
    asleep = dead[["year", "plant"]].assign(year=dead["year"] + 1, state="dormant")
    lives = read(pd.concat([PLAIN.assign(state="alive"), asleep]), alive="state")
    assert np.nanmean(lives.numbers("survived")) == np.nanmean(read(PLAIN).numbers("survived"))


def test_one_that_wakes_is_no_recruit_but_one_under_the_tag_of_the_dead_is(read):
    columns = ["tag", "year", "size", "next_size", "fate"]
    rows = [(1, 1, 5, None, 1), (1, 2, None, 6, 1), (2, 1, 5, None, 0), (2, 2, None, 1, None), (3, 2, 4, 5, 1)]
    lives = read(pd.DataFrame(rows, columns=columns), {"id": ["tag"], "fate": "fate"})
    assert lives.rows["tag"][lives.numbers("recruit") == 1].tolist() == ["2"]


def test_a_stray_census_is_no_rotation(read):
    rows = PLAIN.assign(year=5 * (PLAIN["year"] - FIRST_YEAR) + 2000)
    with pytest.raises(InputError, match="out of step"):
        read(pd.concat([rows, rows[rows["year"] == 2005].assign(year=2006)]), every=5)


def test_a_drought_that_shrinks_each_plot_by_its_own_factor_is_no_change_of_unit(read):
    plot = PLAIN["plant"] % 6
    height = PLAIN["height"].mask(PLAIN["year"] == FIRST_YEAR + 3, PLAIN["height"] * np.exp(-0.8 * plot))
    assert "size_unit" not in alarms(read(PLAIN.assign(height=height, plot=plot), plot="plot"))
    height = PLAIN["height"].mask((PLAIN["year"] > FIRST_YEAR + 2) & (plot == 1), 10 * PLAIN["height"])
    assert "size_unit" in alarms(read(PLAIN.assign(height=height, plot=plot), plot="plot"))


def test_a_fire_after_which_seedlings_are_as_before_is_no_change_of_unit(read):
    burnt = (PLAIN["year"] >= FIRST_YEAR + 3) & (PLAIN.groupby("plant")["year"].transform("min") < FIRST_YEAR + 3)
    assert "size_unit" not in alarms(read(PLAIN.assign(height=PLAIN["height"].mask(burnt, PLAIN["height"] / 10))))
