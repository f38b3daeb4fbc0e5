"""Let Snakemake run where a path has a space, as under `My Documents`."""

import re
import sys
from functools import cache
from pathlib import Path
from typing import Any

from snakemake.script import PythonScript
from snakemake_interface_executor_plugins.executors.real import RealExecutor

from vitalaxes.caches import cache_folder
from vitalaxes.errors import InputError
from vitalaxes.shell import quoted

BREAKS_MAKE = re.compile(r"[^\w./\\:@+-]")


@cache
def quote_the_interpreter() -> None:
    """Snakemake puts it in shell commands as it is. Neither change acts on a release that quotes it."""
    run_script, job_command = PythonScript._execute_cmd, RealExecutor.format_job_exec

    def run_quoted(self: Any, command: str, **values: Any) -> Any:
        if command.startswith("{py_exec} ") and values["py_exec"][0] not in "'\"":
            values["py_exec"] = quoted(values["py_exec"])
        return run_script(self, command, **values)

    def quoted_command(self: Any, job: Any) -> str:
        return job_command(self, job).replace(f"{sys.executable} -m ", f"{quoted(sys.executable)} -m ")

    PythonScript._execute_cmd, RealExecutor.format_job_exec = run_quoted, quoted_command


def conda_prefix(asked: Path | str | None) -> Path | str | None:
    """Where to put the environments. conda's compilers and CmdStan's makefile fail under a path with a space."""
    folder = Path(asked or ".snakemake/conda").resolve()
    if not (found := BREAKS_MAKE.search(str(folder))):
        return asked
    if not asked and (kept := cache_folder()) and not BREAKS_MAKE.search(str(kept)):
        return kept / "conda"
    advice = "Pass --conda-prefix with a folder that has none"
    raise InputError(f"{folder}: CmdStan cannot be built under a path with '{found[0]}' in it. {advice}.")
