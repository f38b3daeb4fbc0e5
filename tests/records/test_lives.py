"""Field habits, each against lives worked out by hand."""

import numpy as np
import pandas as pd
import pytest
from examples import study

from vitalaxes.errors import InputError
from vitalaxes.records.fitted.observations import gather
from vitalaxes.records.lives.balance import yearly_balance
from vitalaxes.records.loading import load_tables, prepare
from vitalaxes.records.table import read_records
from vitalaxes.spec.data import Table

NAN = np.nan
YEARLY = {"layout": "yearly", "id": "tag", "columns": {"size": "height"}}
# One plant that is there throughout, so that every year has a census.
STEADY = {year: f"{year},z,alive,{year - 1990}" for year in range(2001, 2006)}


def read(folder, text, keys):
    (folder / "f.csv").write_text(text)
    return prepare(read_records(folder / "f.csv"), Table.model_validate(keys))


def fates(folder, lines, **keys):
    """Of the tag a: (year, survived, recruit)."""
    text = "\n".join(["year,tag,status,height", *STEADY.values(), *lines.split()])
    records = read(folder, text, YEARLY | {"alive": "status"} | keys).where("tag == 'a'")
    return sorted(
        zip(*(np.nan_to_num(records.numbers(key), nan=-1) for key in ("year", "survived", "recruit")), strict=True)
    )


@pytest.mark.parametrize(
    ("lines", "keys", "expected"),
    [
        ("2001,a,alive,3 2002,a,missing, 2004,a,dead,", {}, [(2001, 0, 0)]),
        ("2001,a,alive,3 2002,a,NF, 2003,a,NF,", {}, [(2001, -1, 0)]),
        ("2001,a,alive,3 2002,a,NF, 2003,a,NF,", {"absent": "dead"}, [(2001, 0, 0)]),
        ("2001,a,L,3 2002,a,M, 2003,a,A,4 2004,a,D,", {}, [(2001, 1, 0), (2003, 0, 0)]),
        (
            "2003,a,alive,3 2004,a,dormant, 2005,a,alive,3",
            {},
            [(2002, -1, 1), (2003, 1, 0), (2004, 1, 0), (2005, -1, 0)],
        ),
        ("2001,a,alive,3 2002,a,dormant, 2003,a,dormant, 2004,a,dormant,", {"absent": "dead"}, [(2001, 0, 0)]),
        ("2001,a,1,3 2002,a,D, 2003,a,9,", {"codes": {"dormant": "d", "dead": 9}}, [(2001, 1, 0), (2002, 0, 0)]),
        ("2001,a,alive,3 2002,a,dead, 2003,a,alive,3 2004,a,dead,", {"reused": "never"}, [(2001, 1, 0), (2003, 0, 0)]),
        (
            "2001,a,alive,3 2002,a,alive,1 2002,a,dead, 2003,a,dead,",
            {"reused": "after_death"},
            [(2001, -1, 1), (2001, 0, 0), (2002, 0, 0)],
        ),
        (
            "2001,a,alive,3 2005,a,alive,1",
            {"reused": "after_absence", "absent": "dead"},
            [(2001, 0, 0), (2004, -1, 1), (2005, -1, 0)],
        ),
    ],
)
def test_fates(tmp_path, lines, keys, expected):
    assert fates(tmp_path, lines, **keys) == expected


def test_a_letter_that_the_measurements_contradict_is_asked_about(tmp_path):
    with pytest.raises(InputError, match="line 8, column 'status': 'A' usually means alive, but 0% of such rows"):
        fates(tmp_path, "2001,a,alive,3 2002,a,A,")


def test_a_fate_over_the_coming_year_counts_even_where_no_census_follows(tmp_path):
    records = read(tmp_path, "year,tag,height,lives\n1,a,2,1\n2,a,3,0\n2,b,1,1\n4,b,2,0\n", YEARLY | {"fate": "lives"})
    table = records.rows[["year", "survived", "next_size", "recruit", "next_census"]]
    expected = [[1, 1, 3, 0, 1], [2, 0, NAN, 0, 0], [2, 1, NAN, 0, 0], [4, 0, NAN, 0, 0], [1, NAN, 1, 1, 1]]
    np.testing.assert_array_equal(table, expected)


def test_padded_tags_are_one_unless_they_are_recorded_side_by_side(tmp_path):
    keys = YEARLY | {"absent": "dead"}
    assert read(tmp_path, "year,tag,height\n1,A01,2\n1,02,2\n2,A1,3\n2,2.0,3\n", keys).numbers("survived")[
        :2
    ].tolist() == [1, 1]
    assert read(tmp_path, "year,tag,height\n1,01,2\n1,1,2\n2,1,3\n", keys).numbers("survived")[:2].tolist() == [0, 1]


