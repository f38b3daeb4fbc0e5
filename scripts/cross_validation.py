from pathlib import Path

from _job import job

from vitalaxes.inference.cross_validation import leave_one_year_out
from vitalaxes.inference.fit import FitJob
from vitalaxes.inference.posterior import Fit
from vitalaxes.results import write_table
from vitalaxes.spec.config import CrossValidation
from vitalaxes.spec.data import Data
from vitalaxes.workflow.job_records import read_census

with job(snakemake):
    task, fit = snakemake.params.task, Fit.open(snakemake.input.fit)
    census = read_census(fit.model, Data.model_validate_json(task["tables"]), snakemake.input)
    settings = FitJob.from_task(task, Path(snakemake.output.scores).parent)
    scores, stamp = leave_one_year_out(fit, census, CrossValidation(**task["counts"]), settings)
    write_table(scores.assign(variant=fit.name), snakemake.output.scores, stamp)
