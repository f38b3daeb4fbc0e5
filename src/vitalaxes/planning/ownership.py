"""Which study file a folder of results belongs to, and which files in it the workflow made."""

import hashlib
import json
from pathlib import Path
from typing import Any

from vitalaxes.caches import recall
from vitalaxes.errors import InputError
from vitalaxes.locations import to_share
from vitalaxes.planning.plan import Plan
from vitalaxes.results import checksum, writing

# Parts of longer work, such as the replicates of a simulation, stay: a run at another scale uses them again.
TIDIED_FOLDERS = ("fits", "tables", "figures", "cross_validation")


def _note(name: str) -> Path:
    return Path("results", name, ".inputs", "study.json")


def _identity(file: Path) -> dict[str, str]:
    """A file outside the working folder is told by a hash of its path, since the path may name its owner."""
    shown = to_share(file)
    place = str(file) if shown.startswith(".../") else shown
    return {"file": shown, "place": hashlib.sha256(place.encode()).hexdigest(), "sha256": checksum(file)}


def _is_of_another(plan: Plan, name: str) -> str | None:
    """The file of another study whose results are in this one's folder. A study that was only moved is not another."""
    own = _identity(plan.files[name])
    if note := recall(_note(name)):
        moved = note["sha256"] == own["sha256"] and note["records"] == _records(plan, name)
        # Results of a stand-in are there to be replaced by those of real records.
        return None if note["place"] == own["place"] or moved or note["data"] == "standin" else note["file"]
    # Results that have lost the note, or never had one, still say which file they were run from.
    run: dict[str, Any] = recall(Path("results", name, "run.json")) or {}
    earlier = run.get("config", {}).get("study")
    return to_share(earlier) if earlier and Path(earlier).is_file() and not plan.files[name].samefile(earlier) else None


def _records(plan: Plan, name: str) -> list[str]:
    return sorted(plan.studies[name].plan.checksums.values())


def check_folders(plan: Plan, names: list[str]) -> None:
    """Refuse to put a study's results in place of those of another with the same name."""
    for name in names:
        if other := _is_of_another(plan, name):
            raise InputError(
                f"{plan.files[name]}: name: results/{name} holds the results of another study, {other}. Give this one "
                f"another 'name', or run it in another folder; or, to replace those results, delete results/{name}"
            )


def claim_folders(plan: Plan, names: list[str]) -> None:
    """Mark each folder as its study's, and remove what earlier runs made there that the study no longer asks for."""
    for name in names:
        folder = Path("results", name)
        planned = {file for file in plan.jobs if Path(file).parent in map(folder.joinpath, TIDIED_FOLDERS)}
        listed = sorted(Path(file).relative_to(folder).as_posix() for file in planned)
        for file in set((recall(_note(name)) or {}).get("made", [])) - set(listed):
            if Path(file).parent.as_posix() in TIDIED_FOLDERS:
                (folder / file).unlink(missing_ok=True)
        note: dict[str, Any] = _identity(plan.files[name]) | {"records": _records(plan, name), "made": listed}
        note["data"] = plan.studies[name].plan.data
        with writing(_note(name)) as scratch:
            scratch.write_text(json.dumps(note), encoding="utf-8")
