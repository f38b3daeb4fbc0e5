"""Let Snakemake tidy up when the run is stopped: remove what is half made, and unlock the folder."""

import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from subprocess import Popen
from threading import Timer

from vitalaxes.terminal.lifeline import Lifeline

SECONDS_TO_NOTICE = 3


@contextmanager
def passed_on(lifeline: Lifeline) -> Iterator[list[int]]:
    """Yields the signals that have come so far. None of them stops this process."""
    received: list[int] = []

    def note(number: int, _: object) -> None:
        received.append(number)
        # Ctrl-C has reached Snakemake too, but `kill` has not. Windows has no gentle way to end a process.
        if os.name != "nt":
            timer = Timer(SECONDS_TO_NOTICE if number == signal.SIGINT else 0, lifeline.cut)
            timer.daemon = True
            timer.start()

    heeded = [number for number in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(number) != signal.SIG_IGN]
    before = {number: signal.signal(number, note) for number in heeded}
    try:
        yield received
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def exit_code(process: Popen[bytes], received: list[int]) -> int:
    """A shell's code for the first signal, if there was one."""
    code = process.wait()
    return 128 + received[0] if received else code
