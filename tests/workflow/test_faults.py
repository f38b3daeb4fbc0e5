"""Runs that are killed, results that are damaged, disks that fill, and studies that fail."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest
import yaml
from examples import ANNUAL, PERENNIAL, perennial_records
from workflow_runs import Project

from vitalaxes.errors import InputError
from vitalaxes.inference.posterior import Fit
from vitalaxes.report.page import write_pages
from vitalaxes.results import Stamp, read_table, write_table
from vitalaxes.workflow.integrity import is_damaged

STORED = Path(__file__).parents[1] / "stored" / "version_1" / "main.nc"
TABLE = "results/sedge/tables/parameters.csv"
RUN = ("run", "study.yaml", TABLE, "--config", "scale=smoke", "counts={sampling: {draws: 4000}}")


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


def test_a_damaged_entry_of_the_cache_is_refused_and_then_made_again(project, tmp_path):
    folder, cache = afresh(project, tmp_path), shutil.copytree(project.cache, tmp_path / "cache")
    (entry,) = cache.iterdir()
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


def test_no_cut_or_changed_byte_of_a_table_goes_unseen(tmp_path):
    write_table(pd.DataFrame({"x": [1.5, 2.5]}), path := tmp_path / "t.csv", Stamp("field", "standard"))
    whole = path.read_bytes()
    assert not is_damaged(path)
    body = range(whole.index(b"\n") + 1, len(whole))
    for damaged in [*(whole[:end] for end in range(len(whole))), *(whole[:at] + b"~" + whole[at + 1 :] for at in body)]:
        path.write_bytes(damaged)
        assert is_damaged(path)
        with pytest.raises(InputError, match="cut short or changed"):
            read_table(path)


def test_a_table_of_claims_that_was_changed_by_whole_lines_is_seen(tmp_path):
    write_pages([], tmp_path / "report.html", claims := tmp_path / "replication.csv")
    assert not is_damaged(claims)
    claims.write_text(claims.read_text() + "one,more\n")
    assert is_damaged(claims)


def test_a_changed_draw_in_a_fit_is_seen(tmp_path):
    fit = Fit.open(STORED)
    fit.save(path := tmp_path / "fit.nc")
    assert not is_damaged(path)
    draw = fit.pooled("survival.size")[:1].tobytes()
    path.write_bytes(path.read_bytes().replace(draw, bytes(8)))
    assert is_damaged(path)
    with pytest.raises(InputError, match="cannot be read as a fit"):
        Fit.open(path)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("name", ["t.csv", "t.nc"])
def test_a_full_disk_gives_a_clear_error_and_keeps_the_old_file(tmp_path, name):
    path = tmp_path / name
    path.write_text("old")
    (tmp_path / f".t.{os.getpid()}.part{path.suffix}").symlink_to("/dev/full")
    with pytest.raises(InputError, match=f"{name}: the disk or your quota is full"):
        Fit.open(STORED).save(path) if name == "t.nc" else write_table(
            pd.DataFrame({"x": [1]}), path, Stamp("field", "smoke")
        )
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [(name, "old")]


def test_one_failing_study_lets_the_other_finish_and_is_named_in_the_report(tmp_path):
    own = Project(tmp_path, editable=True)
    catalogue = yaml.safe_load((own.code / "resources" / "catalogue.yaml").read_text())
    catalogue["studies"] = {name: {"findings": "studies.soay.findings:none"} for name in ("sound", "broken")}
    (own.code / "resources" / "catalogue.yaml").write_text(yaml.safe_dump(catalogue))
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
    assert "*** broken: FAILED" in own.run("run", "--config", "scale=smoke", fails=True)
    page = (own.results / "report.html").read_text()
    assert "FAILED: broken (broken). broken: life_cycle: the population became negative" in page
    assert "The long-run growth rate is" in page
    assert "report" in own.would_run("--config", "scale=smoke")


def snakemake(folder, *arguments):
    done = subprocess.run(
        [sys.executable, "-m", "snakemake", *map(str, arguments)],
        cwd=folder,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, (done.stdout + done.stderr)[-3000:]
    return done.stdout + done.stderr


def test_the_workflow_lints_clean(project, tmp_path):
    assert "good condition" in snakemake(tmp_path, "--snakefile", project.code / "Snakefile", "--lint")


def test_the_workflow_is_a_module_of_another(project, tmp_path):
    folder = afresh(project, tmp_path)
    (folder / "Snakefile").write_text(
        f"module demography:\n    snakefile: {str(project.code / 'Snakefile')!r}\n    config: config['demography']\n"
        "use rule * from demography as demography_*\n"
    )
    settings = {"study": "study.yaml", "scale": "smoke", "counts": {"sampling": {"draws": 4000}}}
    (folder / "outer.yaml").write_text(yaml.safe_dump({"unrelated": 1, "demography": settings}))
    snakemake(folder, TABLE, "--cores", 1, "--configfile", "outer.yaml")
    assert (folder / TABLE).read_bytes() == project.expected
