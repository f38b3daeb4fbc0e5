"""A job of Snakemake's as the display knows it: its stage, its name, and a first guess at its time.

The guesses go by the kind of work and its counts. They are typical seconds of one core (docs/performance.md).
"""

from pathlib import Path
from typing import Any

from vitalaxes.jobs.job import Job, StanRun
from vitalaxes.planning.plan import Plan
from vitalaxes.terminal.events import Task
from vitalaxes.terminal.stages import OF_RULE
from vitalaxes.wording import words

ANY_JOB = 0.3  # to hand it out, and to read and write its files
BY_RULE = {"download": 1.0, "compile_stan": 90.0, "records": 1.0, "fit": 1.0, "question": 1.5, "figure": 1.0}
A_THOUSAND_ITERATIONS = {"joint": 0.9, "class_counts": 1.2, "integrated": 12.0}
A_MILLION_YEARS = 1.0
MOST_YEARS = 1000  # longer runs are of one trajectory, not of every draw
FITS_OF_A_REPLICATE = 9
USUAL_REFITS, REFITS_FOR_PRECISION = 2, 25  # of cross-validation


def _one_fit(stan: StanRun) -> float:
    iterations = stan.sampling.chains * (stan.sampling.warmup + stan.sampling.draws)
    return iterations / 1000 * max((A_THOUSAND_ITERATIONS[kind] for kind in stan.kinds), default=0)


def _fits(job: Job) -> float:
    """A question makes its own for replicates, or with a year left out."""
    keywords: dict[str, Any] = job.call.keywords
    counts = keywords.get("counts", {})
    if "seeds" in keywords:
        return FITS_OF_A_REPLICATE * len(keywords["seeds"])
    if "most_refits" in counts:
        precise = counts["mc_error"] or counts["refit_all"]
        return min(REFITS_FOR_PRECISION if precise else USUAL_REFITS, counts["most_refits"])
    return job.rule == "fit"


def _scenarios(job: Job) -> int:
    """The cases that an analysis compares, times the longest of its other lists, such as its actions."""
    content: dict[str, Any] = job.study.content if job.study else {}
    keys = content.get("analyses", {}).get(job.name) or {}
    lengths = {key: len(value) for key, value in keys.items() if isinstance(value, list | dict) and value}
    return lengths.pop("compare", 1) * max(lengths.values(), default=1)


def _projecting(job: Job) -> float:
    keywords: dict[str, Any] = job.call.keywords
    if not (runs := keywords.get("runs")):
        return 0
    years = runs["draws"] * runs["trajectories"] * min(runs["years"] + runs["burn_in"], MOST_YEARS)
    return A_MILLION_YEARS * years / 1e6 * _scenarios(job)


def work_of(job: Job) -> float:
    return BY_RULE.get(job.rule, 0) + _projecting(job) + (_one_fit(job.stan) * _fits(job) if job.stan else 0)


def task_of(scheduled: Any, plan: Plan, needs: list[int]) -> Task:
    """`scheduled` has at least one output."""
    file = Path(scheduled.output[0])
    if job := plan.jobs.get(file.as_posix()):
        study = file.parts[1] if file.parts[1] in plan.studies else ""
        name = words(job.name if job.rule in ("question", job.name) else f"{job.rule} {job.name}")
        rule, work = str(job.rule), work_of(job)
        kind = " ".join(job.call.references) if rule == "question" else rule
    else:
        rule = kind = scheduled.rule.name
        study, name, work = "", f"{words(rule)} {file.name}", BY_RULE[rule]
    seconds = ANY_JOB + work / scheduled.threads
    return Task(scheduled.jobid, OF_RULE[rule], study, name, kind, seconds, scheduled.threads, needs)
