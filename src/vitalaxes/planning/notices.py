"""Warnings for the first and last lines of a run."""

import csv
from collections.abc import Collection
from pathlib import Path

import h5py

from vitalaxes.errors import InputError
from vitalaxes.planning.plan import Plan
from vitalaxes.results import NOT_CONVERGED, Stamp, read_table
from vitalaxes.verdicts import ALARM, TRUST, alarms


def notices(plan: Plan, names: list[str], current: Collection[str] = ()) -> list[str]:
    """What must not be missed, for the first and last lines of a run. Only the `current` results are looked at."""
    plans = {name: plan.studies[name].plan for name in names}
    lines = [f"{name}: {line}" for name, own in plans.items() for line in Stamp(own.data, "standard").warnings()]
    lines += [f"{name}: LEFT OUT: all that needs the field data" for name, own in plans.items() if not own.has_records]
    for name in names:
        if (dataset := plan.studies[name].dataset) and dataset.name in plan.sources.unreached:
            lines.append(f"{name}: its field data is in no mirror and could not be downloaded (no connection)")
    lines += Stamp("field", plan.config.scale).warnings()
    for name, own in plans.items():
        study = plan.studies[name]
        paths = [Path(file) for file in study.fits + own.tables(*study.tables) if file in current]
        failed = {fit for path in paths for fit in _failed_fits(path)}
        if own.tables(TRUST)[0] in current:
            lines += [f"{name}: {ALARM}{message}" for message in _alarms(Path(*own.tables(TRUST)))]
        lines += [f"{name}: {NOT_CONVERGED}{fit}" for fit in sorted(failed)]
    return lines


def is_withheld(plan: Plan, files: Collection[str]) -> bool:
    """Whether these results, which are up to date, hold an alarm or a main fit that has not converged."""
    for study in plan.studies.values():
        fits = [Path(file) for file in study.fits if file in files]
        if Stamp("field", plan.config.scale, tuple(fit for path in fits for fit in _failed_fits(path))).unsettled_fits:
            return True
        if any(_alarms(Path(file)) for file in study.plan.tables(TRUST) if file in files):
            return True
    return False


def _alarms(path: Path) -> list[str]:
    try:
        return [check.message for check in alarms({TRUST: read_table(path)[0]})]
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
