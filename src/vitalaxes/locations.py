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


def from_here(file: Path | str) -> str:
    """The path from the working folder, for a file within it, so that moving the folder changes nothing."""
    path = Path(file)
    return (path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path).as_posix()


def to_share(file: Path | str) -> str:
    """A name for the file in results that are passed on. The folders above may name their owner."""
    path = Path(file).absolute()
    for folder, name in ((Path.cwd(), ""), (PACKAGE, "vitalaxes"), (WORKFLOW, "vitalaxes")):
        if path.is_relative_to(folder) and folder != folder.parent:
            return Path(name, path.relative_to(folder)).as_posix()
    return f".../{path.name}"
