"""The made-up files of tests/cases/reading. Each folder's expected.txt says what is right."""

import json
import re
import shutil

import numpy as np
import pandas as pd
import pytest
import yaml
from examples import CASES, QUICK, SEED, short_chains
from printed import checked, fitted_rows, unspaced
from typer.testing import CliRunner

from vitalaxes import api
from vitalaxes.cli import app
from vitalaxes.climate.windows import lag_matrix
from vitalaxes.errors import InputError
from vitalaxes.planning.check import checked_surveys, read_own_files
from vitalaxes.records.lives.balance import yearly_balance
from vitalaxes.scaffold.init import write_study
from vitalaxes.spec.base import merged

READING = CASES.parent / "reading"
SOUND = "survival 547 0.8007 "  # of the file that several cases were made from


@pytest.fixture
def case(tmp_path, monkeypatch):
    def enter(name):
        monkeypatch.chdir(shutil.copytree(READING / name, tmp_path / "case"))
        return tmp_path / "case"

    return enter


def edit(path, table=None, *, name=None, **keys):
    content = merged(yaml.safe_load(path.read_text(encoding="utf-8")), keys)
    own = content["data"]["tables"][name or next(iter(content["data"]["tables"]))]
    own |= {key: own.get(key, {}) | value if key == "columns" else value for key, value in (table or {}).items()}
    path.write_text(yaml.safe_dump(content, sort_keys=False), encoding="utf-8")
    return path


def initialised(folder):
    """The study that init writes, and what it says."""
    data = next(file for name in ("data.csv", "census.csv", "c.csv") if (file := folder / name).exists())
    return folder / "own.yaml", "\n".join(write_study(folder / "own.yaml", data=data))


def books(path):
    return yearly_balance(read_own_files(api.load_study(path))["records"])


def counted_growth(path):
    """Survival and recruits for each individual, as they are read."""
    own = books(path).sum()
    return (own["there"] - own["died"] + own["recruited"]) / own["there"]


def weather(path, years):
    study = api.load_study(path)
    (window,) = study.windows.values()
    return lag_matrix(window, read_own_files(study)[window.table], np.array(years))[0]


