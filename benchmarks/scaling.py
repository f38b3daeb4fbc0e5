"""How a finished run would scale, from the times in its logs: python benchmarks/scaling.py [STUDY.yaml]

Run it where `results/` is. Each job takes one core, and a free core takes the ready job of highest priority.
"""

import heapq
import re
import sys
from collections import Counter
from functools import cache
from pathlib import Path

from vitalaxes.jobs.job import Job
from vitalaxes.planning.plan import Plan

HANDING_OVER = 0.15  # seconds that Snakemake and a job's own script add to each
plan = Plan({"study": sys.argv[1]} if sys.argv[1:] else {})


def log_of(job: Job) -> Path:
    folder = Path(job.makes[0]).parts[1:-1][:1]
    name = f"{job.rule}_{job.name}" if job.rule in ("fit", "figure") else job.name
    return Path(
        "results", "logs", *folder, f"{job.rule if job.rule in ('provenance', 'summary', 'report') else name}.log"
    )


seconds, megabytes, needs = {}, {}, {}
for file in plan.files_behind(["results/report.html", *plan.studies]):
    if job := plan.jobs.get(file):
        name, (took, peak) = job.makes[0], re.findall(r"took (\S+) CPU seconds and (\d+)", log_of(job).read_text())[-1]
        seconds[name], megabytes[name] = float(took) + HANDING_OVER, int(peak)
        needs[name] = {plan.jobs[own].makes[0] for own in (*job.needs, *job.records.values()) if own in plan.jobs}


@cache
def chain_to(name: str) -> tuple[float, list[str]]:
    length, chain = max(map(chain_to, needs[name]), default=(0.0, []))
    return length + seconds[name], [*chain, f"{name.removeprefix('results/')} ({seconds[name]:.0f} s)"]


def duration(cores: int) -> float:
    waiting, done, running, now = sorted(seconds, key=plan.priority, reverse=True), set(), [], 0.0
    while waiting or running:
        for name in [name for name in waiting if needs[name] <= done][: cores - len(running)]:
            waiting.remove(name)
            heapq.heappush(running, (now + seconds[name], name))
        now, name = heapq.heappop(running)
        done.add(name)
    return now


by_study: Counter[str] = Counter()
for name, own in seconds.items():
    by_study[Path(name).parts[1]] += own
print("CPU minutes:", ", ".join(f"{study} {own / 60:.1f}" for study, own in by_study.most_common()))
print(f"{len(seconds)} jobs; the largest took {max(megabytes.values())} MB")
print("The longest chain:", ", ".join(max(map(chain_to, seconds))[1]))
print("| Cores | Seconds |\n|---|---|", *(f"| {n} | {duration(n):.0f} |" for n in (1, 2, 8, 64)), sep="\n")
