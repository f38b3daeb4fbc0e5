"""Run a Stan program on either engine, and get the same arrays back."""

import contextlib
import io
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.inference.stan import cmdstan
from vitalaxes.inference.stan.metric import estimate_metric
from vitalaxes.inference.stan.programs import parameter_names
from vitalaxes.progress import Progress
from vitalaxes.seeds import derive_seed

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
# Of a warm-up: each stage's share, any cap on its depth, and whether the metric that it leaves may be dense.
STAGES = ((0.1, 5, False), (0.1, 6, False), (0.2, 0, True), (0.3, 0, True), (0.3, 0, True))
LONGEST_WITH_ONE_METRIC = 149  # in a longer warm-up Stan would put its own in place
MOST_FOR_A_METRIC = 250  # draws of a chain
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
        """Runs that follow on from each other, as one. Thinning hides no divergence."""

        def join(arrays: list[dict[str, Floats]]) -> dict[str, Floats]:
            return {key: np.concatenate([own[key] for own in arrays], axis=1) for key in arrays[0]}

        def thinned(arrays: dict[str, Floats]) -> dict[str, Floats]:
            return {key: np.ascontiguousarray(values[:, thin - 1 :: thin]) for key, values in arrays.items()}

        variables, statistics = join([part.variables for part in parts]), join([part.statistics for part in parts])
        diverging = statistics["diverging"].reshape(len(statistics["diverging"]), -1, thin).max(axis=2)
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
    def _run(self, sampler: Sampler, start: Start | None) -> Outputs: ...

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
            return Samples(variables, statistics, name, replace(start, positions=positions))
        # Each chain's estimates are noisy. Together they are as good as those of a much longer warm-up.
        step_size = float(np.exp(np.log(statistics["step_size"][:, -1]).mean()))
        return Samples(variables, statistics, name, Start(positions, step_size, np.mean(metrics, axis=0)))

    def _position(self, variables: dict[str, Floats], chain: int, draw: int) -> dict[str, Floats]:
        return {key: variables[key][chain, draw].copy() for key in parameter_names(self.program) if key in variables}

    @cached_property
    def _lines(self) -> "_IterationLines":
        return _IterationLines(Progress(self.label))


class CmdStanPosterior(Posterior):
    def _run(self, sampler: Sampler, start: Start | None) -> Outputs:
        options: dict[str, Any] = {"seed": sampler.seed, "chains": sampler.chains, "parallel_chains": sampler.threads}
        options |= {"iter_warmup": sampler.warmup, "iter_sampling": sampler.draws * sampler.thin, "thin": sampler.thin}
        options |= {"max_treedepth": sampler.depth, "inits": start.positions if start else INITIAL_RADIUS}
        options |= {"adapt_delta": sampler.acceptance} if sampler.warmup else {"adapt_engaged": False}
        options |= {"step_size": start.step_size, "inv_metric": start.metric} if start else {}
        return cmdstan.run(self.program, self.data, options, self.scratch, self.executables)


class EmbeddedPosterior(Posterior):
    @cached_property
    def _model(self) -> Any:
        import stanli

        return stanli.Model(mir=translated(self.program), data=self.data)

    def tuned(self, sampler: Sampler, start: Start | None = None) -> Start:
        """Stan tunes only the step size. The metric is estimated between stages, as this engine gives gradients."""
        for index, (share, depth, dense) in enumerate(STAGES):
            length = max(round(share * sampler.warmup), 4)
            warmup = min(length - 1, LONGEST_WITH_ONE_METRIC)
            last = index == len(STAGES) - 1
            stage = replace(sampler, seed=derive_seed(sampler.seed, "stage", index), thin=1, warmup=warmup)
            stage = replace(stage, draws=1 if last else length - warmup, depth=depth or sampler.depth)
            with contextlib.redirect_stdout(self._lines):
                fit = self._fit(stage, start, save_warmup=True)
            variables = {key: fit.draws(key) for key in parameter_names(self.program) if key in fit.variables}
            positions = [self._position(variables, chain, -1) for chain in range(sampler.chains)]
            step_size, metric = float(np.exp(np.log(fit.step_size).mean())), fit.inv_metric[0]
            if not last:
                used = np.unique(np.linspace(0 if index else length // 2, length - 1, MOST_FOR_A_METRIC).astype(int))
                draws = np.array(
                    [
                        [self._free(self._position(variables, chain, draw)) for draw in used]
                        for chain in range(sampler.chains)
                    ]
                )
                gradients = np.apply_along_axis(lambda draw: self._model.log_prob_grad(draw)[1], 2, draws)
                found = estimate_metric(draws, gradients, dense=dense)
                metric = metric if found is None else found
            start = Start(positions, step_size, metric)
        assert start is not None
        return start

    def _free(self, position: dict[str, Floats]) -> Floats:
        """On the sampler's own scale."""
        empty: dict[str, Any] = {key: [] for key in parameter_names(self.program)}
        return self._model.unconstrain(empty | position)

    def _fit(self, sampler: Sampler, start: Start | None, **options: Any) -> Any:
        if start:
            options |= {"inits": np.array(list(map(self._free, start.positions))), "step_size": start.step_size}
            options |= {"inv_metric": start.metric, "metric": "dense_e" if start.metric.ndim == 2 else "diag_e"}
        return self._model.sample(
            seed=sampler.seed,
            chains=sampler.chains,
            parallel_chains=sampler.threads,
            warmup=sampler.warmup,
            adapt_engaged=sampler.warmup > 0,
            samples=sampler.draws * sampler.thin,
            thin=sampler.thin,
            delta=sampler.acceptance,
            max_depth=sampler.depth,
            init_radius=INITIAL_RADIUS,
            **options,
        )

    def _run(self, sampler: Sampler, start: Start | None) -> Outputs:
        import stanli

        fit = self._fit(sampler, start)
        statistics = dict(zip(stanli.SAMPLER_COLUMNS, np.moveaxis(fit.sampler_stats, -1, 0), strict=True))
        variables = {key: fit.draws(key) for key in fit.variables}
        return variables, statistics, fit.inv_metric, f"embedded (stanli {version('stanli')})"


ENGINES: dict[str, type[Posterior]] = {
    "cmdstan": CmdStanPosterior,
    "embedded": EmbeddedPosterior,
    "auto": EmbeddedPosterior,
}


@cache
def translated(program: Path) -> str:
    """Once for all the attempts, refits and replicates of a job."""
    import stanli  # loads a 40 MB library, which only this engine needs

    return stanli.stan_to_mir(program.read_text(encoding="utf-8"), include_paths=program.parent)


class _IterationLines(io.StringIO):
    """Turns what either engine prints into occasional progress lines."""

    def __init__(self, progress: Progress) -> None:
        super().__init__()
        self.progress = progress

    def write(self, text: str) -> int:
        if found := re.search(r"Chain \[(\d+)\] Iteration:\s*(\d+) / (\d+)", text):
            self.progress.report("chain {}, iteration {} of {}".format(*found.groups()))
        return len(text)
