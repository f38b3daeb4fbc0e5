import re
import sys
from pathlib import Path

from vitalaxes.data.download import manifest
from vitalaxes.workflow.batches import batch_files, calibration_batches, calibration_task, simulation_task
from vitalaxes.workflow.catalogue import catalogue


def one_of(names):
    return "|".join(map(re.escape, names))


def announce(fits=True):
    """Warn about the studies that this run was asked for."""
    jobs = workflow.dag.jobs if workflow.dag is not None else []
    folders = {Path(file).parts[1] for job in jobs for file in job.output}
    for line in plan.notices([study for study in plan.studies if study in folders], fits=fits):
        print(f"*** {line}", file=sys.stderr)


def tables(study, names):
    """Table outputs, captioned for `snakemake --report`."""
    labels = {"caption": "../report/table.rst", "category": study, "subcategory": "Tables"}
    return [report(path, **labels) for path in plan.table_files(study, names)]


wildcard_constraints:
    study=one_of(plan.studies),
    dataset=r"\w+",
    variant=r"\w+",
    figure=r"\w+",
    batch=r"\d+",
