"""What the benchmarks share. Import it first: it holds linear algebra to one thread."""

import os

for _variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_variable] = "1"

import shutil  # noqa: E402
import subprocess  # noqa: E402
import time  # noqa: E402
from collections.abc import Callable  # noqa: E402
from pathlib import Path  # noqa: E402

from vitalaxes.locations import STUDIES  # noqa: E402
from vitalaxes.planning.catalogue import load_study  # noqa: E402

PEERS = Path(__file__).parent / "peers"
MODELS = {
    name: load_study(STUDIES / "simulation.yaml").variant(variant)
    for name, variant in [("simple", "main"), ("complex", "complex")]
}


def best_times(tasks: dict[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """The least CPU time of each task. They take turns, so that a busy spell slows them alike."""
    best = dict.fromkeys(tasks, float("inf"))
    for _ in range(rounds):
        for name, task in tasks.items():
            start = time.process_time()
            task()
            best[name] = min(best[name], time.process_time() - start)
    return best


def run_r(script: str, *arguments: object) -> str | None:
    """What an R peer prints, or None where R or its packages are absent."""
    if not shutil.which("Rscript"):
        return None
    done = subprocess.run(
        ["Rscript", PEERS / script, *map(str, arguments)], capture_output=True, text=True, check=False
    )
    if done.returncode:
        print(f"{script} did not run: {done.stderr.strip().splitlines()[-2:]}")
    return None if done.returncode else done.stdout
