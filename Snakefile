# From census records to fits, projections, figures and a report. See README.md.

import atexit

from snakemake.utils import min_version

from vitalaxes.errors import InputError
from vitalaxes.locations import WORKFLOW
from vitalaxes.planning.integrity import set_aside_damaged
from vitalaxes.planning.plan import Plan

min_version("9.13")


configfile: WORKFLOW / "config" / "config.yaml"


report: "workflow/report/workflow.rst"


try:
    plan = Plan(config)
except InputError as error:
    raise SystemExit(f"error: {error}") from None

if workflow.is_main_process and not workflow.dryrun:
    for line in set_aside_damaged(plan.files_behind(workflow.dag_settings.targets)):
        logger.warning(line)


rule all:
    default_target: True
    input:
        "results/report.html",
        "results/replication.csv",
        [study.results for study in plan.studies.values()],


include: "workflow/rules/common.smk"
include: "workflow/rules/records.smk"
include: "workflow/rules/fit.smk"
include: "workflow/rules/questions.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/report.smk"


onstart:
    announce(fits=False)
    if workflow.local_exec:
        # The limit spares a cluster's queue. Here its timers only pile up, each working out all params again.
        workflow.scheduler.job_rate_limiter = None


onerror:
    report_failures()


# Not `onsuccess`, which is skipped when there is nothing to do, and is not the last to print.
if workflow.is_main_process:
    atexit.register(announce)
