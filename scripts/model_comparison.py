import pandas as pd
from _job import job

from vitalaxes.analysis.model_comparison import compare_models
from vitalaxes.workflow.job_files import read_tables, write_tables

with job(snakemake):
    tables, stamps = read_tables(snakemake.input.scores)
    scores = pd.concat(tables.values(), ignore_index=True)
    write_tables(
        {"cross_validation": scores, "model_comparison": compare_models(scores)}, snakemake.output.tables, stamps
    )
