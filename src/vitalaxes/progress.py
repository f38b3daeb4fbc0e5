"""Progress lines for long jobs."""

import logging
import time
from collections.abc import Iterator, Sequence
from typing import TypeVar

Item = TypeVar("Item")
log = logging.getLogger("vitalaxes")
SECONDS_BETWEEN_LINES = 10.0


class Progress:
    """Logs how far a task has come, but stays silent about tasks that are quick."""

    def __init__(self, label: str) -> None:
        self.label = label
        self.last_line = time.monotonic()

    def report(self, message: str) -> None:
        if time.monotonic() - self.last_line >= SECONDS_BETWEEN_LINES:
            self.last_line = time.monotonic()
            log.info("%s: %s", self.label, message)


def track(items: Sequence[Item], label: str) -> Iterator[Item]:
    progress = Progress(label)
    for done, item in enumerate(items, start=1):
        yield item
        progress.report(f"{done} of {len(items)} done")
