import pandas as pd
from _job import job

from vitalaxes.report.page import write_report
from vitalaxes.report.replication import COLUMNS
from vitalaxes.results import read_json, write_csv

with job(snakemake):
    studies = [read_json(path) for path in snakemake.input.summaries]
    write_report(studies, snakemake.output.page)
    claims = [row for study in studies for row in study["replication"]]
    write_csv(pd.DataFrame(claims, columns=COLUMNS), snakemake.output.replication)
