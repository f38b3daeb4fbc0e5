"""Get public data files, from a mirror or the network, and verify them."""

import csv
import shutil
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from urllib.parse import quote

import pooch
import requests

from vitalaxes.errors import InputError
from vitalaxes.io.network import Garbled, cause_of, patiently
from vitalaxes.locations import RESOURCES
from vitalaxes.results import checksum, writing

STALL_SECONDS = 30.0


@dataclass(frozen=True)
class Source:
    """A row of the manifest."""

    dataset: str
    file: str
    sha256: str
    url: str
    credit: str = ""  # for a file that a study names itself

    @property
    def path(self) -> str:
        return f"{self.dataset}/{self.file}"

    def address(self, base_url: str | None) -> str:
        return f"{base_url.rstrip('/')}/{quote(self.path)}" if base_url else self.url


@cache
def manifest() -> dict[str, Source]:
    with (RESOURCES / "manifest.csv").open(encoding="utf-8") as rows:
        return {source.path: source for source in (Source(**row) for row in csv.DictReader(rows))}


def public_source(file: str) -> Source | None:
    """The public file that a study names, as in `heliconia/HDP_survey.csv`, unless it has a file of its own there."""
    return None if Path(file).is_file() else manifest().get("/".join(Path(file).parts[-2:]))


def where_to_put(source: Source) -> str:
    return f"Get {source.url}, save it as <folder>/{source.path}, and set VITALAXES_DATA=<folder>."


def fetch(source: Source, target: Path, mirror: Path | None = None, base_url: str | None = None) -> None:
    """Put the verified file at `target`. On any failure nothing is left there."""
    with writing(target) as scratch:
        if mirror and (mirror / source.path).is_file():
            shutil.copyfile(mirror / source.path, scratch)
            fault = _mismatch(source, scratch)
            origin = str(mirror / source.path)
        else:
            origin = source.address(base_url)
            fault = _download(source, origin, scratch)
        if fault:
            raise InputError(f"{origin}: {fault}. {where_to_put(source)}")


def _mismatch(source: Source, file: Path) -> str | None:
    if (found := checksum(file)) == source.sha256:
        return None
    return f"wrong checksum: SHA-256 is {found}, expected {source.sha256}. The file is damaged or is another version"


def _stream(url: str, file: Path) -> None:
    with ExitStack() as responses:  # pooch leaves a failed one open
        hooks = {"response": lambda response, **_: responses.enter_context(response)}
        pooch.HTTPDownloader(timeout=STALL_SECONDS, hooks=hooks)(url, str(file), None)


def _download(source: Source, url: str, file: Path) -> str | None:
    """What went wrong in the end, if anything. A server that states no length can cut a file short with no error."""
    try:
        for attempt in patiently(url):
            with attempt:
                _stream(url, file)
                if fault := _mismatch(source, file):
                    raise Garbled(fault)
    except Garbled as error:
        return str(error)
    except requests.RequestException as error:
        return f"the download failed ({cause_of(error)})"
    return None
