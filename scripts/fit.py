from pathlib import Path

from _job import job

from vitalaxes.data.observations import gather
from vitalaxes.data.tables import load_tables
from vitalaxes.inference.fit import FitJob, fit_rates
from vitalaxes.spec.data import Data
from vitalaxes.spec.rates import RateModel
from vitalaxes.workflow.job_files import record_paths

with job(snakemake):
    task = snakemake.params.task
    model, data = RateModel.model_validate_json(task["model"]), Data.model_validate_json(task["tables"])
    census = gather(model, load_tables(data, record_paths(snakemake.input, data.stored)))
    settings = FitJob.from_task(task, Path(snakemake.output.fit).parent, snakemake.threads)
    fit_rates(model, census, settings).save(snakemake.output.fit)
