from _job import job

from vitalaxes.analysis.predictive_checks import predictive_checks
from vitalaxes.inference.posterior import Fit
from vitalaxes.results import write_table
from vitalaxes.seeds import generator
from vitalaxes.spec.data import Data
from vitalaxes.workflow.job_records import read_census

with job(snakemake):
    fit, data = Fit.open(snakemake.input.fit), Data.model_validate_json(snakemake.params.tables)
    census = read_census(fit.model, data, snakemake.input)
    checks = predictive_checks(fit, census, snakemake.params.draws, generator(snakemake.params.seed))
    write_table(checks, snakemake.output.tables[0], fit.stamp)
