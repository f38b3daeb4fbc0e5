"""What is done to the results folder around a run's jobs, in Snakemake's main process."""

import atexit
from collections.abc import Collection, Iterable
from contextlib import chdir
from pathlib import Path

from vitalaxes.planning.earlier import keep_earlier, put_back_earlier
from vitalaxes.planning.integrity import set_aside_damaged
from vitalaxes.planning.ownership import check_folders, claim_folders
from vitalaxes.planning.plan import Plan
from vitalaxes.planning.reruns import note_fingerprints


def _studies_of(plan: Plan, files: Iterable[str]) -> list[str]:
    folders = {Path(file).parts[1] for file in files if Path(file).parts[0] == "results"}
    return [name for name in plan.studies if name in folders]


def before_planning(plan: Plan, targets: Collection[str], *, dry_run: bool) -> list[str]:
    """Let Snakemake see what is out of date. Returns a line for each damaged file that was set aside."""
    files = plan.files_behind(targets)
    check_folders(plan, _studies_of(plan, files))
    if dry_run:
        return []
    note_fingerprints(plan.jobs[file] for file in files if file in plan.jobs)
    return list(set_aside_damaged(files))


def before_jobs(plan: Plan, to_be_made: list[str]) -> None:
    """Once the folder is locked, claim it for these studies, and keep the files that are about to be replaced."""
    claim_folders(plan, _studies_of(plan, to_be_made))
    keep_earlier(to_be_made)
    atexit.register(_after_jobs, plan, Path.cwd())


def _after_jobs(plan: Plan, folder: Path) -> None:
    with chdir(folder):  # Snakemake has left that of --directory by now
        put_back_earlier(plan.jobs)
