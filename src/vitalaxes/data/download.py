"""Get public data files, from a mirror or the network, and verify them."""

import csv
import shutil
from concurrent.futures import Future
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from threading import Thread
from urllib.parse import quote

import pooch
import requests

from vitalaxes.errors import InputError
from vitalaxes.locations import RESOURCES
from vitalaxes.results import checksum, writing

PROBE_SECONDS = 4.0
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


def reachable(url: str) -> bool:
    """Whether the file is served. Asked in a thread, because a name look-up ignores time-outs."""
    answer: Future[bool] = Future()

    def ask() -> None:
        try:
            with requests.get(url, timeout=PROBE_SECONDS, stream=True) as response:
                answer.set_result(response.ok)
        except requests.RequestException:
            answer.set_result(False)

    Thread(target=ask, daemon=True).start()
    try:
        return answer.result(timeout=PROBE_SECONDS)
    except TimeoutError:
        return False


def where_to_put(source: Source) -> str:
    return f"Get {source.url}, save it as <folder>/{source.path}, and set VITALAXES_DATA=<folder>."


def fetch(source: Source, target: Path, mirror: Path | None = None, base_url: str | None = None) -> None:
    """Put the verified file at `target`. On any failure nothing is left there."""
    with writing(target) as scratch:
        if mirror and (mirror / source.path).is_file():
            origin = str(mirror / source.path)
            shutil.copyfile(origin, scratch)
        else:
            origin = source.address(base_url)
            try:
                pooch.HTTPDownloader(timeout=STALL_SECONDS)(origin, str(scratch), None)
            except requests.RequestException as error:
                raise InputError(f"{origin}: the download failed ({error}). {where_to_put(source)}") from None
        if (found := checksum(scratch)) != source.sha256:
            raise InputError(
                f"{origin}: wrong checksum: SHA-256 is {found}, expected {source.sha256}. "
                f"The file is damaged or is another version. {where_to_put(source)}"
            )
