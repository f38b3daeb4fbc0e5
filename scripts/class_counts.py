from _job import job

from vitalaxes.analysis.class_counts import count_tables
from vitalaxes.inference.posterior import Fit
from vitalaxes.seeds import generator
from vitalaxes.spec.study import Study
from vitalaxes.workflow.job_files import write_tables
from vitalaxes.workflow.job_records import read_tables_of

with job(snakemake):
    study = Study.model_validate_json(snakemake.params.study)
    fits = {fit.name: fit for fit in map(Fit.open, snakemake.input.fits)}
    tables = count_tables(
        study, fits, lambda data: read_tables_of(data, snakemake.input), generator(snakemake.params.seed)
    )
    write_tables(tables, snakemake.output.tables, [fit.stamp for fit in fits.values()])
