from pathlib import Path

from _job import job

from vitalaxes.inference.fit import FitJob, fit_rates
from vitalaxes.spec.data import Data
from vitalaxes.spec.rates import RateModel
from vitalaxes.workflow.job_records import read_census

with job(snakemake):
    task = snakemake.params.task
    model, data = RateModel.model_validate_json(task["model"]), Data.model_validate_json(task["tables"])
    census = read_census(model, data, snakemake.input)
    settings = FitJob.from_task(task, Path(snakemake.output.fit).parent, snakemake.threads)
    fit_rates(model, census, settings).save(snakemake.output.fit)
