"""Run a job: read what it needs, call its function, and write what it makes."""

import json
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.errors import InputError
from vitalaxes.inference.settings import FitSettings
from vitalaxes.jobs.deferred import deferred, load, reference
from vitalaxes.jobs.job import DATASET, Job
from vitalaxes.results import Stamp, checksum, read_table, write_json, write_table

if TYPE_CHECKING:
    from vitalaxes.records.table import Records
    from vitalaxes.spec.data import Data
with deferred():  # not every job's environment has the libraries of these
    from vitalaxes.inference import posterior
    from vitalaxes.jobs import records as record_files
    from vitalaxes.spec import study as study_file

Results = dict[str, Any]  # of a job: tables, fits or JSON content, by the stem of their file


class Inputs:
    """What a job's function is given. Each part is read when it is first used, unless it has been set."""

    def __init__(self, job: Job, threads: int = 1, scratch: Path = Path(), executables: Iterable[str] = ()) -> None:
        self.job, self.seed, self._threads, self._scratch = job, job.seed, threads, scratch
        self._executables = tuple(map(Path, executables))
        self._read: dict[str, dict[str, Records]] = {}

    @cached_property
    def study(self) -> "study_file.Study":
        assert self.job.study is not None
        return study_file.restore_study(self.job.study.content, map(load, self.job.study.analyses))

    @cached_property
    def needed_fits(self) -> "dict[str, posterior.Fit]":
        return {Path(file).stem: posterior.Fit.open(file) for file in self.job.needs if file.endswith(".nc")}

    @property
    def fits(self) -> "dict[str, posterior.Fit]":
        """Without those of variants that could not be fitted, which the stamp names."""
        return {name: fit for name, fit in self.needed_fits.items() if fit.tree.attrs.get("method") != "none"}

    @cached_property
    def stamped_tables(self) -> dict[str, tuple[pd.DataFrame, Stamp]]:
        return {Path(file).stem: read_table(file) for file in self.job.needs if file.endswith(".csv")}

    @property
    def tables(self) -> Tables:
        return {name: table for name, (table, _) in self.stamped_tables.items()}

    def read(self, data: "Data") -> "dict[str, Records]":
        """The records, as a variant filters them."""
        if (key := data.model_dump_json()) not in self._read:
            self._read[key] = record_files.read_tables(data, self.job.records)
            self.check_records()
        return self._read[key]

    def check_records(self) -> None:
        """Refuse a file that has changed since the run was planned, or one run would mix two versions of it."""
        for key, expected in self.job.checksums.items():
            if checksum(self.job.records[key]) != expected:
                raise InputError(f"{self.job.records[key]}: it was changed while the run was going; run again")

    @cached_property
    def records(self) -> "dict[str, Records]":
        return self.read(self.study.data_in_use())

    @cached_property
    def dataset(self) -> Tables:
        """A public data set's tables, unfiltered."""
        return record_files.read_dataset(self.job.records[DATASET])

    @property
    def fit_settings(self) -> FitSettings:
        job, stamp = self.job, self.job.stamp
        assert job.stan is not None
        how = job.stan.sampling, job.stan.stan, self._threads, self._scratch
        return FitSettings(self.seed, *how, job.name, stamp.data, stamp.scale, self._executables)

    @cached_property
    def _inherited(self) -> Stamp:
        of_tables = [stamp for _, stamp in self.stamped_tables.values()]
        return Stamp.combine([self.job.stamp, *of_tables, *(fit.stamp for fit in self.needed_fits.values())])

    @cached_property
    def failures(self) -> list[str]:
        """What did not converge on the way here. The function adds its own."""
        return list(self._inherited.failed_fits)

    @property
    def stamp(self) -> Stamp:
        """For the job's tables."""
        return replace(self._inherited, failed_fits=tuple(sorted(set(self.failures))))

    def compute(self) -> Results:
        results = load(self.job.call.function)(self, **self.job.call.arguments())
        if self.job.rule == "fit":
            results[self.job.name].tree.attrs["data_sha256"] = json.dumps(self.job.checksums)
        return results


def run_job(job: Job, threads: int = 1, executables: Iterable[str] = ()) -> None:
    inputs = Inputs(job, threads, Path(job.makes[0]).parent, executables)
    if not (results := inputs.compute()):
        return  # it wrote its files itself, as those of figures and pages do
    for path in map(Path, job.makes):
        if path.suffix == ".nc":
            results[path.stem].save(path)
        elif path.suffix == ".json":
            write_json(results[path.stem], path)
        else:
            write_table(results[path.stem], path, inputs.stamp)


def modules_run_by(job: Job) -> list[str]:
    """Those that running it imports by name, which no import statement shows."""
    used: list[Callable[..., Any]] = []
    if job.study:
        used.append(study_file.restore_study)
    if job.rule in ("fit", "question") and job.records:
        used.append(record_files.read_tables)
    if any(file.endswith(".nc") for file in job.needs):
        used.append(posterior.Fit.open)
    references = [*job.call.references, *map(reference, used), *(job.study.analyses if job.study else [])]
    return [name.partition(":")[0] for name in references]
