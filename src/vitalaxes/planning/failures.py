"""The report of a run in which some studies failed."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from vitalaxes.jobs.logs import error_in
from vitalaxes.planning.plan import Plan
from vitalaxes.report.page import write_pages
from vitalaxes.results import read_json


def first_cause(logs: Iterable[str], started: float) -> str:
    """The error at the end of the first log, of this run, that has one."""
    for log in map(Path, logs):
        if log.is_file() and log.stat().st_mtime >= started and (error := error_in(log)):
            return f"{error} (see {log})"
    return "A job stopped with no message, or was not started; see Snakemake's log."


def write_partial_report(plan: Plan, causes: Mapping[str, str]) -> None:
    """`causes` has an entry for each study that failed."""
    titles = {name: study.plan.study.title or name for name, study in plan.studies.items()}
    failed = [{"name": study, "title": titles[study], "cause": cause} for study, cause in causes.items()]
    finished = [read_json(f"results/{study}/summary.json") for study in plan.studies if study not in causes]
    write_pages(finished, "results/report.html", "results/replication.csv", failed)
