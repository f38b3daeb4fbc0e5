import matplotlib as mpl
from _job import job

from vitalaxes.figures.style import STYLE, save
from vitalaxes.results import Stamp
from vitalaxes.verdicts import raised
from vitalaxes.workflow.digest import load_function
from vitalaxes.workflow.job_files import read_tables

with job(snakemake), mpl.rc_context(STYLE):
    task = snakemake.params.task
    tables, stamps = read_tables(snakemake.input.tables)
    alarms = [row.check for trust in read_tables(snakemake.input.trust)[0].values() for row in raised(trust, "alarm")]
    save(load_function(task["draw"])(tables, **task["options"]), snakemake.output, Stamp.combine(stamps), alarms)
