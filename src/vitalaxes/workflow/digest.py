"""Fingerprints of library code. Snakemake sees a script change, but not what the script imports."""

import ast
import hashlib
import importlib
from functools import cache
from pathlib import Path
from typing import Any

from vitalaxes.locations import PACKAGE

# Files that a module reads, beside it.
COMPANIONS = {"engines.py": "stan/**/*.stan", "page.py": "page.html"}


def module_file(module: str) -> Path | None:
    """The source of a module of this package, or None for any other name."""
    first, *rest = module.split(".")
    base = PACKAGE.joinpath(*rest)
    files = (base / "__init__.py", base.with_suffix(".py")) if first == "vitalaxes" else ()
    return next((file for file in files if file.is_file()), None)


def load_function(reference: str) -> Any:
    """The function that a catalogue entry names, as module:function within the package."""
    module, function = reference.split(":")
    return getattr(importlib.import_module(f"vitalaxes.{module}"), function)


@cache
def _read(file: Path) -> tuple[str, set[Path]]:
    """A hash of the syntax tree, so that comments and layout do not count, and the files imported."""
    tree = ast.parse(file.read_bytes())
    modules = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            modules += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module:
            modules += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    digest = hashlib.sha256(ast.dump(tree).encode())
    for companion in sorted(file.parent.glob(COMPANIONS[file.name])) if file.name in COMPANIONS else []:
        digest.update(companion.read_bytes())
    return digest.hexdigest(), set(filter(None, map(module_file, modules)))


def reached_files(script: Path, *references: str) -> set[Path]:
    """The script, each referenced function's module, and all of the package that they import."""
    waiting = [script, *filter(None, (module_file(f"vitalaxes.{ref.split(':')[0]}") for ref in references))]
    seen: set[Path] = set()
    while waiting:
        if (file := waiting.pop()) not in seen:
            seen.add(file)
            waiting += _read(file)[1]
    return seen


def code_digest(script: Path, *references: str) -> str:
    digests = sorted(_read(file)[0] for file in reached_files(script, *references))
    return hashlib.sha256("".join(digests).encode()).hexdigest()[:16]
