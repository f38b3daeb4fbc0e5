"""Fingerprints of library code, with all that it imports. Neither Snakemake nor numba looks beyond one file."""

import ast
import hashlib
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from vitalaxes.caches import cache_folder, recall, remember
from vitalaxes.locations import PACKAGE

# Files that a module reads, beside it.
COMPANIONS = {"programs.py": "**/*.stan", "page.py": "templates/*"}


@cache
def module_file(module: str) -> Path | None:
    """The source of a module of this package, or None for any other name."""
    first, *rest = module.split(".")
    base = PACKAGE.joinpath(*rest)
    files = (base / "__init__.py", base.with_suffix(".py")) if first == "vitalaxes" else ()
    return next((file for file in files if file.is_file()), None)


def imports_of(tree: ast.Module) -> Iterator[str]:
    """What may be a module among the names that it imports when it runs."""
    blocks = (node for node in tree.body if isinstance(node, ast.If | ast.With))
    not_run = [block for block in blocks if ast.unparse(block).startswith(("if TYPE_CHECKING:", "with deferred():"))]
    run = [node for node in tree.body if node not in not_run]
    for node in ast.walk(ast.Module(run, [])):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield from (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))


@cache
def _memory() -> Path | None:
    folder, version = cache_folder(), hashlib.sha256(sys.version.encode() + Path(__file__).read_bytes())
    return folder and folder / "fingerprints" / version.hexdigest()[:16]


def _parsed(source: bytes) -> tuple[str, list[str]]:
    """A hash of the syntax tree, so that comments and layout do not count, and the names imported."""
    entry = (memory := _memory()) and memory / hashlib.sha256(source).hexdigest()[:32]
    if not (known := entry and recall(entry)):
        tree = ast.parse(source)
        known = hashlib.sha256(ast.dump(tree).encode()).hexdigest(), list(imports_of(tree))
        if entry:
            remember(entry, known)
    return known[0], known[1]


@cache
def _read(file: Path) -> tuple[str, set[Path]]:
    """Its hash, and the files imported."""
    tree, imports = _parsed(file.read_bytes())
    digest = hashlib.sha256(tree.encode())
    for companion in sorted(file.parent.glob(COMPANIONS[file.name])) if file.name in COMPANIONS else []:
        digest.update(companion.read_bytes())
    return digest.hexdigest(), set(filter(None, map(module_file, imports)))


def imported_files(files: Iterable[Path]) -> set[Path]:
    """These, and all of the package that they import."""
    waiting = list(files)
    seen: set[Path] = set()
    while waiting:
        if (file := waiting.pop()) not in seen:
            seen.add(file)
            waiting += _read(file)[1]
    return seen


def fingerprint(files: Iterable[Path]) -> str:
    digests = sorted(_read(file)[0] for file in imported_files(files))
    return hashlib.sha256("".join(digests).encode()).hexdigest()[:16]
