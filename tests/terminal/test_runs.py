"""`vitalaxes run` as a user sees it. tests/workflow/test_faults.py has several studies, and Ctrl-C in a pipe."""

import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
import yaml
from examples import ANNUAL, PERENNIAL, perennial_records
from workflow_runs import Project, posix_only

from vitalaxes.inference.posterior import Fit

pytestmark = pytest.mark.workflow

STUDY = ANNUAL | {"format_version": 1, "name": "annual", "analyses": {"growth": {}}, "projection": {"path": "plain"}}
SMOKE = ("--config", "scale=smoke")
RUN = ("run", "study.yaml")
ANSWER = re.compile(r"^annual: \w.* \(Simulated data\.\)$", re.MULTILINE)


def write(project, study):
    (project.folder / "study.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
    return project


def full_log(project, output):
    return (project.folder / output.splitlines()[-1].removeprefix("Full log: ")).read_text()


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    project = write(Project(tmp_path_factory.mktemp("terminal")), STUDY)
    project.output = project.run(*RUN, *SMOKE, FORCE_COLOR=1)
    return project


def test_a_run_in_a_pipe_is_a_few_plain_lines_that_end_with_the_answer(finished):
    lines = finished.output.splitlines()
    assert re.fullmatch(r"Running annual: \d+ jobs, about \d+ seconds\.", lines[0])
    assert re.search(r"Projections and checks done; .*about \d+ \w+ left", finished.output)
    assert ANSWER.search(finished.output.partition("Finished in ")[2])
    assert lines[-2:] == ["*** SMOKE SCALE: for testing only", f"Report: {Path('results/annual/report.html')}"]
    assert len(lines) < 25
    assert "\x1b" not in finished.output


def test_with_nothing_to_do_a_study_ends_with_its_answer_and_its_own_report(finished, tmp_path):
    study = finished.folder / "study.yaml"
    output = finished.run("run", study, "annual", "--directory", finished.folder, *SMOKE, cwd=tmp_path)
    assert output.startswith("Nothing to be done")
    assert ANSWER.search(output)
    assert output.endswith(f"Report: {finished.results / 'annual' / 'report.html'}\n")


def test_one_table_is_named_and_gives_no_answer(finished):
    output = finished.run(*RUN, "results/annual/tables/growth.csv", *SMOKE).replace("\\", "/")
    assert "Up to date: results/annual/tables/growth.csv\n" in output
    assert not ANSWER.search(output)
    assert "Report" not in output


def test_verbose_is_snakemakes_own_output(finished):
    assert "Building DAG of jobs" in finished.run(*RUN, "--verbose", *SMOKE)


def test_a_locked_folder_says_what_to_do_and_gives_no_answer(finished):
    (lock := finished.folder / ".snakemake/locks/0.output.lock").parent.mkdir(exist_ok=True)
    lock.write_text("results/report.html\n")
    output = finished.run(*RUN, "--forceall", *SMOKE, fails=True)
    lock.unlink()
    assert output.startswith("error: this folder is locked")
    assert "--unlock" in output
    assert not ANSWER.search(output)


def test_a_failed_job_shows_its_cause_and_logs_and_not_the_answer_of_the_run_before(finished, tmp_path):
    shutil.copytree(finished.folder, (project := Project(tmp_path)).folder, dirs_exist_ok=True)
    cycle = ANNUAL["life_cycle"] | {"transitions": [{"from": "adult", "to": "adult", "rate": "log(0 - offspring)"}]}
    output = write(project, STUDY | {"life_cycle": cycle}).run(*RUN, *SMOKE, fails=True)
    assert re.search(r"^error: .*became negative.*\n  In annual: growth\. Log: .*growth\.log$", output, re.MULTILINE)
    assert "*** annual: FAILED: " in output.splitlines()[-3]
    assert not ANSWER.search(output)
    assert "Error in rule question_annual_growth" in full_log(project, output)


def test_bad_yaml_is_the_first_line(tmp_path):
    ((project := Project(tmp_path)).folder / "study.yaml").write_text("name: [\n")
    output = project.run(*RUN, fails=True)
    assert re.match(r"error: .*study\.yaml", output)
    assert output.splitlines()[0] in full_log(project, output)


def with_records(folder):
    project = write(Project(folder), {"format_version": 1, "name": "sedge", **PERENNIAL})
    perennial_records(years=8, plants=60).to_csv(project.folder / "plants.csv", index=False)
    return project


def test_a_bad_file_of_records_is_named_with_its_line(tmp_path):
    records = (project := with_records(tmp_path)).folder / "plants.csv"
    records.write_text(records.read_text().replace("\n2000", "\nlast year", 1))
    output = project.run(*RUN, "results/sedge/fits/main.nc", fails=True)
    assert re.search(r"^error: .*plants.csv: line 2, column 'year'", output, re.MULTILINE)
    assert len(output.splitlines()) < 10


@posix_only
def test_a_terminal_shows_the_stages_and_ctrl_c_leaves_it_and_the_folder_tidy(tmp_path):
    project, (ours, theirs) = with_records(tmp_path), os.openpty()
    command = [sys.executable, "-c", "from vitalaxes.cli import app; app()", *RUN]
    options = {"cwd": project.folder, "env": project.variables(TERM="xterm", COLUMNS=80), "start_new_session": True}
    with (
        subprocess.Popen(command, stdout=theirs, stderr=theirs, **options) as process,
        os.fdopen(ours, "rb", 0) as terminal,
    ):
        os.close(theirs)
        seen = b""
        while b"sedge: fit main" not in seen:
            more = terminal.read(4096)
            assert more, seen
            seen += more
        os.killpg(process.pid, signal.SIGINT)
        with suppress(OSError):  # Linux's sign that the other end is closed
            while more := terminal.read(4096):
                seen += more
    assert process.returncode == 130
    assert all(words in seen for words in (b"Fitting", b"Figures", b" left (", b"Stopped after"))
    assert not re.search(b"Traceback|FAILED|error:", seen)
    assert seen.rfind(b"\x1b[?25h") > seen.rfind(b"\x1b[?25l")  # the cursor is shown
    assert list(project.folder.glob(".snakemake/locks/*")) == []
    # So small a fit can finish before the signal arrives. It must then be whole.
    assert [Fit.open(file).name for file in project.results.glob("sedge/fits/*")] in ([], ["main"])