CHECKED = {
    "blank-count-few-zeros": "CAUTION: A blank 'flowers' is read as not counted",
    "blank-part-of-size": "CAUTION: Nobody has a size in 2003: 'double' is blank",
    "clones-as-survivors": "ALARM: 'offspringnext' marks the 40 newcomers, and also 40 rows",
    "code-page": "survival 164 .*read as cp1250",
    "code-page-splits-plots": "Records: 6 years.* survival 334 0.8204 ",
    "dead-with-next-size": "survival 380 0.8079 ",
    "hash-header-then-blank": "Records: 4 years",
    "mark-group-label": "Records: 2015 to 2020",
    "monthly-date-column": "Records: 4 years",
    "not-found-size-zero": SOUND + r"1\.\d+ to",
    "patchy-recruits-alarm": "If they were searched, keep them",
    "real-reading-taken-as-code": "Records: 4 years",
    "seedlings-breed": "CAUTION: Seedlings are given as many recruits as adults.*'fec1' may count offspring",
    "several-species": "ALARM: 'species' splits .* survival of 0.95 .* survival of 0.63",
    "sprouted-flag-ignored": "ALARM: 184 rows where 'sprouted' is 0 count as alive",
}
REFUSED = {
    "begin-end-columns": "124 of the 132 recruits have no size",
    "dead-in-census-number": "'4' is alive after being dead in 2005",
    "fractional-counts": r"'12.5' is not a count.*round\(flowers\)",
    "id-taken-as-size": "'dbhid', which numbers the rows",
    "netcdf-message": "this is NetCDF",
    "r-posixct-local-midnight": "is in UTC.*'time_zone'",
    "rotating-panels": "Write 'every: 5'",
    "size-code-999": "line 197, column 'height': 3 row.s. have 999, and all others are from 4.2 to 64.4",
    "status-0-1-2": "'0' may be dead or not found",
    "uncounted-year-as-zero": "'flowers' is blank for everyone in 2008",
    "unit-change": "From 2014 to 2015, nearly every survivor's 'height' is multiplied by about 11",
    "wide-two-digit-years": "'volume88', which never changes",
}
WAYS_ON = [
    ("code-page-splits-plots", {"encoding": "cp1250"}, "survival 334 0.8204 "),
    ("fractional-counts", {"columns": {"flowers": "round(flowers)"}}, "fecundity 1180 "),
    ("size-code-999", {"missing": {"height": [999]}}, "survival 544 .* 1.435 to 4.165"),
    ("status-0-1-2", {"codes": {"dead": [2], "not_found": [0]}}, "survival 479 0.9144 "),
    ("uncounted-year-as-zero", {"uncounted": {"flowers": [2008]}}, "Records: 7 years"),
    ("uncounted-year-as-zero", {"uncounted": {"flowers": []}}, "Records: 8 years"),
    ("unit-change", {"columns": {"size": "log(if(year >= 2015, height / 10, height))"}}, SOUND + "1.435 to 4.165"),
    ("several-species", {"unused": ["species"]}, "CAUTION: 'species' splits"),
]
# What init says; the honest answers to its questions; and what check then prints.
INITIALISED = {
    "blank-count-few-zeros": ("blanks: {'flowers': 'zero'}", {}, "fecundity 1373 "),
    "code-page": ("encoding: cp1250", {}, "survival 230 "),
    "days-since-1960": ("year: exactdate", {}, "Records: 5 years, 2005 to 2009"),
    "dead-with-next-size": ("next_size: log.height_next.", {}, "survival 380 0.8079 "),
    "fate-column-half-blank": ("alive: survival", {}, "survival 143 0.8182 "),
    "fractional-counts": ("flowers: round.flowers.", {}, "fecundity 1180 "),
    "id-taken-as-size": ("size: log.dbh.", {}, SOUND + "1.435 to 4.165"),
    "no-recruits": ("no recruit was ever recorded", {}, "Analyses none.*no recruit was ever recorded"),
    "not-found-size-zero": ("size: log.height. ", {"absent": "dead"}, SOUND),
    "prior-rows-hide-recruits": ("not_found': .'prior'", {}, "recruit_size 29 "),
    "rotating-panels": ("every: 5", {}, "survival 250 0.812 "),
    "seedlings-breed": ("offspring: fec1", {}, "fecundity 1403 "),
    "several-species": ("where: TODO: 'species'", {"where": "species == 'Taxus baccata'"}, r"survival \d+ 0.63\d+ "),
    "size-code-999": ("missing: {'height': .999.}", {}, "survival 544 .* 1.435 to 4.165"),
    "status-0-1-2": (
        "codes: TODO: the meaning of 2, 0",
        {"codes": {"dead": [2], "not_found": [0]}},
        "survival 479 0.9144",
    ),
    "uncounted-year-as-zero": ("uncounted: TODO", {"uncounted": {"flowers": [2008]}}, "Records: 7 years"),
}
GROWTH = {
    "begin-end-columns": ({}, 0.997),
    "clones-as-survivors": ({"clones": "offspringnext == 'clonal'"}, 429 / 400),
    "sprouted-flag-ignored": ({}, 0.926),
    "wide-two-digit-years": ({}, (206 + 240 + 257) / (200 + 206 + 240)),
}
STATIONS = {"metoffice-lone-mark": 1, "metoffice-no-sun": 1, "metoffice-sun-starts-late": None}
ON_THEIR_OWN = {"init-wrong-kind-of-data", "mark-dot-for-some-animals", "rain-code-99.99"}
ON_THEIR_OWN |= {"s4-matrix-database", "u-and-f-averaged"}


def test_every_case_is_tested():
    tested = {*CHECKED, *REFUSED, *INITIALISED, *GROWTH, *STATIONS, *ON_THEIR_OWN}
    assert tested == {folder.name for folder in READING.iterdir()}


@pytest.mark.parametrize("name", CHECKED)
def test_check_reads_rightly_or_says_what_is_in_doubt(name):
    assert re.search(CHECKED[name], checked(READING / name / "s.yaml"))


@pytest.mark.parametrize("name", REFUSED)
def test_a_wrong_reading_is_refused_with_its_cause_by_check_and_by_a_fit(name):
    with pytest.raises(InputError, match=REFUSED[name]):
        checked(READING / name / "s.yaml")
    with pytest.raises(InputError, match=REFUSED[name]):
        api.fit(api.load_study(READING / name / "s.yaml"))


@pytest.mark.parametrize(("name", "keys", "expected"), WAYS_ON)
def test_the_advice_can_be_followed(case, name, keys, expected):
    assert re.search(expected, said := checked(edit(case(name) / "s.yaml", keys)))
    assert "ALARM" not in said


@pytest.mark.parametrize(("name", "check"), [("size-code-999", "far_value"), ("patchy-recruits-alarm", None)])
def test_a_reason_lets_a_study_go_on(case, name, check):
    said = checked(edit(case(name) / "s.yaml", accept={check or "plots_without_recruits": "we looked into it"}))
    assert "The study's reason: we looked into it" in said
    assert "ALARM" not in said


@pytest.mark.parametrize("name", INITIALISED)
def test_init_reads_rightly_or_asks(case, name):
    proposal, answers, expected = INITIALISED[name]
    path, said = initialised(case(name))
    assert re.search(proposal, said)
    assert set(re.findall(r"(\w+): TODO", said)) == set(answers)
    assert re.search(expected, printed := checked(edit(path, answers)))
    assert not re.search("ALARM|CAUTION", printed)


