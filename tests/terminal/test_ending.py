"""What is printed for given events, with no Snakemake."""

import io
import json
from pathlib import Path

import pytest

from vitalaxes.terminal import events
from vitalaxes.terminal.ending import say_ending
from vitalaxes.terminal.following import Following
from vitalaxes.terminal.screen import Screen
from vitalaxes.terminal.stages import STAGES
from vitalaxes.terminal.transcript import Transcript

SUMMARY = {
    "headline": "The [bold]sedge :smile: is declining.",
    "points": [{"label": "Risk", "text": "12% in 50 years."}, {"label": "Checks", "text": "All pass."}],
    "answers": ["The first answer.", "The second."],
}
STAND_IN = "STAND-IN DATA: simulated records, not field data"


class Run:
    def __init__(self, printed=b""):
        self.stream, transcript = io.StringIO(), Transcript(io.BytesIO(printed))
        transcript.close()
        transcript.keep_in(Path())
        self.following = Following(Screen(self.stream), Path(), transcript)

    def take(self, *happened):
        for event in happened:
            self.following.take(event)
            self.following.show()
        return self

    def lines(self, code=0, stopped=False):
        say_ending(self.following, Screen(self.stream), code, stopped=stopped)
        return self.stream.getvalue().splitlines()


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def outcome(notices=(), **summaries):
    for study, summary in summaries.items():
        Path(f"{study}.json").write_text(json.dumps(summary))
    return events.Outcome({study: f"{study}.json" for study in summaries}, ["report.html"], [], list(notices))


def task(number, study="s", stage="Fitting"):
    return events.Task(number, stage, study, f"job {number}", "fit", 10, 1, [])


def failing(number, message):
    Path(f"{number}.log").write_text(f"[s/job] attempt 1\n[s/job] error: {message}\n")
    return events.Started(number), events.Failed(number, [f"{number}.log"])


BEGUN = events.Begun(["s"], "smoke", 2, [])


def test_one_study_ends_with_its_points_then_the_alarm_then_the_report():
    assert Run().take(outcome(["s: ALARM: too few."], s=SUMMARY)).lines() == [
        "Nothing to be done: all is up to date.",
        "s: The [bold]sedge :smile: is declining.",
        "  Risk:   12% in 50 years.",
        "  Checks: All pass.",
        "*** s: ALARM: too few.",
        "Report: report.html",
    ]


def test_several_studies_give_a_headline_each_and_an_old_summary_its_first_answer():
    lines = Run().take(outcome(new=SUMMARY, old={"answers": SUMMARY["answers"]}, mute={"answers": []})).lines()
    assert lines[1:-1] == [f"new: {SUMMARY['headline']}", "old: The first answer."]


def test_a_cause_that_jobs_share_is_given_once_with_a_log():
    lines = Run().take(task(1), task(2), BEGUN, *failing(1, "bad line"), *failing(2, "bad line")).lines(1)
    assert lines[1:3] == ["error: bad line", "  In s: job 1, s: job 2. Log: 1.log"]
    assert Path(lines[-1].removeprefix("Full log: ")).is_file()


def test_a_job_with_no_log_takes_its_cause_from_what_was_printed():
    run = Run(b"Traceback (most recent call last):\nModuleNotFoundError: No module named 'x'\nError in rule fit:\n")
    lines = run.take(task(1), BEGUN, events.Started(1), events.Failed(1, ["none.log"])).lines(1)
    assert lines[1:3] == ["error: ModuleNotFoundError: No module named 'x'", "  In s: job 1."]


def test_a_job_that_succeeds_when_retried_is_no_failure():
    run = Run().take(task(1), BEGUN, *failing(1, "no memory"), events.Started(1), events.Finished(1))
    assert [line.split()[0] for line in run.lines()] == ["Running", "Finished"]


@pytest.mark.parametrize("stopped", [False, True])
def test_a_run_that_was_refused_or_stopped_gives_no_answer_but_keeps_its_alarms(stopped):
    lines = Run().take(events.Fault("locked"), outcome(["s: ALARM: too few."], s=SUMMARY)).lines(1, stopped)
    assert lines[0].startswith("Stopped" if stopped else "error: locked")
    assert lines[1:-1] == ["*** s: ALARM: too few."]


def test_a_log_that_cannot_be_written_is_not_named():
    Path(".snakemake").touch()
    assert Run(b"error: No space left on device\n").lines(1) == ["error: No space left on device"]


@pytest.mark.parametrize("causes", [0, 1, 30])
def test_the_worst_run_fits_in_fifty_lines_and_drops_no_notice(causes):
    studies = [f"study_{number}" for number in range(12)]
    first = [f"{study}: {text}" for study in studies for text in (STAND_IN, f"could not be downloaded ({study})")]
    alarms = [f"{study}: ALARM: number {number}." for study in studies for number in range(3)]
    fits = [f"fit_{study}_{number}" for study in studies for number in range(9)]
    failures = [f"{study}: FAILED: one\ntwo" for study in studies[:causes]]
    aside = [f"table_{number}.csv is set aside" for number in range(60)]
    tasks = [task(number, studies[number % 12], STAGES[number // 20]) for number in range(100)]
    run = Run().take(events.SetAside(aside), events.Installing(), *tasks, events.Begun(studies, "smoke", 2, first))
    for number in range(100):
        run.following.started -= 60 * number  # ever slower than the forecast
        fails = number >= 100 - causes
        run.take(
            *failing(number, f"cause {number}\n" * 40) if fails else (events.Started(number), events.Finished(number))
        )
    unconverged = [f"{fit[4:-2]}: NOT CONVERGED: {fit}" for fit in fits]
    lines = run.take(outcome(first + alarms + unconverged + failures, **dict.fromkeys(studies, SUMMARY))).lines(causes)
    text = "\n".join(lines)
    assert len(lines) <= 48
    assert all(part in text for part in (*aside, *fits, *(f"*** {line}" for line in alarms)))
    assert all(f"*** {study}: FAILED: one two" in text for study in studies[:causes])
    assert text.count(f"{', '.join(studies)}: {STAND_IN}") == 2
    assert "Report: report.html" in lines[-2:]
