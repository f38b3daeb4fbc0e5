"""Where records come from: decided before any job starts."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from vitalaxes.errors import InputError, suggest
from vitalaxes.io.download import Source, fetch, manifest, public_source, where_to_put
from vitalaxes.io.network import can_connect
from vitalaxes.locations import DOWNLOADS
from vitalaxes.planning.catalogue import DATASETS
from vitalaxes.published.study import Dataset
from vitalaxes.results import checksum
from vitalaxes.spec.config import Config
from vitalaxes.spec.data import YEAR, named_by_year
from vitalaxes.spec.study import Study


@dataclass(frozen=True)
class Sources:
    setting: str
    mirror: Path | None
    base_url: str | None
    mirror_key: str
    unreached: set[str] = field(default_factory=set)  # the data sets for which there was no connection

    @classmethod
    def from_config(cls, config: Config) -> "Sources":
        mirror = config.data_mirror or os.environ.get("VITALAXES_DATA")
        folder = Path(mirror).expanduser().resolve() if mirror else None
        base_url = config.data_url or os.environ.get("VITALAXES_DATA_URL") or None
        return cls(config.data, folder, base_url, "data_mirror" if config.data_mirror else "VITALAXES_DATA")

    def check_mirror(self) -> None:
        if self.mirror and not self.mirror.is_dir() and self.setting != "standin":
            raise InputError(f"{self.mirror}: the data mirror ({self.mirror_key}) is not a folder")

    def _copies(self, source: Source) -> list[Path]:
        folders = filter(None, [self.mirror, Path(DOWNLOADS)])
        return [folder / source.path for folder in folders if (folder / source.path).is_file()]

    def kind(self, name: str) -> str:
        """Of a data set: 'field', 'standin', or 'absent' where it has no stand-in."""
        self.check_mirror()
        dataset = DATASETS[name]
        fallback = "standin" if dataset.standin else "absent"
        if self.setting == "standin" or dataset.tidy is None:
            return fallback
        absent = [manifest()[path] for path in dataset.files if not self._copies(manifest()[path])]
        # A server that is busy or broken is the download's to wait for, and then to report.
        if not absent or can_connect(absent[0].address(self.base_url)):
            return "field"
        self.unreached.add(name)
        if self.setting == "field":
            advice = "\n".join(map(where_to_put, absent))
            cause = f"the records of '{name}' are in no mirror and cannot be downloaded (no connection)"
            raise InputError(f"data: field: {cause}.\n{advice}")
        return fallback

    def obtain(self, file: str) -> str:
        """Outside Snakemake: a public file is read in the mirror, or else downloaded to where a run would put it."""
        if not file.startswith(f"{DOWNLOADS}/") or not (source := manifest().get(file.removeprefix(f"{DOWNLOADS}/"))):
            return file
        for copy in self._copies(source):
            if checksum(copy) == source.sha256:
                return str(copy)
        fetch(source, Path(file), base_url=self.base_url)
        return file


def own_files(study: Study) -> dict[str, str]:
    """By table. A public file is named by where a run downloads it to, and those of each year as `table 2015`."""
    files = {key: table.file for key, table in (study.data.tables if study.data else {}).items() if table.file}
    public = {key: f"{DOWNLOADS}/{source.path}" for key, file in files.items() if (source := public_source(file))}
    for key, file in [pair for pair in files.items() if YEAR in Path(pair[1]).name]:
        folder = Path(files.pop(key)).parent
        named = named_by_year(Path(file).name, [path.name for path in folder.glob("*")])
        if not named:
            raise InputError(
                f"{study.name}: data.tables.{key}.file: no file in {folder} is named like {Path(file).name}"
            )
        files |= {f"{key} {year}": str(folder / name) for year, name in sorted(named.items())}
    return files | public


def checksums_of(files: dict[str, str]) -> dict[str, str]:
    """The SHA-256 of each file that the workflow does not fetch itself. One that is missing is left to its reader."""
    own = {key: file for key, file in files.items() if not file.startswith(f"{DOWNLOADS}/") and Path(file).is_file()}
    try:
        by_file = {file: checksum(file) for file in set(own.values())}
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}") from None
    return {key: by_file[file] for key, file in own.items()}


def dataset_of(study: Study, place: Path | str) -> Dataset | None:
    """The public data set, unless the study's own files replace all of it."""
    if not (study.data and study.data.dataset) or all(table.file for table in study.data.stored.values()):
        return None
    if (name := study.data.dataset) not in DATASETS:
        raise InputError(f"{place}: data.dataset: unknown data set '{name}'; {suggest(name, DATASETS)}")
    known = DATASETS[name].tables
    for key, table in study.data.stored.items():
        if not table.file and key not in known:
            raise InputError(f"{place}: data.tables.{key}: '{name}' has no such table; {suggest(key, known)}")
    return DATASETS[name]
