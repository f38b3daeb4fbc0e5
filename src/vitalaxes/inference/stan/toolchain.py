"""Find CmdStan, and see whether it can build a program."""

import os
import re
import shlex
import shutil
import subprocess
from functools import cache
from importlib.metadata import version
from pathlib import Path

from vitalaxes.errors import InputError

EXTENSION = ".exe" if os.name == "nt" else ""
OTHER_WAYS = "Or run with --sdm conda, which installs its own, or with stan.engine 'embedded', which needs none"


def installation() -> Path | None:
    import cmdstanpy

    try:
        return Path(cmdstanpy.cmdstan_path()).resolve()
    except ValueError:
        return None


def version_of(folder: Path | None) -> str:
    makefile = (folder / "makefile").read_text(encoding="utf-8", errors="replace") if folder else ""
    found = re.search(r"^CMDSTAN_VERSION := *(\d+\.\d+\.\d+)", makefile, re.MULTILINE)
    return found[1] if found else ""


def _output(*command: str | Path, text: str = "") -> str | None:
    """None if it cannot be run, or fails."""
    try:
        options = {"input": text, "capture_output": True, "check": True, "timeout": 60, "errors": "replace"}
        return subprocess.run(command, **options).stdout  # type: ignore[call-overload]
    except (OSError, subprocess.SubprocessError):
        return None


def _make() -> str | None:
    from cmdstanpy.utils import cmdstan

    # From cmdstanpy 2 this also puts RTools on the path.
    usual = cmdstan.make_command() if hasattr(cmdstan, "make_command") else os.environ.get("MAKE")
    return next(filter(shutil.which, [usual] if usual else ["mingw32-make", "make"]), None)


def _fault(folder: Path) -> str | None:
    # Our programs need 2.35; cmdstanpy 2 refuses any before 2.37.
    oldest, found = [2, 35] if version("cmdstanpy").startswith("1.") else [2, 37], version_of(folder)
    if not found or list(map(int, found.split("."))) < oldest:
        return f"is {f'version {found}' if found else 'of no known version'}: install {oldest[0]}.{oldest[1]} or later"
    if _output(folder / "bin" / f"stanc{EXTENSION}", "--version") is None:
        return "has no working bin/stanc: run `make build` there"
    if not (folder / "src" / "cmdstan" / "main.cpp").is_file():
        return "lacks the C++ sources that a program is built from: install a whole CmdStan"
    if not (make := _make()):
        return "needs GNU make, which is not on the PATH: install it"
    if not (asked := re.search(r"CXX = (.+)", _output(make, "--silent", "-C", folder, "print-CXX") or "")):
        return f"has a makefile that {make} cannot read: install CmdStan again"
    compiler = shlex.split(asked[1], posix=os.name != "nt")
    if _output(*compiler, "-std=c++17", "-fsyntax-only", "-x", "c++", "-", text="#include <optional>\n") is None:
        return f"needs a C++17 compiler, and '{asked[1].strip()}' is absent or too old: install one, or set CXX"
    return None


@cache
def require(folder: Path | None) -> Path:
    if folder is None:
        named = os.environ.get("CMDSTAN")
        cause = f"none was found{f' at {named}' if named else ''}: set CMDSTAN to its folder"
        raise InputError(f"stan.engine is 'cmdstan', but {cause}. {OTHER_WAYS}.")
    if fault := _fault(folder):
        raise InputError(f"stan.engine is 'cmdstan', but the one at {folder} {fault}. {OTHER_WAYS}.")
    return folder
