"""The report of a run in which some studies failed."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from vitalaxes.planning.plan import Plan
from vitalaxes.report.page import write_pages
from vitalaxes.results import read_json


def _cause(logs: Sequence[str], started: float) -> str:
    """The error at the end of the first log, of this run, that has one."""
    for log in map(Path, logs):
        if log.is_file() and log.stat().st_mtime >= started:
            text = log.read_text(encoding="utf-8", errors="replace")
            if "] error: " in text or "Traceback" in text:
                return f"{text.partition('] error: ')[2].strip() or text.strip().splitlines()[-1]} (see {log})"
    return "A job stopped with no message, or was not started; see Snakemake's log."


def write_partial_report(plan: Plan, unfinished: Mapping[str, Sequence[str]], started: float) -> list[str]:
    """`unfinished` has the logs of the jobs that each failed study still needs. Returns a line for each."""
    causes = {study: _cause(logs, started) for study, logs in unfinished.items()}
    titles = {name: study.plan.study.title or name for name, study in plan.studies.items()}
    failed = [{"name": study, "title": titles[study], "cause": cause} for study, cause in causes.items()]
    finished = [read_json(f"results/{study}/summary.json") for study in plan.studies if study not in causes]
    write_pages(finished, "results/report.html", "results/replication.csv", failed)
    return [f"{study}: FAILED: {cause}" for study, cause in causes.items()]
