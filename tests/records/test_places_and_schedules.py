"""Factors, joins, local covariates, stages, dormancy, and censuses that are not a year apart."""

import numpy as np
import pandas as pd
import pytest
from examples import study

from vitalaxes.climate.windows import gather_with_weather
from vitalaxes.errors import InputError
from vitalaxes.planning.check import read_own_files
from vitalaxes.records.lives.balance import yearly_balance

SURVIVAL = {"family": "bernoulli", "response": "survived", "year_effect": False}
YEARLY = {"layout": "yearly", "id": ["plot", "tag"], "alive": "status", "columns": {"size": "height"}}
PLANTS = """year,plot,tag,status,height,light
2000,A,1,alive,1,0.1
2000,A,2,alive,2,0.3
2000,B,1,alive,3,0.5
2000,C,1,alive,3,0.5
2001,A,1,alive,2,0.2
2001,A,2,dead,,
2001,A,3,alive,0.5,0.9
2001,B,1,alive,4,0.6
2001,B,2,alive,0.7,0.6
2001,C,1,dead,,
2002,A,1,dead,,
2002,A,3,alive,1,0.8
2002,B,1,alive,5,0.7
2002,B,2,alive,1,0.7
"""
PLOTS = "Plot,habitat\na,Forest\nB,one\nC,ten\n"
HABITAT = {"factors": {"habitat": {"forest": "forest", "fragment": ["one", "ten"]}}}
RECRUIT_SIZE = {"family": "gaussian", "response": "next_size", "where": "recruit == 1", "year_effect": False}


@pytest.fixture
def read(tmp_path):
    def read(tables, rates, *layers):
        described = {}
        for key, (text, keys) in tables.items():
            described[key] = keys | ({"file": str(tmp_path / f"{key}.csv")} if text else {})
            (tmp_path / f"{key}.csv").write_text(text)
        spec = study({"data": {"tables": described}, "rates": rates}, *layers)
        records = read_own_files(spec)
        return gather_with_weather(spec, records), records["plants"]

    return read


def with_plots(plots=PLOTS):
    cohorts = {"from": "plants", "outcomes": {"parents": "1 - recruit"}, "sum_by_year": ["recruit", "parents"]}
    return {
        "plants": (PLANTS, YEARLY | {"join": {"plots": "plot"}}),
        "plots": (plots, {"undated": True}),
        "cohorts": ("", cohorts),
    }


def test_a_joined_factor_reaches_survivors_recruits_and_sums(read):
    by_habitat = {"terms": ["habitat"]}
    births = {"family": "poisson", "response": "recruit", "trials": "parents", "table": "cohorts", "year_effect": False}
    rates = {
        "survival": SURVIVAL | by_habitat,
        "recruit_size": RECRUIT_SIZE | by_habitat,
        "births": births | by_habitat,
    }
    rows = read(with_plots(), rates, HABITAT)[0].rates
    assert rows["survival"].covariates["habitat_fragment"].tolist() == [0, 0, 1, 1, 0, 0, 1, 1]
    assert (rows["recruit_size"].response.tolist(), rows["recruit_size"].labels["habitat"].tolist()) == (
        [0.5, 0.7],
        ["forest", "fragment"],
    )
    sums = rows["births"]
    assert np.column_stack([sums.year, sums.covariates["habitat_fragment"], sums.response, sums.trials]).tolist() == [
        [0, 0, 1, 2],
        [0, 1, 1, 2],
        [1, 0, 0, 2],
        [1, 1, 0, 2],
    ]


@pytest.mark.parametrize(
    ("plots", "message"),
    [
        (PLOTS.replace("C,ten\n", ""), r"plants\.csv: line 5, column 'plot': 'C' has no row in .*plots\.csv"),
        (PLOTS + "b,ten\n", r"plots\.csv: line 5, column 'Plot': 'b' repeats an earlier row"),
        (PLOTS.replace("ten", "hundred"), r"line 5, column 'habitat': 'hundred' is not listed under 'factors.habitat'"),
        (PLOTS.replace("Forest", "one"), "every row of 'survival' has the habitat 'fragment'"),
    ],
)
def test_a_bad_join_or_level_is_named(read, plots, message):
    with pytest.raises(InputError, match=message):
        read(with_plots(plots), {"survival": SURVIVAL | {"terms": ["habitat"]}}, HABITAT)


