from pathlib import Path

import pandas as pd
from _job import job

from vitalaxes.inference.posterior import Fit
from vitalaxes.studies.soay.tables import population, trend_pairs
from vitalaxes.workflow.job_files import write_tables

with job(snakemake):
    fit, counts = Fit.open(snakemake.input.fit), pd.read_csv(Path(snakemake.input.records) / "counts.csv")
    write_tables(
        {"trend_pairs": trend_pairs(fit), "population": population(counts)}, snakemake.output.tables, [fit.stamp]
    )
