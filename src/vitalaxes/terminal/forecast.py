"""The state of each job of a run, and the time that is left."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from graphlib import TopologicalSorter

from vitalaxes.terminal.events import Task

# How much finished work counts as much as the first guess: a share of the whole run, and seconds of one kind of job.
DOUBT_OF_RUN, DOUBT_OF_KIND = 0.05, 4.0
# A job that is late is expected to need this share of its time so far.
LATE_SHARE = 0.4


def label(task: Task) -> str:
    return f"{task.study}: {task.name}" if task.study else task.name


class Forecast:
    """First guesses, or the times of an earlier run, corrected by the jobs that have finished."""

    def __init__(self, tasks: Iterable[Task], slots: int, earlier: Mapping[str, float]) -> None:
        by_id = {task.id: task for task in tasks}
        order = TopologicalSorter({task.id: task.needs for task in by_id.values()}).static_order()
        self.tasks = {number: by_id[number] for number in order}
        self.slots = slots
        self.guesses = {task.id: earlier.get(label(task), task.seconds) for task in by_id.values()}
        self.running: dict[int, float] = {}  # since when
        self.took: dict[int, float] = {}
        self.failed: dict[int, list[str]] = {}  # with their logs

    def start(self, number: int, now: float) -> None:
        if number in self.tasks:
            self.running[number] = now
            self.failed.pop(number, None)  # a retry

    def finish(self, number: int, now: float) -> None:
        if number in self.running:
            self.took[number] = now - self.running.pop(number)

    def fail(self, number: int, logs: list[str]) -> None:
        if number in self.tasks:
            self.running.pop(number, None)
            self.failed[number] = logs

    def times(self) -> dict[str, float]:
        """For a later run."""
        return {label(self.tasks[number]): round(max(seconds, 0.1), 1) for number, seconds in self.took.items()}

    def _expected(self) -> dict[int, float]:
        guessed: dict[Hashable, float] = defaultdict(float)
        taken: dict[Hashable, float] = defaultdict(float)
        kinds = {number: (task.study, task.kind) for number, task in self.tasks.items()}
        for number, seconds in self.took.items():
            guessed[kinds[number]] += self.guesses[number]
            taken[kinds[number]] += seconds
        doubt = 1 + DOUBT_OF_RUN * sum(self.guesses.values())
        pace = (sum(taken.values()) + doubt) / (sum(guessed.values()) + doubt)
        return {
            number: self.guesses[number] * (taken[kind] + pace * DOUBT_OF_KIND) / (guessed[kind] + DOUBT_OF_KIND)
            for number, kind in kinds.items()
        }

    def seconds_left(self, now: float) -> float:
        """The work shared among the cores, or the longest chain of jobs if that takes longer."""
        expected, work, stranded = self._expected(), 0.0, set(self.failed)
        ends: dict[int, float] = {}
        for number, task in self.tasks.items():
            if number in stranded or stranded.intersection(task.needs):
                stranded.add(number)
            elif number not in self.took:
                spent = now - self.running.get(number, now)
                left = max(expected[number] - spent, LATE_SHARE * spent)
                work += left * task.threads
                ends[number] = left + max((ends.get(needed, 0) for needed in task.needs), default=0)
        return max([work / self.slots, *ends.values()])