def test_joined_numbers_keep_the_decimal_mark_of_their_own_file(read):
    tables = with_plots() | {"plots": ("plot;slope\nA;1,200\nB;2,500\nC;3,000\n", {"decimal": ","})}
    census = read(tables, {"survival": SURVIVAL | {"terms": ["slope"]}}, {"local": ["slope"]})[0]
    assert census.rates["survival"].covariates["slope"][:4].tolist() == [1.2, 1.2, 2.5, 3.0]


def test_rows_without_a_level_are_left_out_and_counted(read):
    census = read(with_plots(PLOTS.replace("ten", "")), {"survival": SURVIVAL | {"terms": ["habitat"]}}, HABITAT)[0]
    assert census.row_counts.set_index("outcome").loc["left out: no habitat", "rows"] == 1


def test_a_covariate_may_differ_within_a_year_only_if_the_study_says_so(read):
    rates = {"survival": SURVIVAL | {"terms": ["light"]}, "recruit_size": RECRUIT_SIZE | {"terms": ["light"]}}
    with pytest.raises(InputError, match="differs from other rows of its year; list it under 'local'"):
        read({"plants": (PLANTS, YEARLY)}, rates)
    rows = read({"plants": (PLANTS, YEARLY)}, rates, {"local": ["light"]})[0].rates
    assert rows["survival"].covariates["light"].tolist() == [0.1, 0.3, 0.5, 0.5, 0.2, 0.9, 0.6, 0.6]
    assert rows["recruit_size"].covariates["light"].tolist() == [
        0.2,
        0.5,
    ]  # of its plot, in the year before it was seen


def test_weather_by_site_comes_from_a_window_or_a_join_in_the_year_of_the_transition(read):
    rain = {
        (plot, year): 10 * position + year % 10 for position, plot in enumerate("ABC") for year in (2000, 2001, 2002)
    }
    monthly = "site,year,month,rain\n" + "".join(
        f"{p},{y},{m},{v + m}\n" for (p, y), v in rain.items() for m in (1, 3, 2)
    )
    yearly = "plot,year,spring\n" + "".join(f"{plot},{year},{value + 2}\n" for (plot, year), value in rain.items())
    plants, rates = YEARLY | {"site": "plot", "id": ["tag"]}, {"recruit_size": RECRUIT_SIZE | {"terms": ["spring"]}}
    rates["survival"] = SURVIVAL | {"terms": ["spring"]}
    window = {"windows": {"spring": {"table": "weather", "value": "rain", "length": 3, "centre": False}}}
    by_window = read({"plants": (PLANTS, plants), "weather": (monthly, {"site": "site"})}, rates, window)[0]
    joined = {"plants": (PLANTS, plants | {"join": {"weather": ["plot", "year"]}}), "weather": (yearly, {})}
    for census in (by_window, read(joined, rates, {"local": ["spring"]})[0]):
        assert census.rates["survival"].covariates["spring"].tolist() == [2, 2, 12, 22, 3, 3, 13, 13]
        assert census.rates["recruit_size"].covariates["spring"].tolist() == [2, 12]
        assert census.place_columns == ("plot",)


def test_plots_numbered_anew_at_each_site_raise_a_doubt_unless_they_are_nested(read):
    rows = pd.DataFrame({"year": 2000, "site": list("AAABBB") * 2, "plot": [1, 2, 3] * 4, "survived": [0, 1] * 6})
    for random, doubts in (("plot", ["shared_levels"]), ("site:plot", [])):
        census = read(
            {"plants": (rows.to_csv(index=False), {"site": "site"})}, {"survival": SURVIVAL | {"random": [random]}}
        )[0]
        assert [doubt.check for doubt in census.doubts] == doubts
    with pytest.raises(InputError, match=r"'site' has 2 level\(s\) in the rows of 'survival', too few"):
        read({"plants": (rows.to_csv(index=False), {})}, {"survival": SURVIVAL | {"random": ["site"]}})


