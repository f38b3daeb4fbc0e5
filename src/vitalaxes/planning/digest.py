"""The code that a job runs. Snakemake sees a script change, but not what the script imports."""

from pathlib import Path

from vitalaxes.fingerprints import fingerprint, imported_files, module_file
from vitalaxes.jobs.inputs import modules_run_by
from vitalaxes.jobs.job import Job
from vitalaxes.locations import SCRIPTS


def reached_files(job: Job) -> set[Path]:
    modules = filter(None, map(module_file, modules_run_by(job)))
    return imported_files([SCRIPTS / "job.py", SCRIPTS / "_setup.py", *modules])


def projects(job: Job) -> bool:
    return job.rule == "question" and module_file("vitalaxes.population.projection") in reached_files(job)


def code_digest(job: Job) -> str:
    return fingerprint(reached_files(job))
