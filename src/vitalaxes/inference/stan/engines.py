"""Run a Stan program on either engine, and get the same arrays back."""

import contextlib
import io
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.inference.stan import cmdstan
from vitalaxes.progress import Progress

# Stan's names for what the sampler reports, and ArviZ's.
SAMPLER_STATISTICS = {
    "lp__": "lp",
    "accept_stat__": "acceptance_rate",
    "stepsize__": "step_size",
    "treedepth__": "tree_depth",
    "n_leapfrog__": "n_steps",
    "divergent__": "diverging",
    "energy__": "energy",
}
INITIAL_RADIUS = 1.5


@dataclass(frozen=True)
class Sampler:
    """Settings of one run of NUTS. `threads` changes the time taken, never the draws."""

    seed: int
    chains: int = 4
    warmup: int = 1000
    draws: int = 1000
    acceptance: float = 0.8
    depth: int = 10
    thin: int = 1
    threads: int = 1


@dataclass(frozen=True)
class Samples:
    """Arrays of shape (chain, draw, ...)."""

    variables: dict[str, Floats]
    statistics: dict[str, Floats]
    engine: str


def sample(
    program: Path,
    data: dict[str, Any],
    sampler: Sampler,
    *,
    engine: str,
    scratch: Path,
    label: str = "fit",
    executables: Iterable[Path] = (),
) -> Samples:
    """`scratch` is a folder with room for CmdStan's draws, which a temporary folder may lack."""
    with contextlib.redirect_stdout(_IterationLines(Progress(label))):
        if engine == "cmdstan":
            variables, statistics, name = cmdstan.run(program, data, _cmdstan_options(sampler), scratch, executables)
        else:
            variables, statistics, name = _run_embedded(program, data, sampler)
    variables = {key: values for key, values in variables.items() if values.size}
    return Samples(variables, {ours: statistics[stans] for stans, ours in SAMPLER_STATISTICS.items()}, name)


def _cmdstan_options(sampler: Sampler) -> dict[str, Any]:
    chains = {"seed": sampler.seed, "chains": sampler.chains, "parallel_chains": sampler.threads}
    lengths = {"iter_warmup": sampler.warmup, "iter_sampling": sampler.draws * sampler.thin, "thin": sampler.thin}
    steps = {"adapt_delta": sampler.acceptance, "max_treedepth": sampler.depth, "inits": INITIAL_RADIUS}
    return {**chains, **lengths, **steps}


@cache
def translated(program: Path) -> str:
    """Once for all the attempts, refits and replicates of a job."""
    import stanli  # loads a 40 MB library, which only this engine needs

    return stanli.stan_to_mir(program.read_text(encoding="utf-8"), include_paths=program.parent)


def _run_embedded(program: Path, data: dict[str, Any], sampler: Sampler) -> tuple[dict, dict, str]:
    import stanli

    fit = stanli.Model(mir=translated(program), data=data).sample(
        seed=sampler.seed,
        chains=sampler.chains,
        parallel_chains=sampler.threads,
        warmup=sampler.warmup,
        samples=sampler.draws * sampler.thin,
        thin=sampler.thin,
        delta=sampler.acceptance,
        max_depth=sampler.depth,
        init_radius=INITIAL_RADIUS,
    )
    statistics = dict(zip(stanli.SAMPLER_COLUMNS, np.moveaxis(fit.sampler_stats, -1, 0), strict=True))
    return {key: fit.draws(key) for key in fit.variables}, statistics, f"embedded (stanli {version('stanli')})"


class _IterationLines(io.StringIO):
    """Turns what either engine prints into occasional progress lines."""

    def __init__(self, progress: Progress) -> None:
        super().__init__()
        self.progress = progress

    def write(self, text: str) -> int:
        if found := re.search(r"Chain \[(\d+)\] Iteration:\s*(\d+) / (\d+)", text):
            self.progress.report("chain {}, iteration {} of {}".format(*found.groups()))
        return len(text)
