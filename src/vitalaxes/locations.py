"""Where the workflow's own files are, in a checkout and in an installed package."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
WORKFLOW = PACKAGE / "_workflow" if (PACKAGE / "_workflow").is_dir() else PACKAGE.parents[1]
RESOURCES = WORKFLOW / "resources"
PUBLISHED = PACKAGE / "published"
STUDIES = WORKFLOW / "config" / "studies"
DOWNLOADS = "results/downloads"  # within the folder of a run
