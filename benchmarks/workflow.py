"""Whole runs beside those of the first release: python benchmarks/workflow.py [all]

By default the perennial template, as that release wrote it. With `all`, every published study, in over an hour.
Needs a clone with its history, and a system with `resource`.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from vitalaxes.locations import WORKFLOW

RELEASE = "ec7e042"
COMMAND = [sys.executable, "-c", "from vitalaxes.cli import app; app()"]


@dataclass(frozen=True)
class Side:
    code: Path
    folder: Path

    def call(self, *arguments: str) -> tuple[float, float]:
        """CPU seconds of all its processes, and seconds by the clock."""
        variables = os.environ | {"PYTHONPATH": str(self.code / "src"), "VITALAXES_CACHE": str(self.folder / "cache")}
        before, start = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]), time.monotonic()
        subprocess.run([*COMMAND, *arguments], cwd=self.folder, env=variables, capture_output=True, check=True)
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, time.monotonic() - start

    def megabytes(self) -> float:
        return sum(file.stat().st_size for file in (self.folder / "results").rglob("*") if file.is_file()) / 1e6


def row(work: str, release: float, now: float) -> None:
    print(f"| {work} | {release:.1f} | {now:.1f} | {release / now:.1f} |", flush=True)


def compare(title: str, sides: list[Side], *arguments: str) -> None:
    cpu, clock = zip(*(side.call("run", *arguments, "--cores", "2") for side in sides), strict=True)
    row(f"{title}, CPU s", *cpu)
    row(f"{title}, s on 2 cores", *clock)


with tempfile.TemporaryDirectory() as scratch:
    (released := Path(scratch, "code")).mkdir()
    archive = subprocess.run(["git", "archive", RELEASE], cwd=WORKFLOW, capture_output=True, check=True).stdout
    subprocess.run(["tar", "-x"], cwd=released, input=archive, check=True)
    sides = [Side(released, Path(scratch, "release")), Side(WORKFLOW, Path(scratch, "now"))]
    for side in sides:
        side.folder.mkdir()
        Side(released, side.folder).call("init")
    print(f"| Work | {RELEASE} | Now | Times less |\n|---|---|---|---|")
    if "all" in sys.argv[1:]:
        study = []
        compare("Every study", sides)
    else:
        study = ["study.yaml"]
        compare("The template, with nothing compiled", sides, *study)
        compare("The template", sides, *study, "--forceall")
    idle = [[side.call("run", *study)[1] for side in sides] for _ in range(4)]
    row("A run with nothing to do, s", *map(min, zip(*idle, strict=True)))
    row("`results/`, MB", *(side.megabytes() for side in sides))
