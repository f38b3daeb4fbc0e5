"""Run the workflow as a user does, from a copy of the project that a test may edit."""

import os
import re
import shutil
import subprocess
import sys

from vitalaxes.locations import WORKFLOW


class Project:
    def __init__(self, folder):
        self.code, self.folder = folder / "code", folder / "a study"
        self.results = self.folder / "results"
        self.folder.mkdir()
        for part in ("src", "scripts", "workflow", "envs", "config", "resources"):
            shutil.copytree(WORKFLOW / part, self.code / part)
        shutil.copy(WORKFLOW / "Snakefile", self.code)

    def run(self, *arguments, fails=False, cwd=None, **variables):
        environment = {
            key: value for key, value in os.environ.items() if key not in ("VITALAXES_DATA", "PYTHONDONTWRITEBYTECODE")
        }
        environment |= {
            "PYTHONPATH": str(self.code / "src"),
            **{key: str(value) for key, value in variables.items()},
        }
        command = [sys.executable, "-c", "from vitalaxes.cli import app; app()", *map(str, arguments)]
        done = subprocess.run(
            command,
            cwd=cwd or self.folder,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            check=False,
        )
        assert (done.returncode != 0) == fails, done.stdout[-4000:]
        return done.stdout

    def would_run(self, *arguments, **variables):
        output = self.run("run", *arguments, "--dry-run", **variables)
        return set(re.findall(r"^(?:local)?rule (\w+):", output, re.M))
