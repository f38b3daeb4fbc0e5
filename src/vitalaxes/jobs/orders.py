"""A job as Snakemake hands it out, and its way to a worker that has the libraries loaded (see planning/workers.py).

Every job's script imports this, so it imports next to nothing.
"""

import json
import os
import socket
import sys
from pathlib import Path
from typing import TypedDict

ADDRESS = "VITALAXES_WORKERS"  # the variable that holds the path of their socket
TAKEN = b"taken\n"


class Order(TypedDict):
    """The files are where Snakemake says, which a module's prefix or a storage plugin can change."""

    job: str
    makes: list[str]
    needs: list[str]
    executables: list[str]
    threads: int
    log: str


def carry_out(order: Order) -> None:
    from vitalaxes.jobs.inputs import run_job
    from vitalaxes.jobs.job import Job
    from vitalaxes.jobs.logs import logged_to

    with logged_to(Path(order["log"])):
        job = Job.model_validate_json(order["job"])
        files = {"makes": order["makes"], "needs": order["needs"]}
        run_job(job.model_copy(update=files), order["threads"], order["executables"])


def handed_over(order: Order) -> bool:
    """Whether a worker did the job. If it failed there, this process fails too."""
    # CmdStan's own processes and folders are tidied up only by a process that ends in the usual way.
    if not os.environ.get(ADDRESS) or order["executables"]:
        return False
    with socket.socket(socket.AF_UNIX) as line, line.makefile("rb") as replies:
        try:
            line.connect(os.environ[ADDRESS])
            line.sendall(json.dumps([order, str(Path.cwd()), dict(os.environ)]).encode() + b"\n")
            if replies.readline() != TAKEN:
                return False
        except OSError:
            return False
        status = replies.readline()
    if not status:
        message = f"error: the job's process was stopped, perhaps for lack of memory; see {order['log']}"
        with Path(order["log"]).open("a", encoding="utf-8") as log:
            print(message, file=log)
        sys.exit(message)
    if int(status):
        sys.exit(int(status))
    return True
