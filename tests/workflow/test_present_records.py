"""Results belong to the records and the study as they are now, and nothing is lost on the way."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest
import xarray as xr
import yaml
from answer_cases import written
from examples import ANNUAL
from workflow_runs import Project, posix_only, run

from vitalaxes.locations import WORKFLOW
from vitalaxes.results import checksum

pytestmark = pytest.mark.workflow

TABLE, FIT = "results/s/tables/viability.csv", "results/s/fits/main.nc"
SMOKE = ("--config", "scale=smoke")
GIVEN = {"format_version": 1, "name": "study", **ANNUAL, "analyses": {"growth": {}}}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """In a folder and a file whose names mean something to YAML and to Snakemake."""
    project = Project(tmp_path_factory.mktemp("present"))
    project.folder = project.folder / "Plot #3 {x}"
    project.study = written("census", project.folder, {"data": {"tables": {"records": {"file": "c {x}.csv"}}}})
    project.study = project.study.rename(project.folder / ("s.yaml" if os.name == "nt" else "site: 1.yaml")).name
    shutil.copy(project.folder / "first.csv", project.folder / "c {x}.csv")
    project.run("run", project.study, TABLE, "results/s/run.json", *SMOKE)
    return project


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished.folder, tmp_path / "copy")


def correct(folder):
    """As `mv` or `cp -p` would leave it, with a date before the last run."""
    shutil.copy(folder / "corrected.csv", folder / "c {x}.csv")
    os.utime(folder / "c {x}.csv", (1e9, 1e9))


def test_a_corrected_file_with_an_old_date_is_fitted_again_under_plain_snakemake_with_no_notes(finished, folder):
    correct(folder)
    shutil.rmtree(folder / ".snakemake")
    config = [*SMOKE, f"study= {json.dumps(finished.study)} "]
    command = [sys.executable, "-m", "snakemake", TABLE, "-s", WORKFLOW / "Snakefile", "--cores", 1, *config]
    run(*command, cwd=folder, env=finished.variables())
    assert [pd.read_csv(own / TABLE)["number"][0] for own in (finished.folder, folder)] == [145, 78]
    with xr.open_datatree(folder / FIT) as fit:
        assert json.loads(fit.attrs["data_sha256"]) == {"records": checksum(folder / "corrected.csv")}


def test_a_new_date_or_folder_alone_refits_nothing(finished, folder):
    (folder / "c {x}.csv").touch()
    assert "Nothing to be done" in finished.run("run", finished.study, TABLE, *SMOKE, cwd=folder)


def test_no_result_names_the_folders_above_it(finished):
    record = json.loads((finished.folder / "results/s/run.json").read_text())
    assert record["data_sha256"] == {"c {x}.csv": checksum(finished.folder / "first.csv")}
    files = [path for path in (finished.folder / "results/s").rglob("*") if path.is_file()]
    assert [path for path in files if finished.folder.parents[1].name.encode() in path.read_bytes()] == []


def test_a_failed_refit_keeps_the_earlier_fit_and_does_not_pass_it_off_as_new(finished, folder):
    (folder / "c {x}.csv").write_text("year,plot\nnone,1\n")
    for _ in range(2):
        assert "c {x}.csv" in finished.run("run", finished.study, FIT, *SMOKE, cwd=folder, fails=True)
        assert [checksum(folder / file) for file in (FIT, TABLE)] == [
            checksum(finished.folder / file) for file in (FIT, TABLE)
        ]


@posix_only
@pytest.mark.parametrize("number", ["SIGKILL", "SIGTERM"])
def test_killing_the_command_ends_its_jobs_and_keeps_the_earlier_fit(finished, folder, number):
    (folder / "long.yaml").write_text("counts: {sampling: {warmup: 600000}}")
    (log := folder / "results/logs/s/fit_main.log").unlink()
    arguments = ("run", finished.study, TABLE, *SMOKE)
    process = finished.start(*arguments, "--configfile", "long.yaml", cwd=folder, stdout=subprocess.DEVNULL)
    while not log.exists() and process.poll() is None:
        time.sleep(0.05)
    started = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(getattr(signal, number))
    left = psutil.wait_procs(started, timeout=30)[1]
    running = [own for own in left if own.status() != psutil.STATUS_ZOMBIE]
    for own in running:
        own.kill()
    assert (process.wait() != 0, len(started) > 1, running) == (True, True, [])
    assert checksum(folder / FIT) == checksum(finished.folder / FIT)
    assert finished.would_run(finished.study, FIT, *SMOKE, "--configfile", "long.yaml", cwd=folder) == {"fit"}
    if number == "SIGKILL":
        finished.run(*arguments, cwd=folder)


def test_a_folder_of_results_keeps_to_its_study_and_to_what_that_asks(tmp_path):
    project = Project(tmp_path)
    north, south = (project.folder / f"{name}.yaml" for name in ("north", "south"))
    north.write_text(yaml.safe_dump(GIVEN | {"analyses": {"growth": {}, "viability": {"numbers": [50]}}}))
    south.write_text(yaml.safe_dump(GIVEN | {"title": "South"}))
    assert f"Report: {Path('results/study/report.html')}" in project.run("run", north, *SMOKE)
    assert "holds the results of another study, north.yaml" in project.run("run", south, *SMOKE, fails=True)

    shutil.copy(project.results / "study/tables/viability.csv", project.results / "study/tables/my copy.csv")
    north.write_text(yaml.safe_dump(GIVEN))
    project.run("run", north, *SMOKE)
    left = {path.stem for part in ("tables", "figures") for path in (project.results / "study" / part).iterdir()}
    assert {"growth", "my copy"} <= left
    assert not left & {"viability", "viability_fan", "risk_over_time", "future_numbers"}


@posix_only
def test_it_runs_where_the_home_folder_cannot_be_written_to(tmp_path, monkeypatch):
    project = Project(tmp_path)
    (project.folder / "study.yaml").write_text(yaml.safe_dump(GIVEN | {"projection": {"path": "plain"}}))
    (home := tmp_path / "home").touch()  # no one can make a folder within a file, not even root
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    project.run("run", "study.yaml", "results/study/tables/growth.csv", *SMOKE, HOME=home)
    assert (project.results / "study/tables/growth.csv").is_file()