def test_censuses_every_five_years_give_the_lives_of_yearly_ones(read):
    rates, fifth = (
        {"survival": SURVIVAL, "recruit_size": RECRUIT_SIZE},
        PLANTS.replace("2002", "2013").replace("2001", "2008").replace("2000", "2003"),
    )
    with pytest.raises(InputError, match=r"no two censuses are a year apart\. Write 'every: 5'"):
        read({"plants": (fifth, YEARLY)}, rates)
    (yearly, lives), (spaced, spaced_lives) = (
        read({"plants": (PLANTS, YEARLY)}, rates),
        read({"plants": (fifth, YEARLY | {"every": 5})}, rates),
    )
    assert spaced.years.tolist() == [2003, 2008]
    assert all(np.array_equal(spaced.rates[key].response, yearly.rates[key].response) for key in rates)
    np.testing.assert_array_equal(yearly_balance(spaced_lives), yearly_balance(lives))
    assert read(
        {"plants": (fifth, YEARLY | {"every": 5, "where": "year > 2003 and size > 0"})}, {"survival": SURVIVAL}
    )[0].years.tolist() == [2008]
    with pytest.raises(InputError, match="line 12, column 'year': '2014' is out of step with censuses every 5 years"):
        read({"plants": (fifth.replace("2013", "2014"), YEARLY | {"every": 5})}, rates)


def test_dates_give_years_across_new_year_and_uneven_intervals_are_named_until_a_rate_uses_them(read):
    dated = PLANTS.replace("year", "date").replace("2000,A", "2000-12-28,A").replace("2000,", "2001-01-03,")
    dated = dated.replace("2001,", "2001-12-30,").replace("2002,", "2002-09-30,")
    table = {"plants": (dated, YEARLY | {"date": "date", "plot": "plot"})}
    census, lives = read(table, {"survival": SURVIVAL})
    assert (census.years.tolist(), len(census.rates["survival"].year)) == ([2000, 2001], 8)
    assert lives.numbers("interval")[[0, 2, 4]] == pytest.approx(np.array([367, 361, 274]) / 365.25)
    assert [(doubt.check, doubt.verdict) for doubt in census.doubts] == [("interval", "caution")]
    assert read(table, {"survival": SURVIVAL | {"terms": ["log(interval)"]}}, {"local": ["interval"]})[0].doubts == ()


STAGES = {"stages": {"stage": ["seedling", "dormant", "Adult"]}, "outcomes": {"advanced": "next_size > size"}}


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (
            "year,tag,stage\n0,1,seedling\n1,1,adult\n0,2,adult\n1,2,Dormant\n0,3,seedling\n1,3,dead\n1,4,seedling\n",
            {"layout": "yearly", "id": "tag", "alive": "stage"},
        ),
        (
            "tag,s0,s1\n1,seedling,adult\n2,adult,dormant\n3,seedling,\n4,,seedling\n".replace("s0", "s2000").replace(
                "s1", "s2001"
            ),
            {"layout": "wide", "wide": {"stage": "s{year}"}, "id": "tag", "absent": "dead"},
        ),
        ("year,stage,fate\n0,seedling,adult\n0,adult,dormant\n0,seedling,dead\n0,,seedling\n", {"fate": "fate"}),
        ("year,stage,next_stage\n0,seedling,adult\n0,adult,dormant\n0,seedling,dead\n0,,seedling\n", {}),
    ],
)
def test_stages_are_read_alike_from_every_layout(read, text, keys):
    rates = {"survival": SURVIVAL, "advance": SURVIVAL | {"response": "advanced"}}
    census, lives = read({"plants": (text, keys | STAGES)}, rates)
    assert (census.rates["survival"].response.tolist(), census.rates["advance"].response.tolist()) == (
        [1, 1, 0],
        [1, 0],
    )
    assert lives.numbers("next_size")[lives.numbers("recruit") == 1].tolist() == [1]
    with pytest.raises(InputError, match="'adlut' is none of the stages"):
        read({"plants": (text.replace("adult", "adlut"), keys | STAGES)}, rates)


def test_dormancy_has_columns_of_its_own(read):
    text = "year,plot,tag,status,height\n" + "".join(
        f"{year},A,{tag},{status},{3 if status == 'alive' else ''}\n"
        for tag, life in enumerate(
            ["alive dormant alive", "alive alive dormant", "dormant dormant alive", "alive dead"]
        )
        for year, status in enumerate(life.split())
    )
    asleep = SURVIVAL | {"response": "next_dormant"}
    rows = read(
        {"plants": (text, YEARLY)},
        {"enters": asleep | {"where": "dormant == 0"}, "stays": asleep | {"where": "dormant == 1"}},
    )[0].rates
    assert (rows["enters"].response.tolist(), rows["stays"].response.tolist()) == ([1, 0, 1], [0, 1, 0])
