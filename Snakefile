# From census records to fits, projections, figures and a report. See README.md.

import atexit

from snakemake.utils import min_version

from vitalaxes.errors import InputError
from vitalaxes.locations import WORKFLOW
from vitalaxes.workflow.integrity import set_aside_damaged
from vitalaxes.workflow.plan import Plan

min_version("9.13")


configfile: WORKFLOW / "config" / "config.yaml"


report: "workflow/report/workflow.rst"


try:
    plan = Plan(config)
except InputError as error:
    raise SystemExit(f"error: {error}") from None

if workflow.is_main_process and not workflow.dryrun:
    for line in set_aside_damaged(plan.existing_files()):
        logger.warning(line)


rule all:
    default_target: True
    input:
        "results/report.html",
        "results/replication.csv",
        [plan.results(study) for study in plan.studies],


include: "workflow/rules/common.smk"
include: "workflow/rules/records.smk"
include: "workflow/rules/models.smk"
include: "workflow/rules/cross_validation.smk"
include: "workflow/rules/replicates.smk"
include: "workflow/rules/report.smk"


for name in plan.published:
    if (WORKFLOW / "workflow" / "rules" / f"{name}.smk").is_file():

        include: f"workflow/rules/{name}.smk"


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
