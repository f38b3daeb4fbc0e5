"""Decide, before any job starts, whether each data set is field data or a stand-in."""

import os
from dataclasses import dataclass
from pathlib import Path

from vitalaxes.data.download import manifest, reachable, where_to_put
from vitalaxes.errors import InputError, suggest
from vitalaxes.locations import DOWNLOADS
from vitalaxes.spec.config import Config
from vitalaxes.workflow.catalogue import catalogue


@dataclass(frozen=True)
class Sources:
    setting: str
    mirror: Path | None
    base_url: str | None

    @classmethod
    def from_config(cls, config: Config) -> "Sources":
        mirror = config.data_mirror or os.environ.get("VITALAXES_DATA")
        folder = Path(mirror).expanduser().resolve() if mirror else None
        if folder and not folder.is_dir() and config.data != "standin":
            setting = "data_mirror" if config.data_mirror else "VITALAXES_DATA"
            raise InputError(f"{folder}: the data mirror ({setting}) is not a folder")
        return cls(config.data, folder, config.data_url or os.environ.get("VITALAXES_DATA_URL") or None)

    def kind(self, dataset: str) -> str:
        """'field', 'standin', or 'absent' for a data set that has no stand-in."""
        datasets = catalogue().datasets
        if dataset not in datasets:
            raise InputError(f"data.dataset: unknown data set '{dataset}'; {suggest(dataset, datasets)}")
        fallback = "standin" if datasets[dataset].standin else "absent"
        if self.setting == "standin" or datasets[dataset].tidy is None:
            return fallback
        folders = [Path(DOWNLOADS), *filter(None, [self.mirror])]
        absent = [
            manifest()[path] for path in datasets[dataset].files if not any((f / path).is_file() for f in folders)
        ]
        if not absent or reachable(absent[0].address(self.base_url)):
            return "field"
        if self.setting == "field":
            advice = "\n".join(map(where_to_put, absent))
            raise InputError(
                f"data: field: the records of '{dataset}' are in no mirror and cannot be downloaded.\n{advice}"
            )
        return fallback
