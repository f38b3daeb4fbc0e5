"""Run one study's jobs in this process, for `vitalaxes.api`. Fits and tables are passed on in memory."""

from pathlib import Path

import pandas as pd

from vitalaxes.inference.posterior import Fit
from vitalaxes.jobs.inputs import Inputs, run_job
from vitalaxes.jobs.job import DATASET, Job
from vitalaxes.planning.plan import Plan
from vitalaxes.results import Stamp


class InMemory:
    def __init__(self, plan: Plan, scratch: Path) -> None:
        self.plan, self.scratch = plan, scratch
        self.fits: dict[str, Fit] = {}  # these two by the file that a run would write
        self.tables: dict[str, tuple[pd.DataFrame, Stamp]] = {}

    def run(self, job: Job) -> None:
        """And first any job whose results it lacks."""
        for file in job.needs:
            if file not in self.fits and file not in self.tables:
                self.run(self.plan.jobs[file])
        if self.plan.executables(job):
            self.plan.software.check()
        inputs = Inputs(self._with_local_records(job), scratch=self.scratch)
        inputs.needed_fits = {Path(file).stem: self.fits[file] for file in job.needs if file in self.fits}
        inputs.stamped_tables = {
            Path(file).stem: (as_if_read(self.tables[file][0]), self.tables[file][1])
            for file in job.needs
            if file in self.tables
        }
        results = inputs.compute()
        for file in job.makes:
            if job.rule == "fit":
                self.fits[file] = results[Path(file).stem]
            elif Path(file).stem in results:
                self.tables[file] = results[Path(file).stem], inputs.stamp

    def _with_local_records(self, job: Job) -> Job:
        files = {key: self.plan.sources.obtain(file) for key, file in job.records.items()}
        if DATASET in files:
            tidying, files[DATASET] = self.plan.jobs[files[DATASET]], str(self.scratch / "records")
            if not Path(files[DATASET]).exists():
                run_job(self._with_local_records(tidying).model_copy(update={"makes": [files[DATASET]]}))
        return job.model_copy(update={"records": files})


def as_if_read(table: pd.DataFrame) -> pd.DataFrame:
    """A file keeps neither an index nor empty text."""
    return table.mask(table.isin([""])).reset_index(drop=True)
