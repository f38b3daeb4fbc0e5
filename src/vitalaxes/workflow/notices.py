"""Warnings for the first and last lines of a run."""

import csv
from pathlib import Path

import h5py

from vitalaxes.errors import InputError
from vitalaxes.results import NOT_CONVERGED, Stamp, read_table
from vitalaxes.verdicts import ALARM, raised
from vitalaxes.workflow.plan import Plan


def notices(plan: Plan, studies: list[str], *, fits: bool = True) -> list[str]:
    """What must not be missed, for the first and last lines of a run."""
    lines = [f"{study}: {line}" for study in studies for line in Stamp(plan.data_kind(study), "standard").warnings()]
    lines += [f"{study}: LEFT OUT: all that needs the field data" for study in studies if plan.lacks_records(study)]
    lines += Stamp("field", plan.config.scale).warnings()
    for study in studies if fits else []:
        paths = filter(Path.is_file, map(Path, plan.fits(study) + plan.table_files(study)))
        failed = {name for path in paths for name in _failed_fits(path)}
        lines += [f"{study}: {ALARM}{message}" for path in plan.trust_files(study) for message in _alarms(Path(path))]
        lines += [f"{study}: {NOT_CONVERGED}{name}" for name in sorted(failed)]
    return lines


def _alarms(path: Path) -> list[str]:
    try:
        return [check.message for check in raised(read_table(path)[0], "alarm")]
    except (OSError, InputError):  # not made yet, or damaged, which is reported with the fits
        return []


def _failed_fits(path: Path) -> tuple[str, ...]:
    """From the stamp of a fit or a table, without reading the rest."""
    try:
        if path.suffix == ".nc":
            with h5py.File(path) as fit:
                return Stamp.from_fields(fit.attrs).failed_fits
        with path.open(encoding="utf-8") as table:
            return Stamp.from_fields(next(csv.DictReader(table))).failed_fits
    except (OSError, KeyError, StopIteration):
        return (f"{path} cannot be read; delete it and run again",)
