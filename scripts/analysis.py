from functools import cache

from _job import job

from vitalaxes.analysis.cases import run_cases
from vitalaxes.inference.posterior import Fit
from vitalaxes.results import Stamp
from vitalaxes.spec.config import Runs
from vitalaxes.spec.study import Study
from vitalaxes.workflow.digest import load_function
from vitalaxes.workflow.job_files import write_tables
from vitalaxes.workflow.job_records import read_tables_of

with job(snakemake):
    task = snakemake.params.task
    fits = {fit.name: fit for fit in map(Fit.open, snakemake.input.fits)}
    study, analyse = Study.model_validate_json(task["study"]), load_function(task["run"])
    records = cache(lambda: read_tables_of(study.data_in_use(), snakemake.input))
    tables = run_cases(study, task["analysis"], analyse, fits, Runs(**task["runs"]), task["seed"], records)
    write_tables(tables, snakemake.output, [Stamp.from_fields(task["stamp"]), *(fit.stamp for fit in fits.values())])
