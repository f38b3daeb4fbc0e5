# From census records to fits, projections, figures and a report. See README.md.

import atexit
import sys
from pathlib import Path

from snakemake.cli import get_argument_parser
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
    # Snakemake settles its targets only after it has read this file.
    targets = get_argument_parser().parse_known_args()[0].targets if "snakemake" in Path(sys.argv[0]).parts[-2:] else []
    for line in set_aside_damaged(plan.files_behind(targets)):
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
