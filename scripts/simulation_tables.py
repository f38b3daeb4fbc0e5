from _job import job

from vitalaxes.analysis.accuracy import summarise
from vitalaxes.analysis.structure import structure_table
from vitalaxes.spec.study import Study
from vitalaxes.workflow.job_files import count_failures, read_batches, write_tables

with job(snakemake):
    fits, scale = read_batches(snakemake.input.fits, snakemake.params.replicates)
    parameters, _ = read_batches(snakemake.input.parameters, snakemake.params.replicates)
    structure = structure_table(Study.model_validate_json(snakemake.params.study))
    tables = summarise(fits, parameters) | {"structure": structure}
    write_tables(tables, snakemake.output.tables, [count_failures(fits, scale)])
