"""From the arguments of `vitalaxes run` to Snakemake's."""

import json
import re
from pathlib import Path

from vitalaxes.locations import WORKFLOW

SNAKEFILE = WORKFLOW / "Snakefile"
# Snakemake's reason for a rerun quotes the whole model, twice. Only a dry run is asked for that.
QUIET_ABOUT = "reason"


def _as_text(path: str) -> str:
    """Snakemake reads a value as YAML, to which '#' and ': ' mean something. The spaces keep it from
    stripping the quotes."""
    return f" {json.dumps(path, ensure_ascii=False)} " if re.search(r"#|:\s", path) else path


def for_snakemake(given: list[str]) -> list[str]:
    arguments = list(given)
    if arguments and arguments[0].lower().endswith((".yaml", ".yml")):
        setting = f"study={_as_text(str(Path(arguments.pop(0)).resolve()))}"
        # Snakemake keeps only the last --config.
        flags = [i for i, argument in enumerate(arguments) if argument in ("--config", "-C")]
        if flags:
            arguments.insert(flags[-1] + 1, setting)
        else:
            arguments += ["--config", setting]
    # The profiles that come with the package are found by name, unless this folder has its own.
    for index, argument in enumerate(arguments):
        flag, _, profile = argument.rpartition("=")
        if "--profile" in (flag, *arguments[index - 1 : index]) and not Path(profile).exists():
            packaged = WORKFLOW / "profiles" / profile.removeprefix("profiles/")
            arguments[index] = argument.removesuffix(profile) + str(packaged) if packaged.is_dir() else argument
    on_cluster = any(argument.startswith(("--profile", "--executor")) for argument in arguments)
    cores = [] if on_cluster else ["--cores", "all"]
    return ["--snakefile", str(SNAKEFILE), *cores, "--rerun-incomplete", "--keep-going", *arguments]
