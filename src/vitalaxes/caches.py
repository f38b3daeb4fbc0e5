"""Where compiled code and notes that save work are kept between runs. The package may be read-only."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any
from uuid import uuid4

from platformdirs import user_cache_path


def is_writable(folder: Path) -> bool:
    """By trial. On Windows `os.access` ignores permissions, and `tempfile` then tries for ever."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (trial := folder / f".trial-{uuid4().hex}").touch()
        trial.unlink()
    except OSError:
        return False
    return True


def cache_folder(*fallbacks: Path) -> Path | None:
    """The user's cache, or else the first of the others that can be written to."""
    chosen = os.environ.get("VITALAXES_CACHE")
    folders = (Path(chosen) if chosen else user_cache_path("vitalaxes", appauthor=False), *fallbacks)
    return next((folder.resolve() for folder in folders if is_writable(folder)), None)


def recall(note: Path) -> Any:
    """None if it is missing or cut short."""
    try:
        return json.loads(note.read_bytes())
    except (OSError, ValueError):
        return None


def remember(note: Path, content: Any) -> None:
    with suppress(OSError):
        note.parent.mkdir(parents=True, exist_ok=True)
        note.write_text(json.dumps(content), encoding="utf-8")
