from _job import job

from vitalaxes.report.page import write_pages
from vitalaxes.results import read_json

with job(snakemake):
    studies = [read_json(path) for path in snakemake.input.summaries]
    write_pages(studies, snakemake.output.page, snakemake.output.replication)
