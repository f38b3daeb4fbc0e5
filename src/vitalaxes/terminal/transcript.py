"""All that Snakemake, its jobs and their tools print. It goes to a log, and none of it to the terminal."""

import os
import re
from collections import deque
from datetime import datetime
from pathlib import Path
from threading import Lock, Thread
from typing import IO

LINES_IN_MEMORY = 2000  # a full disk keeps no log, and the cause must still be shown
SECONDS_FOR_THE_REST = 2  # a process that outlives Snakemake may hold the pipe open
ERROR = re.compile(r"error: (.+)|((?:\w+\.)*\w*(?:Error|Exception): .+)")


class Transcript:
    def __init__(self, source: IO[bytes]) -> None:
        self.path: Path | None = None  # until the run's folder is known, and once the log cannot be written
        self._latest: deque[bytes] = deque(maxlen=LINES_IN_MEMORY)
        self._lock = Lock()
        self._reader = Thread(target=self._read, args=[source], daemon=True)
        self._reader.start()

    def _read(self, source: IO[bytes]) -> None:
        with source:
            for line in source:
                self.add(line)

    def _write(self, text: bytes) -> None:
        try:
            if self.path:
                self.path.parent.mkdir(parents=True, exist_ok=True)
                with self.path.open("ab") as log:
                    log.write(text)
        except OSError:
            self.path = None

    def keep_in(self, folder: Path) -> None:
        """Beside Snakemake's own logs: a run that is refused makes no `results`, and writes over no other's log."""
        with self._lock:
            self.path = folder / ".snakemake" / "log" / f"run-{datetime.now():%Y%m%d-%H%M%S}-{os.getpid()}.log"
            self._write(b"".join(self._latest))

    def add(self, line: bytes) -> None:
        with self._lock:
            self._latest.append(line)
            self._write(line)

    def close(self) -> None:
        self._reader.join(SECONDS_FOR_THE_REST)

    def last_error(self) -> str | None:
        """For a process that failed before it had a log of its own."""
        with self._lock:
            lines = [line.decode(errors="replace").rstrip() for line in reversed(self._latest)]
        return next((match[1] or match[2] for match in map(ERROR.fullmatch, lines) if match), None)
