"""A user's study from file to report, and what reruns after each kind of change."""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager

import pandas as pd
import pytest
import yaml
from examples import PERENNIAL, perennial_records
from workflow_runs import Project

from vitalaxes.results import checksum, read_json

pytestmark = pytest.mark.workflow

TITLE = "Carex <b>& $x^$"
STUDY = {
    "format_version": 1,
    "name": "sedge",
    "title": TITLE,
    "size_label": TITLE,
    **PERENNIAL,
    "analyses": {"growth": {}},
}
STUDY["life_cycle"] = STUDY["life_cycle"] | {"constants": {"unused": 1.25}}
SMOKE = ("study.yaml", "--config", "scale=smoke")


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("own"), editable=True)
    (project.folder / "study.yaml").write_text(yaml.safe_dump(STUDY, sort_keys=False))
    perennial_records(years=8, plants=60).to_csv(project.folder / "plants.csv", index=False)
    project.cache = project.folder.parent / "cache"
    project.cache.mkdir()
    project.output = project.run("run", *SMOKE, "--cores", 2, "--cache", SNAKEMAKE_OUTPUT_CACHE=project.cache)
    return project


@contextmanager
def edited(path, old, new):
    text, times = path.read_text(), path.stat()
    assert old in text
    path.write_text(text.replace(old, new, 1))
    try:
        yield
    finally:
        path.write_text(text)
        os.utime(path, ns=(times.st_atime_ns, times.st_mtime_ns))


def test_a_failed_fit_stands_on_every_result_and_in_the_last_lines(project):
    assert "sedge: NOT CONVERGED: main" in "".join(project.output.splitlines()[-6:])
    tables = list((project.results / "sedge" / "tables").iterdir())
    assert len(tables) == 15
    for table in map(pd.read_csv, tables):
        assert table["fit"].str.startswith("NOT CONVERGED").all()
        assert set(table["scale"]) == {"smoke"}
    assert 'class="warning">NOT CONVERGED' in (project.results / "report.html").read_text()


def test_the_report_is_self_contained_and_keeps_text_as_text(project):
    page = (project.results / "report.html").read_text()
    assert "Carex &lt;b&gt;&amp;" in page
    assert TITLE not in page
    assert page.count('src="data:image/png') == page.count("src=") == 12
    assert "The long-run growth rate is" in page


def test_the_run_is_recorded(project):
    run = read_json(project.results / "sedge" / "run.json")
    assert list(run["data_sha256"].values()) == [checksum(project.folder / "plants.csv")]
    assert (run["config"]["seed"], run["versions"]["stanli"]) == (1, "0.24.0")


def test_a_second_run_does_nothing_but_still_warns(project):
    output = project.run("run", *SMOKE)
    assert "Nothing to be done" in output
    assert "NOT CONVERGED" in "".join(output.splitlines()[-4:])


@pytest.mark.parametrize(
    ("file", "old", "new", "reruns", "stays"),
    [
        (
            "inference/stan/functions/priors.stan",
            "0.5 *",
            "0.50 *",
            {"fit", "question_sedge_growth", "figure", "report"},
            set(),
        ),
        (
            "population/compiled/gaussian.py",
            "= 12.0",
            "= 11.0",
            {"question_sedge_growth", "figure"},
            {"fit", "question_sedge_predictive_checks"},
        ),
        ("plotting/style.py", "130", "131", {"figure", "report"}, {"fit", "question_sedge_growth"}),
        ("questions/growth/declaration.py", "beside any", "next to any", {"summary"}, {"fit", "question_sedge_growth"}),
        ("study.yaml", "1.25", "1.5", {"question_sedge_growth"}, {"fit"}),
        ("study.yaml", "Carex", "Sedge", {"summary"}, {"fit", "question_sedge_growth"}),
        ("plants.csv", "\n2000", "\n\n2000", {"fit"}, set()),
    ],
)
def test_only_what_depends_on_a_change_reruns(project, file, old, new, reruns, stays):
    with edited((project.code / "src" / "vitalaxes" if "/" in file else project.folder) / file, old, new):
        rules = project.would_run(*SMOKE)
    assert reruns <= rules
    assert not stays & rules


def test_another_folder_takes_the_fit_from_the_cache_and_one_core_gives_the_same_table(project, tmp_path):
    table = "results/sedge/tables/growth.csv"
    outputs = {}
    for name, flags in {"cached": ["--cache"], "one core": ["--cores", 1]}.items():
        folder = shutil.copytree(
            project.folder, tmp_path / name, ignore=shutil.ignore_patterns("results", ".snakemake")
        )
        outputs[name] = project.run(
            "run", SMOKE[0], table, *SMOKE[1:], "--verbose", *flags, cwd=folder, SNAKEMAKE_OUTPUT_CACHE=project.cache
        )
        assert (folder / table).read_bytes() == (project.folder / table).read_bytes()
    assert ["attempt 1" in output for output in outputs.values()] == [False, True]


def test_snakemakes_own_report_has_captions(project):
    project.run("run", *SMOKE, "--report", "snakemake.html")
    assert "Posterior of each parameter" in (project.folder / "snakemake.html").read_text()


def test_a_script_finds_its_own_library_without_pythonpath(project):
    code = f"import sys; sys.path.append({str(project.code / 'scripts')!r})"
    code += "; import _setup, vitalaxes.seeds as seeds; print(seeds.__file__)"
    found = subprocess.run([sys.executable, "-I", "-c", code], capture_output=True, text=True, check=True).stdout
    assert found.startswith(str(project.code))


def test_bad_config_stops_before_any_job(project):
    output = project.run("run", "study.yaml", "--config", "scael=smoke", fails=True)
    assert "unknown key 'scael': did you mean 'scale'?" in output
    assert "Traceback" not in output


def test_check_says_what_it_understood_or_what_is_wrong(project):
    assert "survival 480 " in " ".join(project.run("check", "study.yaml").split())
    with edited(project.folder / "plants.csv", "\n2000", "\nlast year"):
        assert "plants.csv: line 2, column 'year': 'last year' is not a number" in project.run(
            "check", "study.yaml", fails=True
        )
