"""Run one job. Its files are where Snakemake says, which a module's prefix or a storage plugin can change."""

from _setup import logged

from vitalaxes.jobs.inputs import run_job
from vitalaxes.jobs.job import Job

with logged(snakemake):
    job = Job.model_validate_json(snakemake.params.job)
    files = {
        "makes": list(snakemake.output),
        "needs": list(snakemake.input.needs),
        "records": dict(zip(job.records, snakemake.input.records, strict=True)),
    }
    run_job(job.model_copy(update=files), snakemake.threads, snakemake.input.executables)
