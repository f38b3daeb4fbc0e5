"""The tie between `vitalaxes run` and Snakemake's process: a lock that the command holds, in a folder of its own.

The system frees a lock however its holder ends, so the jobs end with the command even if that is killed outright. The
run also leaves word there if its answer is withheld, since Snakemake has only the statuses of success and failure.
"""

import os
import shutil
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import mkdtemp
from threading import Thread

from filelock import FileLock

FOLDER = "VITALAXES_COMMAND"  # the variable that holds its path
SECONDS_BETWEEN_LOOKS = 0.2


class Lifeline:
    """The command's end of it."""

    def __init__(self) -> None:
        self.folder = Path(mkdtemp(prefix="vitalaxes-"))
        self._lock = FileLock(self.folder / "lock", thread_local=False)
        self._lock.acquire()

    def cut(self) -> None:
        """Have the run stop its jobs, and tidy up."""
        self._lock.release()

    @property
    def withheld(self) -> bool:
        return (self.folder / "withheld").exists()

    def close(self) -> None:
        self.cut()
        shutil.rmtree(self.folder, ignore_errors=True)


def say_withheld() -> None:
    if folder := os.environ.get(FOLDER):
        with suppress(OSError):  # the command may be gone
            Path(folder, "withheld").touch()


def end_with_the_command(is_local: Callable[[], bool]) -> None:
    """In Snakemake's process: stop once the line is cut. Under plain `snakemake` there is no line."""
    if folder := os.environ.get(FOLDER):
        Thread(target=_stop_when_cut, args=[Path(folder), is_local], daemon=True).start()


def _stop_when_cut(folder: Path, is_local: Callable[[], bool]) -> None:
    import psutil  # the command itself need not wait for it

    FileLock(folder / "lock").acquire(poll_interval=SECONDS_BETWEEN_LOOKS)
    shutil.rmtree(folder, ignore_errors=True)
    # After either signal Snakemake starts no more jobs, and unlocks the folder. An interrupt also cancels a cluster's.
    os.kill(os.getpid(), signal.SIGTERM if signal.getsignal(signal.SIGINT) == signal.SIG_IGN else signal.SIGINT)
    while is_local():  # it would wait for the jobs that are running
        time.sleep(SECONDS_BETWEEN_LOOKS)
        for job in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                job.terminate()
