"""Warnings for the first and last lines of a run."""

import csv
from pathlib import Path

import h5py

from vitalaxes.errors import InputError
from vitalaxes.planning.plan import Plan
from vitalaxes.results import NOT_CONVERGED, Stamp, read_table
from vitalaxes.verdicts import ALARM, TRUST, raised


def notices(plan: Plan, names: list[str], *, fits: bool = True) -> list[str]:
    """What must not be missed, for the first and last lines of a run."""
    plans = {name: plan.studies[name].plan for name in names}
    lines = [f"{name}: {line}" for name, own in plans.items() for line in Stamp(own.data, "standard").warnings()]
    lines += [f"{name}: LEFT OUT: all that needs the field data" for name, own in plans.items() if not own.has_records]
    for name in names:
        if (dataset := plan.studies[name].dataset) and (why := plan.sources.unreached.get(dataset.name)):
            lines.append(f"{name}: its field data is in no mirror and could not be downloaded ({why})")
    lines += Stamp("field", plan.config.scale).warnings()
    for name, own in plans.items() if fits else []:
        study = plan.studies[name]
        paths = filter(Path.is_file, map(Path, study.fits + own.tables(*study.tables)))
        failed = {fit for path in paths for fit in _failed_fits(path)}
        if TRUST in study.tables:
            lines += [f"{name}: {ALARM}{message}" for message in _alarms(Path(*own.tables(TRUST)))]
        lines += [f"{name}: {NOT_CONVERGED}{fit}" for fit in sorted(failed)]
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
