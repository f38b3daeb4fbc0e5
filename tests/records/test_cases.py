"""The made-up files of tests/cases/files. Each folder's expected.txt says what is right."""

import json
import re
import shutil

import pytest
import yaml
from examples import CASES
from printed import unspaced
from typer.testing import CliRunner

from vitalaxes import api
from vitalaxes.cli import app
from vitalaxes.spec.base import merged

FILES = CASES.parent / "files"
TWELVE, CLEAN = r" r 12 3\.125 ", r"survival 39 0\.9231"
ROOT = r"1\.11652 lambda "
READ = {
    **dict.fromkeys(["csv-hash-header", "r-addna-factor", "r-idate-na", "r-list-column", "r-posixct"], TWELVE),
    **dict.fromkeys(["r-scale-column", "r-ts-column", "r-v2-accents", "r-workspace-function"], TWELVE),
    **dict.fromkeys(["r-workspace-glm", "r-workspace-table", "r-write-csv-rownames", "r-write-table-rownames"], TWELVE),
    **dict.fromkeys(
        ["xlsx-hidden-sheet", "xlsx-merged-cells", "xlsx-repeated-header", "xlsx-side-note-header"], TWELVE
    ),
    **dict.fromkeys(["census-dates", "wide-two-digit-years", "long-sum-crash"], CLEAN),
    **dict.fromkeys(["weather-day-of-year", "weather-year-month-date"], "Records: 4 years"),
    **dict.fromkeys(["matrix-r-write-csv", "matrix-rds-crash"], ROOT),
    "cp1252-as-cp949": TWELVE + ".*read as cp1252",
    "cp1252-late-accent": "90001 in use; not UTF-8, so read as cp1252",
    "macroman-as-cp863": TWELVE + ".*read as mac-roman",
    "footnote-row": CLEAN + ".*line 58 passed over, as a footnote",
    "wide-totals-row": CLEAN + ".*passed over, as a total",
    "histories-freq-ignored": "sightings after release 10 ",
    "matrix-transposed": r'"stable_structure": \[0\.58\d+, 0\.41\d+\].*so it is transposed',
    "matrix-xlsx-times-1000": r"0\.949687 lambda ",
    "r-integer64": r" 12 6\.5 ",
    "r-latin1-is-cp1252": " r 6 ",
    "r-list-na": " 10 .* 2 left out: no alive",
    "r-wide-times-1000": r" 4\.157 ",
    "weather-metoffice-txt": "Records: 4 years.*a row of units passed over.*flags are dropped",
    "xlsx-number-times-1000": r" 12 3\.244 ",
}
REFUSED = {
    "csv-ditto-marks": "line 3: .*ditto marks",
    "csv-multiline-line-number": "line 2, column 'mass': 'x'",
    "deep-yaml-crash": "nested over 30 deep",
    "derived-doubling": "written out, 'd\\d+' is over the limit",
    "dry-month-sinks-study": "variant 'dry': .*w.csv: the window 'july'",
    "five-year-censuses": "no two censuses are a year apart",
    "histories-mark-format": r"groups: \{freq: 1\}",
    "matrix-no-sheet-option": "choose with --sheet",
    "name-passes-check": "'all' is taken by the workflow",
    "r-duplicate-names": "the column 'mass' appears twice",
    "sheet-or-file-per-year": r"write sheet: '\{year\}'",
    "weather-by-site": "cannot differ by site under 'method: reml'",
    "weather-minus-99": r"-99\.9 on line 4",
    "xlsx-error-cells": "line 3, column 'mass': '#DIV/0!' is not a number",
    "xlsx-stray-cell": "the cell Z1048576 lies far from the rest",
    "xlsx-uncached-formula": "line 3, column 'mass': 'a formula with no saved value'",
}


@pytest.fixture
def run(tmp_path, monkeypatch):
    def in_a_copy(case, *more, edit=None):
        monkeypatch.chdir(shutil.copytree(FILES / case, tmp_path / "case"))
        if edit:
            study = tmp_path / "case" / "s.yaml"
            study.write_text(json.dumps(merged(yaml.safe_load(study.read_bytes()), yaml.safe_load(edit))))
        program, *command = (FILES / case / "expected.txt").read_text("utf-8").split(" -> ")[0].split()
        return CliRunner().invoke(app, [*(command if program == "vitalaxes" else ["check", "s.yaml"]), *more])

    return in_a_copy


def test_every_case_is_tested():
    assert {path.name for path in FILES.iterdir()} == {*READ, *REFUSED, "survival-above-one"}


@pytest.mark.parametrize("case", READ | REFUSED)
def test_a_file_gives_the_clean_result_or_a_message(run, case):
    result = run(case)
    assert result.exit_code == (case in REFUSED), result.output
    assert re.search((READ | REFUSED)[case], unspaced(result.output) + " "), result.output


@pytest.mark.parametrize(
    ("case", "more", "edit", "expected"),
    [
        ("sheet-or-file-per-year", [], "data: {tables: {plants: {sheet: '{year}'}}}", CLEAN),
        ("five-year-censuses", [], "data: {tables: {plants: {every: 5}}}", CLEAN),
        ("histories-mark-format", [], "integrated: {histories: {groups: {freq: 1}}}", "sightings after release 10 "),
        ("weather-by-site", [], "data: {tables: {weather: {where: plot == 'north'}}}", CLEAN),
        ("weather-by-site", [], "method: stan", CLEAN),
        (
            "matrix-no-sheet-option",
            ["--sheet", "2019", "--against", "a.xlsx#2020"],
            None,
            r"\d difference ",
        ),
    ],
)
def test_the_advice_can_be_followed(run, case, more, edit, expected):
    result = run(case, *more, edit=edit)
    assert re.search(expected, unspaced(result.output) + " "), result.output


def test_survival_above_one_is_named_in_every_metric_that_it_spoils():
    metrics = api.life_history([[0.2, 0], [0.95, 0.5]], [[0, 1], [0, 0]]).loc[:"mortality_sd"]
    sound = metrics.index[metrics["reason"] != "survival is above 1 in stage 1"]
    assert sound.tolist() == ["growth", "mean_reproduction"]


def test_a_variant_that_cannot_be_fitted_costs_only_its_own_results():
    study = api.load_study(FILES / "dry-month-sinks-study" / "s.yaml")
    with pytest.warns(
        RuntimeWarning, match=r"dry \(left out, since it could not be fitted: .*w\.csv: the window 'july'"
    ):
        tables = api.ask(study, "vital_rates")
    assert set(tables["rows"]["variant"]) == {"main"}
    with pytest.raises(api.InputError, match="variant 'dry'"):
        api.fit(study, "dry")
