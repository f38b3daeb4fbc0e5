"""Set up .venv, and run a task in it: python make.py run|test|quick|lint|docs|reference|pins|benchmarks [ARGUMENTS]

It needs only Python, so it serves on Windows and wherever there is no `make`. The Makefile calls it.
"""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTEST = ["python", "-m", "pytest", "--numprocesses", "2", "--dist", "loadfile", "--no-loadscope-reorder"]
LINT = [
    ["ruff", "check", "."],
    ["ruff", "format", "--check", "."],
    ["mypy"],
    ["snakefmt", "--check", "Snakefile", "workflow"],
    ["lint-imports"],
]
# Every page is read afresh, so that a link into a page that has changed is checked again.
SITE = ["python", "-m", "sphinx", "--fail-on-warning", "--fresh-env", "--quiet", "--conf-dir", "docs/_site"]
# Further arguments go to a task's last command.
TASKS = {
    "run": [["vitalaxes", "run"]],
    "test": [PYTEST],
    "quick": [*LINT, [*PYTEST, "-m", "not workflow"]],
    "lint": LINT,
    "docs": [[*SITE, "--doctree-dir", ".sphinx_cache", ".", "site"]],
    "reference": [["python", "-m", "vitalaxes.planning.reference"]],
    "pins": [["python", "envs/pin.py"]],
    "benchmarks": [
        ["python", f"benchmarks/{name}.py"]
        for name in ("projection", "fitting", "smooths", "actions", "agreement", "workflow")
    ],
}
FOR_DEVELOPERS = ("test", "quick", "lint", "docs")
OLDEST, NEWEST_WITH_WHEELS = (3, 11), (3, 13)


def call(program: str, *arguments: str) -> int:
    print(program, *arguments, flush=True)
    with subprocess.Popen([str(PROGRAMS / program), *arguments], cwd=ROOT) as process:
        while True:
            try:
                return process.wait()
            except KeyboardInterrupt:  # it got the same signal, and Snakemake must be left to tidy up
                continue


def install(developer: bool) -> None:
    stamps = [VENV / ".installed", VENV / ".installed-dev"][: 1 + developer]
    changed = max((ROOT / name).stat().st_mtime for name in ("pyproject.toml", "requirements.txt"))
    if stamps[-1].exists() and stamps[-1].stat().st_mtime >= changed:
        return
    if not list(PROGRAMS.glob("pip*")):
        if sys.version_info < OLDEST:
            sys.exit("error: Python 3.11 or later is needed: run this with it, or pass make PYTHON=<path>")
        if subprocess.call([sys.executable, "-m", "venv", str(VENV)]):
            sys.exit("error: Python could not make .venv; see its message above")
    package = ".[dev]" if developer else "."
    if call("python", "-m", "pip", "install", "--quiet", "--constraint", "requirements.txt", "--editable", package):
        newer = sys.version_info[:2] > NEWEST_WITH_WHEELS
        advice = " This Python needs a C compiler for some libraries: delete .venv, and use Python 3.11 to 3.13."
        sys.exit(f"error: the install failed; see pip's message above.{advice if newer else ''}")
    for stamp in stamps:
        stamp.touch()


def main(task: str = "", *arguments: str) -> None:
    if task not in TASKS:
        sys.exit(__doc__)
    install(task in FOR_DEVELOPERS)
    *first, last = TASKS[task]
    for command in (*first, [*last, *arguments]):
        if code := call(*command):
            sys.exit(code)


if __name__ == "__main__":
    main(*sys.argv[1:])
