"""`vitalaxes run`: start Snakemake, follow it, and say how it ended."""

import os
import subprocess
import sys
from contextlib import closing, suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Thread
from typing import IO

from platformdirs import user_cache_path

from vitalaxes.caches import cache_folder, is_writable
from vitalaxes.terminal.arguments import QUIET_ABOUT, for_snakemake
from vitalaxes.terminal.ending import say_ending
from vitalaxes.terminal.events import Accepted, decoded
from vitalaxes.terminal.following import Following
from vitalaxes.terminal.lifeline import FOLDER, Lifeline
from vitalaxes.terminal.screen import Screen
from vitalaxes.terminal.signals import exit_code, passed_on
from vitalaxes.terminal.transcript import Transcript

SECONDS_BETWEEN_UPDATES = 0.25
WITHHELD = 3  # the exit status where every job ran, but an answer is withheld


def run(given: list[str]) -> int:
    """Returns the exit code."""
    arguments = for_snakemake(given)
    with closing(Lifeline()) as lifeline:
        if {"-n", "--dry-run"} & set(given):
            return _unwatched(arguments, lifeline)
        code = _watched(arguments, lifeline)
        code = _unwatched(["--quiet", QUIET_ABOUT, *arguments], lifeline) if code is None else code
        return WITHHELD if code == 0 and lifeline.withheld else code


def _variables(lifeline: Lifeline) -> dict[str, str]:
    """Snakemake and Matplotlib keep files in the home folder. Where that is read-only, they get ours or the run's."""
    variables = os.environ | {FOLDER: str(lifeline.folder)}
    if not is_writable(user_cache_path()) and (cache := cache_folder(Path(".snakemake", "cache"))):
        variables |= {"XDG_CACHE_HOME": str(cache), "MPLCONFIGDIR": os.environ.get("MPLCONFIGDIR", str(cache))}
    return variables


def _unwatched(arguments: list[str], lifeline: Lifeline) -> int:
    process = subprocess.Popen([sys.executable, "-m", "snakemake", *arguments], env=_variables(lifeline))
    with passed_on(lifeline) as signals:
        return exit_code(process, signals)


def _watched(arguments: list[str], lifeline: Lifeline) -> int | None:
    """None if Snakemake's own output is what the arguments ask for. Nothing has been done then."""
    command = [sys.executable, "-m", "vitalaxes.terminal.watched", *arguments]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, env=_variables(lifeline))
    assert process.stdout and process.stderr
    with passed_on(lifeline) as signals, closing(Transcript(process.stderr)) as transcript:
        screen, lines = Screen(sys.stderr), _queued(process.stdout)
        while not isinstance(first := decoded(line := lines.get()), Accepted):
            if not line:
                code = exit_code(process, signals)
                return code if signals else None
            transcript.add(line)
        transcript.keep_in(Path(first.folder))
        with closing(Following(screen, Path(first.folder), transcript)) as following:
            while line:
                with suppress(Empty):
                    line = lines.get(timeout=SECONDS_BETWEEN_UPDATES)
                    following.take(decoded(line), stopping=bool(signals))
                if lines.empty():
                    following.show(stopping=bool(signals))
            code = exit_code(process, signals)
    say_ending(following, Screen(sys.stdout), code, stopped=bool(signals))
    return code


def _queued(source: IO[bytes]) -> SimpleQueue[bytes]:
    """Its lines, and then an empty one. Windows cannot wait on a pipe with a time limit."""
    lines: SimpleQueue[bytes] = SimpleQueue()

    def read() -> None:
        with source:
            for line in source:
                lines.put(line)
        lines.put(b"")

    Thread(target=read, daemon=True).start()
    return lines
