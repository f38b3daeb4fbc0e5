"""The CmdStan engine: a shared cache of executables, and sampling through cmdstanpy."""

import logging
import platform
import tempfile
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock

from vitalaxes.caches import cache_folder
from vitalaxes.errors import InputError
from vitalaxes.inference.stan.programs import built_name, whole_text
from vitalaxes.inference.stan.toolchain import EXTENSION, installation, require, version_of
from vitalaxes.progress import log
from vitalaxes.results import checksum


class _ToOurLog(logging.Handler):
    """At a level that reaches a job's log and not the terminal. What matters to the result, our diagnostics report."""

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            log.debug("CmdStan %s: %s", record.levelname.lower(), record.getMessage())


@cache
def _cmdstanpy() -> Any:
    logging.getLogger("cmdstanpy").addHandler(_ToOurLog())  # first, or it adds a handler for the terminal
    import cmdstanpy

    return cmdstanpy


def executable(program: Path, scratch: Path) -> Path:
    """Build the program once for this source, CmdStan and kind of machine, even if many jobs ask at once."""
    _cmdstanpy()
    folder = installation() or require(None)
    if (kept := cache_folder(scratch / ".vitalaxes-cache")) is None:
        raise InputError("no writable folder for compiled Stan programs: set VITALAXES_CACHE to one")
    options = checksum(local) if (local := folder / "make" / "local").is_file() else ""
    machine = platform.system(), platform.machine(), *platform.libc_ver()
    built = kept / (built_name(program, str(folder), version_of(folder), options, *machine) + EXTENSION)
    receipt = built.with_suffix(".sha256")
    if not _intact(built, receipt):
        log.info("compiling %s with CmdStan, which takes 1 to 3 minutes; it is kept in %s", program.name, kept)
        # One build at a time: each takes over 3 GB, and a CmdStan's first also writes into its own folder.
        with FileLock(kept / "build.lock"):
            if not _intact(built, receipt):
                _build(program, built)
                receipt.write_text(checksum(built), encoding="ascii")
    return built


def _build(program: Path, built: Path) -> None:
    with tempfile.TemporaryDirectory(dir=built.parent) as folder:
        (copy := Path(folder) / program.name).write_text(whole_text(program), encoding="utf-8")
        try:
            Path(_cmdstanpy().compile_stan_file(copy)).replace(built)
        except ValueError as error:
            log.debug("%s", error)
            ending = "\n".join(line[:300] for line in str(error).strip().splitlines()[-8:])
            cause = f"CmdStan at {installation()} could not compile {program.name}, which needs 4 GB of memory"
            raise InputError(f"{cause}. Use stan.engine 'embedded', or mend this:\n{ending}") from None


def _starts(built: Path) -> bool:
    """Asked through cmdstanpy, which on Windows puts CmdStan's libraries on the path."""
    try:
        return bool(_cmdstanpy().CmdStanModel(exe_file=built).exe_info())
    except (ValueError, RuntimeError):
        return False


def _intact(built: Path, receipt: Path) -> bool:
    try:
        return receipt.read_bytes() == checksum(built).encode() and _starts(built)
    except OSError:
        return False


def run(
    program: Path, data: dict[str, Any], options: dict[str, Any], scratch: Path, built: Iterable[Path] = ()
) -> tuple[dict, dict, Any, str]:
    """Variables and sampler statistics as (chain, draw, ...), each chain's metric, and the engine's name.

    `built` are the workflow's executables. One that was made on an unlike machine is made again here.
    """
    cmdstanpy = _cmdstanpy()
    scratch.mkdir(parents=True, exist_ok=True)
    usable = (file for file in built if file.name.startswith(f"{program.stem}-") and _starts(file))
    model = cmdstanpy.CmdStanModel(exe_file=next(usable, None) or executable(program, scratch))
    with tempfile.TemporaryDirectory(dir=scratch, prefix=".cmdstan-") as folder:
        data_file = str(Path(folder) / "data.json")
        cmdstanpy.write_stan_json(data_file, data)
        options = options | {"show_progress": False, "show_console": True, "force_one_process_per_chain": True}
        fit = model.sample(data=data_file, output_dir=folder, sig_figs=17, **options)
        shape = (fit.chains, fit.num_draws_sampling)
        variables = {key: np.reshape(draws, shape + draws.shape[1:]) for key, draws in fit.stan_variables().items()}
        statistics = {key: draws.T for key, draws in fit.method_variables().items()}
        metrics = fit.inv_metric if options.get("adapt_engaged", True) else None
    info = model.exe_info()
    version = ".".join(info[f"stan_version_{part}"] for part in ("major", "minor", "patch"))
    return variables, statistics, metrics, f"cmdstan {version}"
