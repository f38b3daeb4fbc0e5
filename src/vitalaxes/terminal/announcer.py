"""What the Snakefile has to say. Under `vitalaxes run` it goes to the command, and otherwise it is printed."""

import sys
import time
from contextlib import chdir
from pathlib import Path
from typing import Any

from snakemake.logging import logger

from vitalaxes.planning.notices import is_withheld, notices
from vitalaxes.planning.plan import Plan
from vitalaxes.terminal.events import Begun, Outcome, SetAside, channel
from vitalaxes.terminal.lifeline import say_withheld
from vitalaxes.terminal.tasks import task_of

REPORT = "results/report.html"


class Announcer:
    def __init__(self, workflow: Any, plan: Plan) -> None:
        self.workflow, self.plan = workflow, plan
        self.folder, self.started = Path.cwd(), time.time()
        self.failures: list[str] = []
        self.wrote_partial_report = False

    def _asked(self) -> set[str]:
        """The files that the targets need, made or not."""
        jobs = self.workflow.dag.jobs if self.workflow.dag is not None else []
        return {str(file) for job in jobs for file in job.output}

    def _waiting(self) -> dict[str, Any]:
        """The jobs that have yet to succeed, by each file that they make."""
        return {str(file): job for job in self.workflow.dag.needrun_jobs() for file in job.output}

    def _studies(self) -> list[str]:
        folders = {part for file in self._asked() for part in Path(file).parts[1:2]}
        return [study for study in self.plan.studies if study in folders]

    def set_aside(self, lines: list[str]) -> None:
        for line in lines:
            logger.warning(line)
        if channel.is_open:
            channel.send(SetAside(lines))

    def begin(self) -> None:
        studies = self._studies()
        lines = notices(self.plan, studies)
        if not channel.is_open:
            _print(lines)
            return
        waiting = self._waiting()
        for job in set(waiting.values()):
            needs = {waiting[file].jobid for file in map(str, job.input) if file in waiting}
            channel.send(task_of(job, self.plan, sorted(needs)))
        resources = self.workflow.resource_settings
        slots = resources.cores if self.workflow.local_exec else resources.nodes
        channel.send(Begun(studies, self.plan.config.scale, slots or 1, lines))

    def note_failures(self) -> None:
        """If the whole report was asked for, write it with the studies that finished, and name the others."""
        from vitalaxes.planning.failures import first_cause, write_partial_report

        waiting = self._waiting()

        def logs(file: str) -> list[str]:
            job = waiting[file]
            return [log for needed in job.input if needed in waiting for log in logs(needed)] + list(job.log)

        unfinished = [study for study in self.plan.studies if _summary(study) in waiting]
        causes = {study: first_cause(dict.fromkeys(logs(_summary(study))), self.started) for study in unfinished}
        if REPORT in waiting or channel.is_open:
            self.failures = [f"{study}: FAILED: {cause}" for study, cause in causes.items()]
        if causes and REPORT in waiting:
            write_partial_report(self.plan, causes)
            self.wrote_partial_report = True

    def end(self) -> None:
        # Only a run has a scheduler: not one that failed while planning, nor --unlock, --report and the like.
        current = self._asked() - set(self._waiting()) if self.workflow.scheduler else set()
        with chdir(self.folder):  # Snakemake has left that of --directory by now
            lines = notices(self.plan, self._studies(), current) + self.failures
            if self.plan.config.scale != "smoke" and is_withheld(self.plan, current):
                say_withheld()
        if not channel.is_open:
            _print(lines)
        elif self.workflow.dag is not None:
            channel.send(self._outcome(current, lines))

    def _outcome(self, current: set[str], lines: list[str]) -> Outcome:
        summaries = {study: _summary(study) for study in self.plan.studies if _summary(study) in current}
        pages = {study: page for study in summaries if (page := f"results/{study}/report.html") in current}
        if REPORT in current or self.wrote_partial_report:
            # A study's own page stays when another study is run in this folder.
            alone = len(self.plan.studies) == 1 and pages
            return Outcome(summaries, list(pages.values()) if alone else [REPORT], [], lines)
        reported = {file for study in pages for file in self.plan.studies[study].results}
        # A named target is a rule with inputs alone.
        targets = {str(file) for job in self.workflow.dag.targetjobs for file in job.output or job.input}
        return Outcome(summaries, list(pages.values()), sorted(targets & current - reported), lines)


def _summary(study: str) -> str:
    return f"results/{study}/summary.json"


def _print(lines: list[str]) -> None:
    for line in lines:
        print(f"*** {line}", file=sys.stderr)