@pytest.mark.parametrize("name", GROWTH)
def test_the_lives_that_init_builds_change_as_the_counts_do(case, name):
    answers, growth = GROWTH[name]
    path, said = initialised(case(name))
    assert set(re.findall(r"(\w+): TODO", said)) == set(answers)
    assert counted_growth(edit(path, answers)) == pytest.approx(growth, abs=0.001)
    assert "recruit_size" in fitted_rows(path)


def test_with_no_count_of_offspring_seedlings_do_not_breed(case):
    """In truth a quarter ever flower, first at 4.9 years. With every plant a parent, that came out at 2.5."""
    folder = case("seedlings-breed")
    write_study(folder / "own.yaml", data=folder / "data.csv", left_out=["fec0", "fec1"])
    study = api.load_study(folder / "own.yaml")
    with short_chains():
        tree = api.fit(study, counts=QUICK, seed=SEED)
        history = api.project(study, tree, analysis="life_history", counts=QUICK, seed=SEED)["life_history"]
    assert history.set_index("quantity")["median"]["age_at_first_breeding"] == pytest.approx(4.9, abs=1)


def test_a_count_of_offspring_is_known_by_its_values_and_asked_about(case):
    folder = case("seedlings-breed")
    pd.read_csv("data.csv").rename(columns={"fec0": "bloeit", "fec1": "bloemen"}).to_csv("data.csv", index=False)
    path, said = initialised(folder)
    assert "offspring: TODO: 'bloemen' may count offspring" in said
    assert "fecundity 1403 " in checked(edit(path, {"columns": {"offspring": "bloemen"}}))


@pytest.mark.parametrize(
    ("name", "file", "kind"),
    [
        ("init-wrong-kind-of-data", "counts.csv", "these are total counts"),
        ("init-wrong-kind-of-data", "matrix.csv", "vitalaxes matrix matrix.csv"),
        ("init-wrong-kind-of-data", "live_and_dead.csv", "histories with states or dead recoveries"),
        ("mark-group-label", "h.inp", "these are capture histories"),
        ("s4-matrix-database", "db.rda", "vitalaxes matrix db.rda"),
    ],
)
def test_init_says_what_kind_of_file_it_has_and_writes_nothing(case, name, file, kind):
    folder = case(name)
    result = CliRunner().invoke(app, ["init", "own.yaml", "--data", file])
    assert (result.exit_code, (folder / "own.yaml").exists()) == (1, False)
    assert kind in unspaced(result.output)


@pytest.mark.parametrize("name", STATIONS)
def test_a_station_file_has_every_month_with_sunshine_missing_where_it_has_none(name):
    months = read_own_files(api.load_study(READING / name / "s.yaml"))["weather"]
    assert (len(months.rows), months.numbers("rain")[29]) == (72, 138.6)
    unknown = np.isnan(months.numbers("sun"))
    assert unknown.sum() == STATIONS[name] or (unknown[:30].all() and not unknown[-1])


def test_codes_for_missing_weather_depend_on_the_readings_beside_them(case):
    means = weather(READING / "rain-code-99.99" / "s.yaml", range(2001, 2005)).mean(axis=1)
    assert means == pytest.approx([0.17, 0.16, 0.10, 0.19], abs=0.006)
    frosts = case("real-reading-taken-as-code") / "s.yaml"
    with pytest.raises(InputError, match="has a blank 'TN' for 2002-01-05"):
        checked(edit(frosts, {"missing": {"TN": [-99]}}, name="weather"))


def test_times_with_no_zone_are_read_in_the_zone_that_is_given(case):
    path = edit(case("r-posixct-local-midnight") / "s.yaml", {"time_zone": "Europe/Paris"}, name="weather")
    assert weather(path, range(2011, 2014)).ravel().tolist() == [301, 302, 303]


def test_a_dot_is_no_miss():
    folder = READING / "mark-dot-for-some-animals"
    dots, zeros = (checked_surveys(api.load_study(folder / name)) for name in ("s.yaml", "zeros.yaml"))
    assert sum(group.missed.sum(axis=0) * group.watched for group in dots.by_effort).tolist() == [1, 0, 0, 0, 0]
    assert sum(group.missed.sum(axis=0) * group.watched for group in zeros.by_effort).tolist() == [1, 24, 24, 0, 0]


@pytest.mark.parametrize(
    ("name", "file", "part"),
    [("s4-matrix-database", "db.rda", "db.data.mat.1"), ("u-and-f-averaged", "m.rda", "model")],
)
def test_survival_and_fecundity_are_never_taken_as_two_years(case, name, file, part):
    case(name)
    refused = CliRunner().invoke(app, ["matrix", file, "--sheet", part])
    assert refused.exit_code == 1
    assert f"{part}.matU" in refused.output
    added = ["matrix", "--json", "--survival", f"{file}#{part}.matU", "--fecundity", f"{file}#{part}.matF"]
    assert json.loads(CliRunner().invoke(app, added).stdout)["lambda"] == pytest.approx(1.08997, abs=1e-5)
