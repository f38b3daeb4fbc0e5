"""A job's log, and its errors put plainly."""

import logging
import re
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from threadpoolctl import threadpool_limits

from vitalaxes.errors import InputError
from vitalaxes.progress import log


def _peak_memory() -> str:
    if sys.platform == "win32":
        return ""
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return f" and {peak / (2**20 if sys.platform == 'darwin' else 2**10):.0f} MB"


@contextmanager
def logged_to(log_file: Path) -> Iterator[None]:
    """Linear algebra gets one thread. A failure ends the process, and a success logs what the job took."""
    log.setLevel(logging.DEBUG)
    log.propagate = False
    terminal = logging.StreamHandler()
    terminal.setLevel(logging.INFO)
    job = f"{log_file.parent.name}/{log_file.stem}".removeprefix("logs/")
    for handler in (logging.FileHandler(log_file, "w", encoding="utf-8"), terminal):
        handler.setFormatter(logging.Formatter("[%(job)s] %(message)s", defaults={"job": job}))
        log.addHandler(handler)
    try:
        with threadpool_limits(1):
            yield
    except (InputError, OSError) as error:
        log.error("error: %s", error)
        sys.exit(1)
    except Exception:
        log.error("%s", traceback.format_exc())
        sys.exit(1)
    log.debug("took %.2f CPU seconds%s", time.process_time(), _peak_memory())


def error_in(log_file: Path) -> str | None:
    """The message that a failed job left: its own words, or the last line of a traceback."""
    try:
        text = log_file.read_text(encoding="utf-8", errors="replace")
    except OSError:
        return None
    if own := re.search(r"^(?:\[[^\n]*?\] )?error: (.+)", text, re.MULTILINE | re.DOTALL):
        return own[1].strip()
    return text.strip().splitlines()[-1] if "Traceback" in text else None
