import re
import sys

from vitalaxes.data.download import manifest
from vitalaxes.workflow.batches import batch_files, calibration_batches, calibration_task, simulation_task
from vitalaxes.workflow.catalogue import catalogue


def one_of(names):
    return "|".join(map(re.escape, names))


def announce(lines):
    for line in lines:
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
