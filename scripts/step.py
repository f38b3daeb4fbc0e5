from pathlib import Path

from _job import job

from vitalaxes.analysis.steps import Step
from vitalaxes.inference.fit import FitJob
from vitalaxes.inference.posterior import Fit
from vitalaxes.results import Stamp
from vitalaxes.spec.config import Counts
from vitalaxes.spec.study import Study
from vitalaxes.workflow.digest import load_function
from vitalaxes.workflow.job_files import read_tables, write_tables
from vitalaxes.workflow.job_records import read_dataset, read_tables_of

with job(snakemake):
    task, inputs = snakemake.params.task, snakemake.input
    study, (tables, stamps) = Study.model_validate_json(task["study"]), read_tables(inputs.tables)
    step = Step(
        study,
        task["seed"],
        FitJob.from_task(task, Path(snakemake.output[0]).parent, snakemake.threads),
        next((getattr(Counts(**task["counts"]), key) for key in task["counts"]), None),
        {fit.name: fit for fit in map(Fit.open, inputs.fits)},
        tables,
        read_tables_of(study.data_in_use(), inputs) if "records" in task["reads"] else {},
        read_dataset(inputs.records) if "dataset" in task["reads"] else {},
        lambda data: read_tables_of(data, inputs),
    )
    products = load_function(task["run"])(step)
    made = [products[Path(path).stem] for path in snakemake.output.fits]
    for fit, path in zip(made, snakemake.output.fits, strict=True):
        fit.save(path)
    stamps += [Stamp(task["data"], task["scale"], tuple(step.failures))]
    write_tables(products, snakemake.output.tables, stamps + [fit.stamp for fit in [*step.fits.values(), *made]])
