"""Where the workflow's own files are, in a checkout and in an installed package."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
WORKFLOW = PACKAGE / "_workflow" if (PACKAGE / "_workflow").is_dir() else PACKAGE.parents[1]
RESOURCES = WORKFLOW / "resources"
SCRIPTS = WORKFLOW / "scripts"
ENVS = WORKFLOW / "envs"
PUBLISHED = PACKAGE / "published"
STUDIES = WORKFLOW / "config" / "studies"
DOWNLOADS = "results/downloads"  # within the folder of a run
COMPILED = "results/_compiled"  # no study's name starts so
