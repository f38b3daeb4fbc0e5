"""Where compiled code is kept between runs. The package's own folder may be read-only."""

import os
from pathlib import Path
from uuid import uuid4

from platformdirs import user_cache_path


def cache_folder(*fallbacks: Path) -> Path | None:
    """The user's cache, or else the first of the others that can be written to."""
    chosen = os.environ.get("VITALAXES_CACHE")
    for folder in (Path(chosen) if chosen else user_cache_path("vitalaxes", appauthor=False), *fallbacks):
        try:
            folder.mkdir(parents=True, exist_ok=True)
            # Not `tempfile`'s own trial, which on Windows goes on for ever in a folder that refuses it.
            (trial := folder / f".trial-{uuid4().hex}").touch()
            trial.unlink()
        except OSError:
            continue
        return folder.resolve()
    return None
