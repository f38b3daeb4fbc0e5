"""Decide reruns on contents: of the records, of each job's description and of its code.

Snakemake goes by dates, and by notes in `.snakemake` that a failed job or a copied folder loses. So every job has one
more input, a small file among the results that holds its fingerprint. That is rewritten, and so becomes newer than the
job's outputs, whenever anything that the job depends on has changed.
"""

import hashlib
from collections.abc import Iterable
from pathlib import Path

from vitalaxes.jobs.job import Job
from vitalaxes.planning.digest import code_digest
from vitalaxes.results import writing


def fingerprint_file(job: Job) -> Path:
    folder = Path(*Path(job.makes[0]).parent.parts[:2]) if job.rule != "records" else Path("results")
    return folder / ".inputs" / f"{job.rule}_{job.name}"


def note_fingerprints(jobs: Iterable[Job]) -> None:
    """Write the fingerprint of each job, and leave those that have not changed as they are."""
    for file, job in {fingerprint_file(job): job for job in jobs}.items():
        fingerprint = hashlib.sha256((job.model_dump_json() + code_digest(job)).encode()).hexdigest().encode()
        if not (file.is_file() and file.read_bytes().startswith(fingerprint)):
            with writing(file) as scratch:
                scratch.write_bytes(fingerprint)


def mark_unfinished(job: Job) -> None:
    """Have the next run do this job, although it has outputs. Snakemake notes a failed job's inputs as if it had
    succeeded, so the file must come to differ from that note."""
    with fingerprint_file(job).open("ab") as file:
        file.write(b"\nunfinished")
