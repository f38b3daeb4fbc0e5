"""Run a Stan program on either engine, and get the same arrays back."""

import contextlib
import io
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.inference.stan import cmdstan
from vitalaxes.inference.stan.programs import parameter_names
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
Outputs = tuple[dict[str, Floats], dict[str, Floats], Any, str]  # variables, statistics, each chain's metric, engine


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
class Start:
    """Where a run left off: each chain's parameters, and the step size and metric that the chains share."""

    positions: list[dict[str, Floats]]
    step_size: float
    metric: Floats  # variances, or a covariance matrix


@dataclass(frozen=True)
class Samples:
    """Arrays of shape (chain, draw, ...)."""

    variables: dict[str, Floats]
    statistics: dict[str, Floats]
    engine: str
    end: Start

    @property
    def divergences(self) -> int:
        return int(self.statistics["diverging"].sum())

    @staticmethod
    def joined(parts: "list[Samples]", thin: int = 1) -> "Samples":
        """Join runs that follow on from each other. A kept draw counts the divergences of those dropped before it."""

        def join(arrays: list[dict[str, Floats]]) -> dict[str, Floats]:
            return {key: np.concatenate([own[key] for own in arrays], axis=1) for key in arrays[0]}

        def thinned(arrays: dict[str, Floats]) -> dict[str, Floats]:
            return {key: np.ascontiguousarray(values[:, thin - 1 :: thin]) for key, values in arrays.items()}

        variables, statistics = join([part.variables for part in parts]), join([part.statistics for part in parts])
        diverging = statistics["diverging"].reshape(len(statistics["diverging"]), -1, thin).sum(axis=2)
        return Samples(
            thinned(variables), thinned(statistics) | {"diverging": diverging}, parts[-1].engine, parts[-1].end
        )


@dataclass(frozen=True)
class Posterior(ABC):
    """A program with its data. `scratch` is a folder with room for CmdStan's draws, which a temporary one may lack."""

    program: Path
    data: dict[str, Any]
    scratch: Path = Path()
    label: str = "fit"
    executables: Iterable[Path] = ()

    @abstractmethod
    def _run(self, sampler: Sampler, start: Start | None) -> Outputs:
        """Return every iteration. Stan's own thinning would drop the divergences of the draws that it skips."""

    def tuned(self, sampler: Sampler, start: Start | None = None) -> Start:
        """After the sampler's warm-up."""
        return self.sample(replace(sampler, draws=1, thin=1), start).end

    def sample(self, sampler: Sampler, start: Start | None = None) -> Samples:
        """With no warm-up, the chains go on from `start` as they were. With one, Stan tunes them again from there."""
        with contextlib.redirect_stdout(self._lines):
            variables, statistics, metrics, name = self._run(sampler, start)
        variables = {key: values for key, values in variables.items() if values.size}
        statistics = {ours: statistics[stans] for stans, ours in SAMPLER_STATISTICS.items()}
        positions = [self._position(variables, chain, -1) for chain in range(sampler.chains)]
        if start and not sampler.warmup:
            end = replace(start, positions=positions)
        else:
            # Each chain's estimates are noisy. Together they are as good as those of a much longer warm-up.
            step_size = float(np.exp(np.log(statistics["step_size"][:, -1]).mean()))
            end = Start(positions, step_size, np.mean(metrics, axis=0))
        return Samples.joined([Samples(variables, statistics, name, end)], sampler.thin)

    def _position(self, variables: dict[str, Floats], chain: int, draw: int) -> dict[str, Floats]:
        return {key: variables[key][chain, draw].copy() for key in parameter_names(self.program) if key in variables}

    @cached_property
    def _lines(self) -> "_IterationLines":
        return _IterationLines(Progress(self.label))


class CmdStanPosterior(Posterior):
    def _run(self, sampler: Sampler, start: Start | None) -> Outputs:
        options: dict[str, Any] = {"seed": sampler.seed, "chains": sampler.chains, "parallel_chains": sampler.threads}
        options |= {"iter_warmup": sampler.warmup, "iter_sampling": sampler.draws * sampler.thin}
        options |= {"max_treedepth": sampler.depth, "inits": start.positions if start else INITIAL_RADIUS}
        options |= {"adapt_delta": sampler.acceptance} if sampler.warmup else {"adapt_engaged": False}
        options |= {"step_size": start.step_size, "inv_metric": start.metric} if start else {}
        return cmdstan.run(self.program, self.data, options, self.scratch, self.executables)


class _IterationLines(io.StringIO):
    """Turns what either engine prints into occasional progress lines."""

    def __init__(self, progress: Progress) -> None:
        super().__init__()
        self.progress = progress

    def write(self, text: str) -> int:
        if found := re.search(r"Chain \[(\d+)\] Iteration:\s*(\d+) / (\d+)", text):
            self.progress.report("chain {}, iteration {} of {}".format(*found.groups()))
        return len(text)
