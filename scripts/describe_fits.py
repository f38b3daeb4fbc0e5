from pathlib import Path

from _job import job

from vitalaxes.analysis.fit_summaries import describe
from vitalaxes.inference.posterior import Fit
from vitalaxes.workflow.job_files import write_tables

with job(snakemake):
    fits = {fit.name: fit for fit in map(Fit.open, snakemake.input.fits)}
    write_tables(
        describe(fits, [Path(path).stem for path in snakemake.output.tables]),
        snakemake.output.tables,
        [fit.stamp for fit in fits.values()],
    )