def census(plots=4, plants=40, years=6, seed=1):
    """A fifth die and are replaced each year, whatever their size."""
    rng, rows = np.random.default_rng(seed), []
    for plot in range(plots):
        tags, used = np.arange(plants), plants
        for year in range(2001, 2001 + years):
            sizes = rng.lognormal(2, 0.3, plants).round(1)
            rows.append(
                pd.DataFrame({"year": year, "plot": f"p{plot}", "tag": tags, "height": sizes, "flowers": tags % 3})
            )
            dies = rng.permutation(plants) < plants // 5
            tags, used = np.append(tags[~dies], used + np.arange(dies.sum())), used + dies.sum()
    return pd.concat(rows, ignore_index=True)


def rates(records):
    there = (records.numbers("next_census") == 1) & (records.numbers("recruit") == 0)
    return np.nanmean(records.numbers("survived")), records.numbers("recruit").sum() / there.sum()


IN_PLOTS = YEARLY | {"id": ["plot", "tag"], "absent": "dead"}
GAPS = "not (plot == 'p0' and year > 2004 or plot == 'p1' and year < 2003 or plot == 'p2' and year == 2003)"


@pytest.mark.parametrize(
    ("rename", "keys"),
    [
        ("plot", {}),
        ("plot", {"id": ["tag", "plot"]}),
        ("plot", {"id": "tag", "site": "plot"}),
        ("plot", {"id": "name"}),
        ("parcela", {"id": ["parcela", "tag"]}),
        ("parcela", {"id": "name", "plot": "parcela"}),
    ],
)
def test_a_plot_that_begins_ends_or_is_skipped_makes_neither_deaths_nor_recruits(tmp_path, rename, keys):
    rows = census().query(GAPS).assign(name=lambda rows: rows["plot"] + "-" + rows["tag"].astype(str))
    records = read(tmp_path, rows.rename(columns={"plot": rename}).to_csv(index=False), IN_PLOTS | keys)
    assert rates(records) == pytest.approx((0.8, 0.2))
    assert set(yearly_balance(records)[["not found", "entered otherwise"]].to_numpy().ravel()) == {0}


def test_small_plots_that_empty_by_chance_and_cohorts_in_an_id_are_not_taken_for_missed_visits(tmp_path):
    rows = census(plots=2, plants=200)
    rows = rows.assign(quadrat=rows["tag"] * 7919 % 150, cohort=rows.groupby(["plot", "tag"])["year"].transform("min"))
    for part in ("quadrat", "cohort"):
        records = read(tmp_path, rows.to_csv(index=False), IN_PLOTS | {"id": ["plot", part, "tag"]})
        assert rates(records) == pytest.approx((0.8, 0.2), abs=0.01)


def test_a_plot_that_was_only_glanced_at_was_not_visited(tmp_path):
    rows = census()
    rows = rows.drop(index=rows.query("plot == 'p0' and year == 2003").index[2:])
    assert rates(read(tmp_path, rows.to_csv(index=False), IN_PLOTS)) == pytest.approx((0.8, 0.2))


def test_blank_rows_of_the_living_are_not_deaths(tmp_path):
    rows = census()
    rows.loc[np.random.default_rng(1).random(len(rows)) < 0.15, "height"] = NAN
    assert rates(read(tmp_path, rows.to_csv(index=False), IN_PLOTS)) == pytest.approx((0.8, 0.2))


def doubts(folder, rows, **keys):
    return {doubt.check: doubt.verdict for doubt in read(folder, rows.to_csv(index=False), IN_PLOTS | keys).doubts}


def test_odd_lives_are_doubted_and_plain_ones_are_not(tmp_path):
    rows = census()
    assert doubts(tmp_path, rows) == {}
    assert doubts(tmp_path, rows.query(GAPS)) == {"visits": "caution"}
    assert doubts(tmp_path, rows.query(GAPS), plot="plot") == {}
    assert doubts(tmp_path, rows.query(GAPS), plot=[]) == {"visits": "alarm"}
    assert doubts(tmp_path, rows.assign(tag=rows["tag"] + 500 * (rows["year"] > 2003))) == {"tags_changed": "alarm"}
    assert doubts(tmp_path, rows.query("plot != 'p0' or tag < 40")) == {"plots_without_recruits": "alarm"}
    last = rows.groupby(["plot", "tag"], as_index=False).last().query("year < 2006")
    assert doubts(tmp_path, pd.concat([rows, last.assign(year=last["year"] + 1, height=0)]))["size_zero"] == "alarm"
    large = rows.assign(height=rows["height"] + 10 * (rows["tag"] < 20))
    assert doubts(tmp_path, large.query("year > 2001 or tag >= 15")) == {"overlooked_at_first": "alarm"}


