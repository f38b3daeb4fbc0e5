import matplotlib as mpl
from _job import job

from vitalaxes.figures.style import STYLE, save
from vitalaxes.results import Stamp
from vitalaxes.workflow.digest import load_function
from vitalaxes.workflow.job_files import read_tables

with job(snakemake), mpl.rc_context(STYLE):
    task = snakemake.params.task
    tables, stamps = read_tables(snakemake.input.tables)
    save(load_function(task["draw"])(tables, **task["options"]), snakemake.output, Stamp.combine(stamps))
