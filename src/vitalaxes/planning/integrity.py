"""Find results that were damaged after they were written. Snakemake would take them for finished."""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import count
from pathlib import Path

from vitalaxes.caches import recall, remember
from vitalaxes.io.download import manifest
from vitalaxes.locations import DOWNLOADS
from vitalaxes.results import checksum, is_intact

INTACT = Path(".snakemake", "vitalaxes", "intact.json")
ENDINGS = {".png": b"IEND\xaeB`\x82", ".pdf": b"%%EOF", ".html": b"</html>"}


def _fit_reads_whole(path: Path) -> bool:
    """HDF5 checks each block against its checksum as it reads."""
    import h5py  # a run with nothing to do need not wait for it

    def read(_: str, part: object) -> None:
        if isinstance(part, h5py.Dataset):
            part[()]

    with h5py.File(path) as fit:
        fit.visititems(read)
        return "format_version" in dict(fit.attrs)


def _checksum_in(page: Path) -> str | None:
    """That of the table of claims beside it. Pages from before it was kept have none."""
    start = page.read_bytes()[:2000] if page.is_file() else b""
    found = re.search(rb'name="replication-sha256" content="(\w+)"', start)
    return found[1].decode() if found else None


def _reads_whole(path: Path) -> bool:
    if path.is_relative_to(DOWNLOADS):
        return checksum(path) == manifest()[path.relative_to(DOWNLOADS).as_posix()].sha256
    if path.suffix == ".nc":
        return _fit_reads_whole(path)
    if path.name == "replication.csv" and (expected := _checksum_in(path.with_name("report.html"))):
        return checksum(path) == expected
    content = path.read_bytes()
    if path.suffix == ".json":
        return "format_version" in json.loads(content)
    return is_intact(content) if path.suffix == ".csv" else content.rstrip().endswith(ENDINGS[path.suffix])


def is_damaged(path: Path) -> bool:
    try:
        return not _reads_whole(path)
    except (FileNotFoundError, PermissionError):
        return False
    except (OSError, ValueError, RuntimeError, KeyError):
        return True


def _mark(path: Path) -> list[int]:
    """Any write changes it, even one that puts the time of modification back."""
    status = path.stat()
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino]


def _free_name(path: Path) -> Path:
    names = (path.with_name(f"{path.name}.damaged{number or ''}") for number in count())
    return next(name for name in names if not (name.exists() or name.is_symlink()))


def set_aside_damaged(files: Iterable[str]) -> Iterator[str]:
    """Rename each, and any entry of the cache that it links to, so that it is made again. Yields what was done.

    A file that was found whole is not read again until it has been touched. Jobs check all that they read themselves.
    """
    # A data set's tables are one output: its folder. All are read first, as a page holds its table's checksum.
    parts = {path: output for output in map(Path, files) for path in [*output.glob("[!.]*.csv")] or [output]}
    marks, known = {str(path): _mark(path) for path in parts if path.is_file()}, recall(INTACT) or {}
    changed = [Path(file) for file, mark in marks.items() if mark != known.get(file)]
    faulty = [path for path in changed if is_damaged(path)]
    if changed:
        remember(INTACT, known | {file: mark for file, mark in marks.items() if Path(file) not in faulty})
    damaged = {parts[path]: path for path in faulty}
    for output, path in damaged.items():
        kept = output.resolve().rename(_free_name(output.resolve()))
        if output.is_symlink():
            output.unlink()
            _free_name(output).symlink_to(kept)
        yield f"{path} was cut short or changed; it is set aside as {output.name}.damaged, and will be made again"
