"""Run the workflow as a user does, from the project or from a copy that a test may edit."""

import os
import re
import shutil
import subprocess
import sys

from vitalaxes.locations import WORKFLOW


class Project:
    def __init__(self, folder, editable=False):
        self.code, self.folder = folder / "code" if editable else WORKFLOW, folder / "a study"
        self.results = self.folder / "results"
        self.folder.mkdir()
        if not editable:  # a copy must compile its loops anew
            return
        for part in ("src", "scripts", "workflow", "envs", "config", "resources"):
            shutil.copytree(WORKFLOW / part, self.code / part)
        shutil.copy(WORKFLOW / "Snakefile", self.code)

    def start(self, *arguments, cwd=None, stdout=subprocess.PIPE, start_new_session=False, **variables):
        environment = {
            key: value for key, value in os.environ.items() if key not in ("VITALAXES_DATA", "PYTHONDONTWRITEBYTECODE")
        }
        environment |= {
            "PYTHONPATH": str(self.code / "src"),
            **{key: str(value) for key, value in variables.items()},
        }
        command = [sys.executable, "-c", "from vitalaxes.cli import app; app()", *map(str, arguments)]
        options = {"stdout": stdout, "stderr": subprocess.STDOUT, "text": True, "start_new_session": start_new_session}
        return subprocess.Popen(command, cwd=cwd or self.folder, env=environment, **options)

    def run(self, *arguments, fails=False, **options):
        with self.start(*arguments, **options) as process:
            output = process.communicate()[0]
        assert (process.returncode != 0) == fails, output[-4000:]
        return output

    def would_run(self, *arguments, **variables):
        output = self.run("run", *arguments, "--dry-run", **variables)
        return set(re.findall(r"^(?:local)?rule (\w+):", output, re.M))
