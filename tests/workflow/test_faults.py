"""Runs that are killed, results that are damaged, disks that fill, and studies that fail."""

import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest
import yaml
from examples import ANNUAL, PERENNIAL, perennial_records
from workflow_runs import Project, posix_only

pytestmark = pytest.mark.workflow

TABLE = "results/sedge/tables/parameters.csv"
RUN = ("run", "study.yaml", TABLE, "--config", "scale=smoke")
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="only there are jobs forked")


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("faults"))
    (project.folder / "study.yaml").write_text(
        yaml.safe_dump({"format_version": 1, "name": "sedge", **PERENNIAL}, sort_keys=False)
    )
    perennial_records(years=8, plants=60).to_csv(project.folder / "plants.csv", index=False)
    project.cache = project.folder.parent / "cache"
    project.cache.mkdir()
    project.run(*RUN, "--cores", 2, "--cache", SNAKEMAKE_OUTPUT_CACHE=project.cache)
    project.expected = (project.folder / TABLE).read_bytes()
    return project


def afresh(project, folder):
    return shutil.copytree(project.folder, folder / "study", ignore=shutil.ignore_patterns("results", ".snakemake"))


@posix_only
def test_a_run_killed_during_a_fit_resumes_on_one_core_to_the_same_table(project, tmp_path):
    folder = afresh(project, tmp_path)
    process = project.start(*RUN, cwd=folder, stdout=subprocess.DEVNULL, start_new_session=True)
    while not (folder / "results/logs/sedge/fit_main.log").exists() and process.poll() is None:
        time.sleep(0.02)
    os.killpg(process.pid, signal.SIGKILL)
    assert process.wait() == -signal.SIGKILL
    assert not (folder / "results/sedge/fits/main.nc").exists()
    project.run(*RUN, "--unlock", cwd=folder)
    project.run(*RUN, "--cores", 1, cwd=folder)
    assert (folder / TABLE).read_bytes() == project.expected


def workers_in(folder):
    """The server and what it has forked, eldest first."""
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if b"workers.py" in (process / "cmdline").read_bytes() and (process / "cwd").resolve() == folder.resolve():
                found.append((int((process / "stat").read_text().split()[21]), int(process.name)))
    return [number for _, number in sorted(found)]


def during_the_fit(project, folder):
    process = project.start(*RUN, "--cores", 1, cwd=folder, start_new_session=True)
    while not (folder / "results/logs/sedge/fit_main.log").exists() and process.poll() is None:
        time.sleep(0.02)
    return process


def test_jobs_give_the_same_table_in_processes_of_their_own(project, tmp_path):
    project.run(*RUN, cwd=(folder := afresh(project, tmp_path)), VITALAXES_FORK=0)
    assert (folder / TABLE).read_bytes() == project.expected


@linux_only
def test_a_worker_that_is_killed_fails_its_job_with_a_reason(project, tmp_path):
    with during_the_fit(project, folder := afresh(project, tmp_path)) as process:
        os.kill(workers_in(folder)[1], signal.SIGKILL)
        assert "the job's process was stopped" in process.communicate()[0]
    assert process.returncode == 1
    assert workers_in(folder) == []


@linux_only
def test_without_their_server_jobs_run_by_themselves(project, tmp_path):
    with during_the_fit(project, folder := afresh(project, tmp_path)) as process:
        os.kill(workers_in(folder)[0], signal.SIGKILL)
        process.communicate()
    assert (folder / TABLE).read_bytes() == project.expected


@linux_only
def test_an_interrupt_leaves_no_worker_and_no_part_of_a_fit(project, tmp_path):
    with during_the_fit(project, folder := afresh(project, tmp_path)) as process:
        os.killpg(process.pid, signal.SIGINT)
        assert "Stopped after" in process.communicate()[0]
    assert workers_in(folder) == []
    assert list(folder.glob("results/sedge/fits/*")) == []


def test_a_damaged_entry_of_the_cache_is_refused_and_then_made_again(project, tmp_path):
    folder, cache = afresh(project, tmp_path), shutil.copytree(project.cache, tmp_path / "cache")
    (entry,) = cache.glob("*.nc")
    for other in set(cache.iterdir()) - {entry}:
        other.unlink()
    entry.write_bytes(entry.read_bytes()[:50_000])
    arguments = (*RUN, "--cache")
    assert "cannot be read as a fit" in project.run(*arguments, cwd=folder, fails=True, SNAKEMAKE_OUTPUT_CACHE=cache)
    assert "is set aside" in project.run(*arguments, cwd=folder, SNAKEMAKE_OUTPUT_CACHE=cache)
    assert (folder / TABLE).read_bytes() == project.expected


def test_a_table_cut_between_lines_is_set_aside_and_made_again(project):
    cut = b"".join(project.expected.splitlines(keepends=True)[:5])
    (project.folder / TABLE).write_bytes(cut)
    project.run(*RUN)
    assert (project.folder / TABLE).read_bytes() == project.expected
    assert (project.folder / f"{TABLE}.damaged").read_bytes() == cut


def test_one_failing_study_lets_the_other_finish_and_is_named_in_the_report(tmp_path):
    own = Project(tmp_path, editable=True)
    with (own.code / "src/vitalaxes/planning/catalogue.py").open("a") as catalogue:
        catalogue.write("from vitalaxes.published.study import Published\n")
        catalogue.write("PUBLISHED_STUDIES = [Published('sound'), Published('broken')]\n")
    for name, rate in {"sound": "offspring", "broken": "log(0 - offspring)"}.items():
        cycle = ANNUAL["life_cycle"] | {"transitions": [{"from": "adult", "to": "adult", "rate": rate}]}
        study = ANNUAL | {
            "format_version": 1,
            "name": name,
            "life_cycle": cycle,
            "analyses": {"growth": {}},
            "projection": {"path": "plain"},
        }
        (own.code / "config" / "studies" / f"{name}.yaml").write_text(yaml.safe_dump(study))
    output = own.run("run", "--config", "scale=smoke", fails=True)
    assert output.index("error: broken: ") < output.index("\nsound: ") < output.index("*** broken: FAILED")
    assert "\nbroken: " not in output
    page = (own.results / "report.html").read_text()
    assert "FAILED: broken (broken). broken: life_cycle: the population became negative" in page
    assert "At the given rates the population" in page
    assert 'href="sound/report.html"' in page
    assert (own.results / "sound" / "report.html").is_file()
    assert "report" in own.would_run("--config", "scale=smoke")
