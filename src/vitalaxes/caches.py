"""Where compiled code is kept between runs. The package's own folder may be read-only."""

import os
from pathlib import Path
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
