"""What Snakemake's process tells the command that started it, as a line of JSON for each event.

Every reading of the Snakefile imports this, so it imports next to nothing.
"""

import json
import os
from contextlib import suppress
from threading import Lock
from typing import NamedTuple, TextIO, get_args


class Accepted(NamedTuple):
    """The arguments ask for a run, and not for something that Snakemake prints."""

    folder: str


class Installing(NamedTuple):
    """conda is making an environment."""


class SetAside(NamedTuple):
    lines: list[str]


class Task(NamedTuple):
    """A job that is to run."""

    id: int
    stage: str
    study: str  # empty if it serves several
    name: str
    kind: str  # those of one kind in one study take about as long
    seconds: float  # a first guess
    threads: int
    needs: list[int]


class Begun(NamedTuple):
    """Follows the tasks."""

    studies: list[str]
    scale: str
    slots: int  # cores, or places in a cluster's queue
    notices: list[str]


class Started(NamedTuple):
    id: int


class Finished(NamedTuple):
    id: int


class Failed(NamedTuple):
    id: int
    logs: list[str]


class Fault(NamedTuple):
    """An error that Snakemake or the plan raised."""

    message: str


class Outcome(NamedTuple):
    """Of what was asked for. All that it names is up to date."""

    summaries: dict[str, str]  # by study
    reports: list[str]
    files: list[str]  # that no report stands for
    notices: list[str]


Event = Accepted | Installing | SetAside | Task | Begun | Started | Finished | Failed | Fault | Outcome
BY_NAME = {kind.__name__: kind for kind in get_args(Event)}


def decoded(line: bytes) -> Event | None:
    """None for anything that was printed before the channel was opened."""
    try:
        name, *fields = json.loads(line)
        return BY_NAME[name](*fields)
    except (ValueError, TypeError, KeyError):
        return None


class Channel:
    def __init__(self) -> None:
        self._stream: TextIO | None = None
        self._lock = Lock()

    @property
    def is_open(self) -> bool:
        return self._stream is not None

    def open(self) -> None:
        """Take over standard output. What this process or its children print there joins standard error."""
        self._stream = os.fdopen(os.dup(1), "w", encoding="ascii")
        os.dup2(2, 1)

    def send(self, event: Event) -> None:
        with self._lock, suppress(OSError):  # the command may have been killed
            print(json.dumps([type(event).__name__, *event]), file=self._stream, flush=True)


channel = Channel()
