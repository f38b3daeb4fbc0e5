"""What is known of a run from its events, and what is shown while it goes."""

import time
from pathlib import Path

from vitalaxes.caches import recall, remember
from vitalaxes.jobs.logs import error_in
from vitalaxes.terminal import events
from vitalaxes.terminal.display import display_for
from vitalaxes.terminal.durations import roughly
from vitalaxes.terminal.forecast import Forecast, label
from vitalaxes.terminal.merging import starred
from vitalaxes.terminal.screen import Screen, one_line
from vitalaxes.terminal.transcript import Transcript

MOST_FIRST_NOTICES, MOST_SET_ASIDE = 4, 2
NO_MESSAGE = "the job stopped with no message, perhaps for lack of memory or time"


class Following:
    def __init__(self, screen: Screen, folder: Path, transcript: Transcript) -> None:
        self.screen, self.folder, self.transcript = screen, folder, transcript
        self.display, self.started = display_for(screen), time.monotonic()
        self.forecast: Forecast | None = None  # a run with nothing to do has none
        self.faults: list[str] = []
        self.outcome = events.Outcome({}, [], [], [])
        self._tasks: list[events.Task] = []
        self._times_file = Path()
        self._status = ""

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    def take(self, event: events.Event | None, *, stopping: bool = False) -> None:
        match event:
            case events.Installing():
                self._set_status("Installing the conda environments, which takes some minutes the first time.")
            case events.SetAside(lines):
                self._warn(lines, MOST_SET_ASIDE)
            case events.Task():
                self._tasks.append(event)
            case events.Begun():
                self._begin(event)
            case events.Started(number) if self.forecast:
                self.forecast.start(number, self.seconds)
            case events.Finished(number) if self.forecast:
                self.forecast.finish(number, self.seconds)
            case events.Failed(number, logs) if self.forecast and not stopping:  # a job that is stopped has not failed
                self.forecast.fail(number, logs)
                if number in self.forecast.failed:
                    self.display.failure(one_line(f"{label(self.forecast.tasks[number])}: {self.cause(number)}"))
            case events.Fault(message):
                self.faults.append(message)
            case events.Outcome():
                self.outcome = event

    def show(self, *, stopping: bool = False) -> None:
        if stopping:
            self._set_status("Stopping, and tidying up.")
        elif self.forecast:
            self.display.update(self.forecast, self.seconds)

    def cause(self, number: int) -> str:
        """Of a job that failed."""
        assert self.forecast
        logged = (error_in(self.folder / log) for log in self.forecast.failed[number])
        return next(filter(None, logged), None) or self.transcript.last_error() or NO_MESSAGE

    def close(self) -> None:
        self.display.close()
        if self.forecast:
            remember(self._times_file, self._earlier_times() | self.forecast.times())

    def _earlier_times(self) -> dict[str, float]:
        return recall(self._times_file) or {}

    def _set_status(self, text: str) -> None:
        if text != self._status:
            self._status = text
            self.display.status(text)

    def _warn(self, notices: list[str], most: int) -> None:
        for line in starred(notices, most):
            self.screen.say(line, "yellow", hanging=4)

    def _begin(self, begun: events.Begun) -> None:
        self._times_file = self.folder / ".snakemake" / "vitalaxes" / f"seconds_{begun.scale}.json"
        self.forecast = Forecast(self._tasks, begun.slots, self._earlier_times())
        subject = (
            f"{len(begun.studies)} studies" if len(begun.studies) > 1 else "".join(begun.studies) or "the workflow"
        )
        jobs = f"{len(self._tasks)} job{'s' * (len(self._tasks) != 1)}"
        self.screen.say(f"Running {subject}: {jobs}, {roughly(self.forecast.seconds_left(self.seconds))}.", hanging=0)
        self._warn(begun.notices, MOST_FIRST_NOTICES)