def test_a_row_for_each_transition_gives_the_same_books_as_a_row_for_each_year(tmp_path):
    rows = census().query(GAPS)
    later = rows.assign(year=rows["year"] - 1, next_year=rows["year"]).rename(columns={"height": "next_height"})
    pairs = rows.merge(later.drop(columns="flowers"), how="outer")
    visited = pd.MultiIndex.from_frame(pairs[["plot", "year"]]).isin(pd.MultiIndex.from_frame(later[["plot", "year"]]))
    pairs["lived"] = pairs["next_height"].notna().astype(float).where(visited & pairs["height"].notna())
    pairs.loc[pairs["lived"] == 0, "next_height"] = 0
    pairs.loc[pairs["height"].isna(), "year"] = NAN
    keys = {"id": ["plot", "tag"], "fate": "lived", "next_year": "next_year"}
    keys["columns"] = {"size": "log(height)", "next_size": "log(next_height)"}
    books = yearly_balance(read(tmp_path, pairs.to_csv(index=False), keys))
    pd.testing.assert_frame_equal(books, yearly_balance(read(tmp_path, rows.to_csv(index=False), IN_PLOTS)))
    assert books.loc[2001].tolist() == [120, 24, 0, 24, 0, 120]


SUMMED = {
    "flowers": {"family": "poisson", "response": "flowers"},
    "establishment": {"family": "poisson", "response": "recruit", "trials": "flowers", "table": "cohorts"},
}


def means(folder, rows, rates=SUMMED, **keys):
    rows.to_csv(folder / "f.csv", index=False)
    cohorts = {"from": "plants", "sum_by_year": ["recruit", "flowers"]}
    spec = study({"data": {"tables": {"plants": IN_PLOTS | {"file": "-"} | keys, "cohorts": cohorts}}, "rates": rates})
    census = gather(spec, load_tables(spec.data, {"plants": str(folder / "f.csv")}))
    return [own.response.sum() / own.trials.sum() for own in census.rates.values()], census.doubts


@pytest.mark.parametrize(("blanks", "mean"), [({}, 1), ({"flowers": "zero"}, 1), ({"flowers": "unknown"}, 1.5)])
def test_a_count_and_its_sum_stand_for_the_same_plants_whatever_a_blank_means(tmp_path, blanks, mean):
    rows = census()
    (flowers, establishment), raised = means(tmp_path, rows.replace({"flowers": {0: NAN}}), blanks=blanks)
    assert (flowers, flowers * establishment) == pytest.approx((mean, 0.2), rel=0.05)
    assert [doubt.verdict for doubt in raised] == ([] if blanks else ["caution"])


def test_blanks_that_another_rate_explains_stay_blank_and_unexplained_ones_raise_an_alarm(tmp_path):
    rows = census().assign(flowered=lambda rows: (rows["flowers"] > 0) * 1).replace({"flowers": {0: NAN}})
    found, raised = means(tmp_path, rows, SUMMED | {"flowering": {"family": "bernoulli", "response": "flowered"}})
    assert (found[0], np.prod(found), raised) == (pytest.approx(1.5, rel=0.03), pytest.approx(0.2, rel=0.03), ())
    assert [doubt.verdict for doubt in means(tmp_path, rows, {"flowers": SUMMED["flowers"]})[1]] == ["alarm"]


@pytest.mark.parametrize(("own", "later"), [("habitat == 'wood'", None), (None, "habitat == 'wood'"), (None, "burnt")])
def test_a_filter_on_a_plot_or_treatment_keeps_its_recruits_wherever_it_acts(tmp_path, own, later):
    rows = census()
    rows = rows.assign(habitat=np.where(rows["plot"] < "p2", "wood", "heath"), burnt=rows["plot"] > "p1")
    plants = read(tmp_path, rows.to_csv(index=False), IN_PLOTS | {"where": own}).where(later)
    assert (plants.numbers("recruit").sum(), rates(plants)) == (80, pytest.approx((0.8, 0.2)))


def test_a_size_of_zero_on_the_dead_is_no_size_in_plain_transitions(tmp_path):
    rows = pd.DataFrame({"year": 1, "survived": [1, 0] * 10, "next_size": np.tile([5.0, 0, 7, 0], 5)})
    rows.to_csv(tmp_path / "f.csv", index=False)
    fitted = {
        "survival": {"family": "bernoulli", "response": "survived", "year_effect": False},
        "growth": {"family": "gaussian", "response": "next_size", "year_effect": False},
    }
    spec = study({"data": {"tables": {"plants": {"file": "-"}}}, "rates": fitted})
    assert (
        gather(spec, load_tables(spec.data, {"plants": str(tmp_path / "f.csv")})).rates["growth"].response.mean() == 6
    )
