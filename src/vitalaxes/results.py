"""Result files: written whole or not at all, and stamped with where they came from."""

import errno
import hashlib
import io
import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from vitalaxes.errors import InputError

FORMAT_VERSION = 2
STAMP_COLUMNS = ["data", "scale", "fit", "format_version"]
# From version 2, a table's last column holds a hash of the whole file with this in its place.
SEAL, UNSEALED = "checksum", "c0000000000"
CONVERGED, NOT_FITTED = "converged", "not fitted"
NOT_CONVERGED = "NOT CONVERGED: "
OWN_FITS = ("main (", "joint (")  # how the failure of a main fit begins, and that of an integrated model's second
# A spreadsheet would run text that starts like this as a formula. The quote is the escape itself.
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


@dataclass(frozen=True)
class Stamp:
    """What a reader must know before trusting a result."""

    data: str
    scale: str
    failed_fits: tuple[str, ...] = ()
    fitted: bool = True  # false for what comes from given values or plain records

    @classmethod
    def combine(cls, stamps: Iterable["Stamp"]) -> "Stamp":
        """The stamp of a result made from several others: the weakest of each part."""
        stamps = list(stamps)
        return cls(
            data=min((s.data for s in stamps), key=["standin", "simulated", "field"].index),
            scale=min((s.scale for s in stamps), key=["smoke", "standard", "thesis"].index),
            failed_fits=tuple(sorted({name for s in stamps for name in s.failed_fits})),
            fitted=any(s.fitted for s in stamps),
        )

    @classmethod
    def from_fields(cls, fields: Any) -> "Stamp":
        fit = str(fields["fit"])
        failed = () if fit in (CONVERGED, NOT_FITTED) else tuple(fit.removeprefix(NOT_CONVERGED).split("; "))
        return cls(str(fields["data"]), str(fields["scale"]), failed, fit != NOT_FITTED)

    def fields(self) -> dict[str, str | int]:
        sound = CONVERGED if self.fitted else NOT_FITTED
        fit = NOT_CONVERGED + "; ".join(self.failed_fits) if self.failed_fits else sound
        return {"data": self.data, "scale": self.scale, "fit": fit, "format_version": FORMAT_VERSION}

    @property
    def unsettled_fits(self) -> tuple[str, ...]:
        """The failures of the study's own fits, which withhold its answer. At smoke scale none is meant to converge."""
        own = tuple(failure for failure in self.failed_fits if failure.startswith(OWN_FITS))
        return () if self.scale == "smoke" else own

    def warnings(self) -> list[str]:
        """The lines to print on the face of a figure or report."""
        lines = []
        if self.data == "standin":
            lines.append("STAND-IN DATA: simulated records, not field data")
        if self.scale == "smoke":
            lines.append("SMOKE SCALE: for testing only")
        if self.failed_fits:
            lines.append(NOT_CONVERGED + "; ".join(self.failed_fits))
        return lines


def check_format(path: Path | str, version: Any) -> None:
    if version is None:
        raise InputError(f"{path}: not a vitalaxes result (it has no format version)")
    if int(version) > FORMAT_VERSION:
        raise InputError(f"{path}: format version {version} is newer than this release reads; upgrade vitalaxes")


@contextmanager
def writing(path: Path | str) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` only once it has been written whole."""
    path = Path(path)
    scratch = path.with_name(f".{path.stem}.{os.getpid()}.part{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        scratch.replace(path)
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):
            raise
        advice = "Free some space and run again; finished work is kept"
        raise InputError(f"{path}: the disk or your quota is full. {advice}") from None
    finally:
        scratch.unlink(missing_ok=True)


def checksum(path: Path | str) -> str:
    with Path(path).open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()


def _escape(value: Any) -> Any:
    return "'" + value if isinstance(value, str) and value.startswith(FORMULA_STARTS) else value


def _unescape(value: Any) -> Any:
    return value.removeprefix("'") if isinstance(value, str) else value


def _map_text(table: pd.DataFrame, change: Any) -> pd.DataFrame:
    text = [name for name in table if not pd.api.types.is_numeric_dtype(table[name])]
    return table.assign(**{name: table[name].map(change) for name in text}).rename(columns=change)


def _seal_of(text: bytes) -> bytes:
    return b"c" + hashlib.sha256(text).hexdigest()[: len(UNSEALED) - 1].encode()


def write_csv(table: pd.DataFrame, path: Path | str, *, sealed: bool = False) -> None:
    table = _map_text(table, _escape)
    table = table.assign(**{SEAL: UNSEALED}) if sealed else table
    text = table.to_csv(index=False, float_format="%.10g", lineterminator="\n").encode()
    with writing(path) as scratch:
        scratch.write_bytes(text.replace(f",{UNSEALED}\n".encode(), b"," + _seal_of(text) + b"\n") if sealed else text)


def is_intact(content: bytes) -> bool:
    """Whether a table is as it was written. Of one with no seal, only a cut within a line can be seen."""
    if not content.partition(b"\n")[0].endswith(f",{SEAL}".encode()):
        return content.endswith(b"\n") and f",{SEAL}".encode() not in content.partition(b"\n")[0]
    seal = content[-len(UNSEALED) - 1 : -1]
    return _seal_of(content.replace(b"," + seal + b"\n", f",{UNSEALED}\n".encode())) == seal


def write_table(table: pd.DataFrame, path: Path | str, stamp: Stamp) -> None:
    """Write a tidy table with the stamp on every row."""
    if clash := {*STAMP_COLUMNS, SEAL} & set(table):
        raise ValueError(f"{path}: the column names {sorted(clash)} are kept for the stamp")
    write_csv(table.assign(**stamp.fields()), path, sealed=True)


def read_table(path: Path | str) -> tuple[pd.DataFrame, Stamp]:
    if not is_intact(content := Path(path).read_bytes()):
        raise InputError(f"{path}: was cut short or changed after it was written; run again to make it anew")
    table = pd.read_csv(io.BytesIO(content), keep_default_na=False, na_values=[""], low_memory=False)
    table = _map_text(table.drop(columns=SEAL, errors="ignore"), _unescape)
    check_format(path, table["format_version"].iloc[0] if "format_version" in table else None)
    return table.drop(columns=STAMP_COLUMNS), Stamp.from_fields(table.iloc[0])


def write_json(content: dict[str, Any], path: Path | str) -> None:
    with writing(path) as scratch:
        text = json.dumps({"format_version": FORMAT_VERSION, **content}, indent=2, ensure_ascii=False)
        scratch.write_text(text + "\n", encoding="utf-8")


def read_json(path: Path | str) -> dict[str, Any]:
    content = json.loads(Path(path).read_text(encoding="utf-8"))
    check_format(path, content.get("format_version"))
    return content
