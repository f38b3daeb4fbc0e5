"""Compile a function with numba, and keep the machine code under a key of all that went into it.

numba's own cache watches only the function's file, so it goes on running old code from any other that was compiled in.
"""

import hashlib
import inspect
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from filelock import FileLock
from numba.core.caching import FunctionCache
from numba.core.registry import cpu_target
from numba.core.sigutils import normalize_signature

from vitalaxes.caches import cache_folder
from vitalaxes.fingerprints import fingerprint

SETTINGS: Any = numba.config
LONGEST_WAIT = 120  # seconds


class _CheckedCache(FunctionCache):
    """Whatever is wrong with an entry, the cure is to compile again. One process does that, and the others wait."""

    @cached_property
    def _turn(self) -> FileLock:
        return FileLock(Path(self.cache_path, f"{self._impl.filename_base}.lock"), timeout=LONGEST_WAIT)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        if loaded := self._load(sig, target_context):
            return loaded
        with suppress(OSError, NotImplementedError):  # a time-out, or a file system without locks
            self._turn.acquire()
        if loaded := self._load(sig, target_context):
            self._turn.release(force=True)
        return loaded

    def _load(self, sig: Any, target_context: Any) -> Any:
        try:
            loaded = super().load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()
            return None
        # Jobs that save different signatures at one moment can take the same file for them.
        return loaded if loaded and tuple(loaded.signature.args) == tuple(normalize_signature(sig)[0]) else None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)
        self._turn.release(force=True)


def is_kept(dispatcher: Any) -> bool:
    """Whether some process has compiled it before."""
    kept = dispatcher._cache
    return isinstance(kept, _CheckedCache) and any(Path(kept.cache_path).glob(f"{kept._impl.filename_base}.*.nbc"))


@cache
def _folder_for(source: Path) -> Path | None:
    """Each kind of processor has its own, so nodes that share a file system never write to one index."""
    run = Path(".snakemake")
    root = SETTINGS.CACHE_DIR or cache_folder(*([run / "vitalaxes"] if run.is_dir() else []))
    tools = sys.version, numba.__version__, llvmlite.__version__, np.__version__
    switches = repr(SETTINGS.OPT), SETTINGS.BOUNDSCHECK
    processor = cpu_target.target_context.codegen().magic_tuple()
    key = hashlib.sha256(repr([fingerprint([source]), tools, switches, processor]).encode()).hexdigest()[:16]
    return Path(root, "numba", key) if root else None


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """As `numba.njit`. With nowhere to write, each process compiles for itself."""

    def decorate(function: Callable[..., Any]) -> Any:
        dispatcher = numba.njit(**options)(function)
        if folder := _folder_for(Path(inspect.getfile(function)).resolve()):
            usual, SETTINGS.CACHE_DIR = SETTINGS.CACHE_DIR, str(folder)
            try:
                kept = _CheckedCache(function)
            except RuntimeError:  # numba found no folder to write to
                return dispatcher
            finally:
                SETTINGS.CACHE_DIR = usual
            # Anywhere else that numba fell back on has no key.
            if Path(kept.cache_path).is_relative_to(folder):
                dispatcher._cache = kept
        return dispatcher

    return decorate
