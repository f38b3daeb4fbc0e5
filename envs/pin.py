"""Solve each environment with conda, and write the pin file that Snakemake prefers to it on this platform.

A pin names a channel, version and build, and no address, so that a site's own mirror of conda-forge still serves.
"""

import json
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import yaml


def conda(*arguments: str) -> Any:
    command = shutil.which("conda") or sys.exit("error: conda is not on the PATH")
    done = subprocess.run([command, *arguments, "--json"], stdout=subprocess.PIPE, check=False)
    if done.returncode:
        sys.exit(f"error: conda {arguments[0]}: {done.stdout.decode(errors='replace')}")
    return json.loads(done.stdout)


platform = conda("info")["platform"]
for file in sorted(Path(__file__).parent.glob("*.yaml")):
    wanted = yaml.safe_load(file.read_bytes())["dependencies"]
    with TemporaryDirectory() as folder:
        where = ["--prefix", f"{folder}/new", "--override-channels", "--channel", "conda-forge"]
        solved = conda("create", "--dry-run", "--no-default-packages", *where, *wanted)["actions"]["LINK"]
    pins = sorted(f"conda-forge::{own['name']}=={own['version']}={own['build_string']}" for own in solved)
    lines = [f"# Solved from {file.name} by `python make.py pins`.", *pins, ""]
    file.with_suffix(f".{platform}.pin.txt").write_text("\n".join(lines), encoding="utf-8", newline="\n")
