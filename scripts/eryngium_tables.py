from pathlib import Path

import pandas as pd
from _job import job

from vitalaxes.inference.posterior import Fit
from vitalaxes.results import read_table
from vitalaxes.spec.study import Study
from vitalaxes.studies.eryngium import tables
from vitalaxes.workflow.job_files import write_tables

with job(snakemake):
    study = Study.model_validate_json(snakemake.params.study)
    fits = {fit.name: fit for fit in map(Fit.open, snakemake.input.fits)}
    files = Path(snakemake.input.records).glob("*.csv")
    records = {path.stem: pd.read_csv(path).drop(columns=["data", "format_version"]) for path in files}
    recovery, stamp = read_table(snakemake.input.recovery)
    observed = tables.observed_populations(records)
    results = {
        "observed": observed,
        "yearly_decline": tables.yearly_decline(fits["main"]),
        "chosen_scenario": tables.chosen_scenario(study, recovery),
        "scenario_scores": tables.scenario_scores(study, recovery, observed),
        "rates_after_fire": tables.rates_after_fire(fits),
        "fertility_records": tables.fertility_records(study, records),
        "quality_cycle": tables.quality_over_a_cycle(
            {kind: fits["main"].estimate(kind, 2000) for kind in ("posterior", "mean")}
        ),
    }
    write_tables(results, snakemake.output.tables, [stamp, *(fit.stamp for fit in fits.values())])
