"""The server that workers.py starts. It runs no job itself, so no job can leave anything behind for another."""

import gc
import json
import os
import select
import signal
import socket
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import import_module
from pathlib import Path

from vitalaxes.inference.stan.programs import PROGRAM_OF
from vitalaxes.jobs.deferred import deferred
from vitalaxes.jobs.inputs import modules_run_by
from vitalaxes.jobs.job import Job
from vitalaxes.jobs.orders import TAKEN, Order, carry_out

with deferred():
    from vitalaxes.inference.stan import embedded
    from vitalaxes.plotting import style
    from vitalaxes.population import projection

SECONDS_FOR_AN_ORDER = 30


class Server:
    def __init__(self, listener: socket.socket) -> None:
        self.listener = listener
        self.children: set[int] = set()
        # Workers list here what they had to import, so that later ones need not.
        self.imports = Path(listener.getsockname()).with_name("imports")
        self.imports.touch()
        self.tried: set[str] = set()

    def serve(self, *, compile_loop: bool) -> None:
        """Until standard input is closed, which it is however Snakemake ends."""
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        gc.disable()  # what is loaded here stays
        if compile_loop and not projection.loop_is_compiled():
            self._fork(projection.compile_loop)
        while sys.stdin not in select.select([sys.stdin, self.listener], [], [])[0]:
            # After any fault here, the job's own process does the job, and reports it.
            with suppress(Exception), self.listener.accept()[0] as line:
                self._take(line)
            self.children = {child for child in self.children if not os.waitpid(child, os.WNOHANG)[0]}
        for child in self.children:
            os.kill(child, signal.SIGTERM)
            os.waitpid(child, 0)

    def _take(self, line: socket.socket) -> None:
        line.settimeout(SECONDS_FOR_AN_ORDER)
        with line.makefile("rb") as lines:
            order, folder, environment = json.loads(lines.readline())
        line.settimeout(None)
        self._load(Job.model_validate_json(order["job"]))
        self._fork(partial(self._work, line, order, folder, environment))

    def _load(self, job: Job) -> None:
        for module in modules_run_by(job):
            import_module(module)
        for module in self.imports.read_text(encoding="utf-8").split():
            if module not in self.tried:
                self.tried.add(module)
                with suppress(Exception):
                    import_module(module)
        for kind in job.stan.kinds if job.stan else []:
            embedded.translated(PROGRAM_OF[kind])
        if job.rule == "figure":
            style.load_fonts()
        if job.rule == "question" and projection.__module__ in sys.modules and projection.loop_is_compiled():
            projection.load_loop()

    def _fork(self, work: Callable[[], None]) -> None:
        gc.freeze()  # or a worker's first collection would copy all of this process's memory
        if child := os.fork():
            self.children.add(child)
            return
        try:
            self.listener.close()
            gc.enable()
            work()
        except Exception:
            traceback.print_exc()
        finally:
            os._exit(0)

    def _work(self, line: socket.socket, order: Order, folder: str, environment: dict[str, str]) -> None:
        os.chdir(folder)
        os.environ.update(environment)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Thread(target=_end_with, args=[line], daemon=True).start()
        loaded, status = set(sys.modules), 0
        line.sendall(TAKEN)
        try:
            carry_out(order)
        except SystemExit:
            status = 1
        with suppress(OSError), self.imports.open("a", encoding="utf-8") as file:
            file.write("".join(f"{module}\n" for module in list(sys.modules) if module not in loaded and not status))
        sys.stdout.flush()
        line.sendall(b"%d\n" % status)


def _end_with(line: socket.socket) -> None:
    """Whatever stops a job's own process stops its worker."""
    with suppress(OSError):
        line.recv(1)
    os.kill(os.getpid(), signal.SIGTERM)
