"""The last lines of a run: the cause of any failure, the answers, the notices, and where to look.

Answers and paths go to standard output, and the rest to standard error.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from vitalaxes.caches import recall
from vitalaxes.terminal.durations import exactly
from vitalaxes.terminal.events import Outcome
from vitalaxes.terminal.following import Following
from vitalaxes.terminal.forecast import label
from vitalaxes.terminal.merging import starred
from vitalaxes.terminal.screen import Screen, one_line

MOST_LINES = 48  # in all; `make run` adds two of its own
MOST_CAUSES, LINES_OF_ALL_CAUSES, LINES_OF_A_REFUSAL = 3, 12, 30
MOST_PATHS, MOST_NAMES, FEWEST_NOTICES = 4, 3, 3


class Line(NamedTuple):
    text: str
    style: str = ""
    hanging: int | None = 2


def say_ending(run: Following, output: Screen, code: int, *, stopped: bool) -> None:
    outcome = run.outcome
    if stopped or (code and not run.forecast):
        # Snakemake may not have settled what is up to date, and takes what was stopped for a failure.
        outcome = Outcome({}, [], [], [line for line in outcome.notices if ": FAILED: " not in line])
    causes = list(_job_failures(run))
    if code and not stopped and not causes:
        causes = list(_refusal(run, code))
    state, answers = _state(run, code, stopped), list(_answers(outcome, run.folder))
    paths = list(_paths(outcome, run.folder, made=bool(run.forecast)))
    log = [Line(f"Full log: {run.transcript.path}", hanging=None)] if code and run.transcript.path else []
    room = MOST_LINES - run.screen.lines_said - len([*causes, *state, *answers, *paths, *log])
    if 0 < (lacking := min(FEWEST_NOTICES, len(outcome.notices)) - room) < len(answers):
        answers[-lacking - 1 :], room = [Line("The other answers are in the report.")], room + lacking
    notices = [Line(line, _colour(line), 4) for line in starred(outcome.notices, room, brief=run.screen.is_terminal)]
    parts = [(run.screen, causes + state), (output, answers), (run.screen, notices), (output, paths), (run.screen, log)]
    for index, (screen, lines) in enumerate(part for part in parts if part[1]):
        if index and screen.is_terminal and not (lines is log and paths):
            screen.say()
        for line in lines:
            screen.say(line.text, line.style, hanging=line.hanging)


def _colour(notice: str) -> str:
    return "bold red" if any(word in notice for word in ("ALARM: ", "FAILED: ", "NOT CONVERGED: ")) else "yellow"


def _state(run: Following, code: int, stopped: bool) -> list[Line]:
    if stopped:
        return [Line(f"Stopped after {exactly(run.seconds)}. What was finished is kept: run again to go on.")]
    if code:
        return []
    return [Line(f"Finished in {exactly(run.seconds)}." if run.forecast else "Nothing to be done: all is up to date.")]


def _error(message: str, most: int) -> Iterator[Line]:
    first, *rest = [line for line in message.splitlines() if line.strip()] or [message]
    yield Line(f"error: {first}", "bold red")
    if len(rest) >= most:
        rest[most - 2 :] = [f"  (and {len(rest) - most + 2} more lines, in the log)"]
    yield from (Line(line, "red") for line in rest)


def _some(names: list[str], most: int) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def _job_failures(run: Following) -> Iterator[Line]:
    """Each cause once, the earliest first. A full disk fails many jobs in the same words."""
    if not (forecast := run.forecast):
        return
    by_cause: dict[str, list[int]] = {}
    for number in forecast.failed:
        by_cause.setdefault(run.cause(number), []).append(number)
    causes = list(by_cause.items())
    for cause, jobs in causes[:MOST_CAUSES]:
        yield from _error(cause, LINES_OF_ALL_CAUSES // min(len(causes), MOST_CAUSES))
        names = _some([label(forecast.tasks[number]) for number in jobs], MOST_NAMES)
        logs = [path for log in forecast.failed[jobs[0]] if (path := run.folder / log).is_file()]
        yield Line(f"  In {names}." + "".join(f" Log: {path}" for path in logs[:1]))
    if others := [label(forecast.tasks[number]) for _, jobs in causes[MOST_CAUSES:] for number in jobs]:
        yield Line(f"Also failed: {_some(others, MOST_NAMES)}.", "red")


def _refusal(run: Following, code: int) -> Iterator[Line]:
    """A failure that is no job's."""
    killed = f"Snakemake was killed by signal {-code}, perhaps for lack of memory" if code < 0 else None
    cause = killed or next(iter(run.faults), None) or run.transcript.last_error() or "Snakemake stopped with no message"
    return _error(cause, LINES_OF_ALL_CAUSES if run.forecast else LINES_OF_A_REFUSAL)


def _answers(outcome: Outcome, folder: Path) -> Iterator[Line]:
    for study, file in outcome.summaries.items():
        summary: dict[str, Any] = recall(folder / file) or {}
        # Summaries of earlier releases have no headline.
        if headline := summary.get("headline") or next(iter(summary.get("answers", [])), None):
            source = " (Simulated data.)" * summary.get("simulated", False)
            yield Line(f"{study}: {one_line(headline)}{source}", "bold" if len(outcome.summaries) == 1 else "")
        points = summary.get("points", []) if len(outcome.summaries) == 1 else []
        width = max((len(point["label"]) + 2 for point in points), default=0)
        for point in points:
            yield Line(f"  {point['label'] + ':':<{width}}{one_line(point['text'])}", hanging=width + 2)


def _paths(outcome: Outcome, folder: Path, *, made: bool) -> Iterator[Line]:
    for heading, files in (("Made" if made else "Up to date", outcome.files), ("Report", outcome.reports)):
        paths = [str(folder / file) for file in files]
        lines = paths if len(paths) <= MOST_PATHS else [", ".join(paths)]
        yield from (Line(f"{heading}: {line}", hanging=None) for line in lines)
