"""Keep the earlier results until their replacements are whole. Snakemake deletes a job's outputs before it runs.

Its own `update` flag would put a file back as if the failed job had made it.
"""

import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path

from vitalaxes.jobs.job import Job
from vitalaxes.planning.reruns import mark_unfinished

KEPT = Path("results", ".earlier")


def keep_earlier(files: Iterable[str]) -> None:
    """Give each file a second name, which takes no room. One from a run that was killed outright stays as it is."""
    for file in map(Path, files):
        if file.is_file() and file.is_relative_to("results"):
            kept = KEPT / file.relative_to("results")
            kept.parent.mkdir(parents=True, exist_ok=True)
            kept.unlink(missing_ok=True)
            try:
                kept.hardlink_to(file.resolve())
            except OSError:  # as on a memory stick, which has no links
                shutil.copy2(file, kept)


def put_back_earlier(jobs: Mapping[str, Job]) -> None:
    """Restore the files that no job replaced, and see that the next run makes them again."""
    for kept in [path for path in KEPT.rglob("*") if path.is_file()]:
        file = "results" / kept.relative_to(KEPT)
        if (job := jobs.get(file.as_posix())) and not file.exists():
            mark_unfinished(job)
            file.parent.mkdir(parents=True, exist_ok=True)
            kept.replace(file)
    shutil.rmtree(KEPT, ignore_errors=True)
