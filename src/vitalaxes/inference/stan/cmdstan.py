"""The CmdStan engine: a shared cache of executables, and sampling through cmdstanpy."""

import hashlib
import os
import platform
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock
from platformdirs import user_cache_path

from vitalaxes.errors import InputError
from vitalaxes.results import checksum


def installation() -> Path | None:
    import cmdstanpy

    try:
        return Path(cmdstanpy.cmdstan_path())
    except ValueError:
        return None


def cache_folder(fallback: Path) -> Path:
    """The first place that can be written to. The package's own folder may be read-only."""
    chosen = os.environ.get("VITALAXES_CACHE")
    for folder in (Path(chosen) if chosen else user_cache_path("vitalaxes"), fallback / ".vitalaxes-cache"):
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    raise InputError("no writable folder for compiled Stan programs: set VITALAXES_CACHE to one")


def executable(program: Path, cache: Path) -> Path:
    """Build the program once for this source, CmdStan and kind of machine, even if many jobs ask at once."""
    import cmdstanpy

    sources = [program, *sorted((program.parent / "functions").glob("*.stan"))]
    identity = [str(installation()), str(cmdstanpy.cmdstan_version()), platform.platform(), *map(checksum, sources)]
    key = hashlib.sha256("\n".join(identity).encode()).hexdigest()[:20]
    built = cache / f"{program.stem}-{key}{'.exe' if os.name == 'nt' else ''}"
    receipt = built.with_suffix(".sha256")
    with FileLock(built.with_suffix(".lock")):
        if not _intact(built, receipt):
            with tempfile.TemporaryDirectory(dir=cache) as folder:
                copy = Path(shutil.copyfile(program, Path(folder) / program.name))
                options = {"include-paths": [str(program.parent)]}
                Path(cmdstanpy.compile_stan_file(copy, stanc_options=options)).replace(built)
            receipt.write_text(checksum(built))
    return built


def _intact(built: Path, receipt: Path) -> bool:
    try:
        unchanged = receipt.read_bytes() == checksum(built).encode()
        return unchanged and subprocess.run([built, "info"], capture_output=True, check=False).returncode == 0
    except OSError:
        return False


def run(program: Path, data: dict[str, Any], options: dict[str, Any], scratch: Path) -> tuple[dict, dict, str]:
    """Variables and sampler statistics as (chain, draw, ...), and the engine's name."""
    import cmdstanpy

    scratch.mkdir(parents=True, exist_ok=True)
    model = cmdstanpy.CmdStanModel(exe_file=executable(program, cache_folder(scratch)))
    with tempfile.TemporaryDirectory(dir=scratch, prefix=".cmdstan-") as folder:
        data_file = str(Path(folder) / "data.json")
        cmdstanpy.write_stan_json(data_file, data)
        options = options | {"show_progress": False, "show_console": True, "force_one_process_per_chain": True}
        fit = model.sample(data=data_file, output_dir=folder, sig_figs=17, **options)
        shape = (fit.chains, fit.num_draws_sampling)
        variables = {key: np.reshape(draws, shape + draws.shape[1:]) for key, draws in fit.stan_variables().items()}
        statistics = {key: draws.T for key, draws in fit.method_variables().items()}
    info = model.exe_info()
    version = ".".join(info[f"stan_version_{part}"] for part in ("major", "minor", "patch"))
    return variables, statistics, f"cmdstan {version}"
