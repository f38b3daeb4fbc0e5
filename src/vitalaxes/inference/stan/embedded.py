"""The embedded engine, stanli. It gives gradients, so its warm-up is our own, and much shorter than Stan's."""

import contextlib
from dataclasses import replace
from functools import cache, cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.inference.stan.engines import INITIAL_RADIUS, Outputs, Posterior, Sampler, Start
from vitalaxes.inference.stan.metric import estimate_metric
from vitalaxes.inference.stan.programs import parameter_names
from vitalaxes.seeds import derive_seed

# Shares of the warm-up. The first is repeated until the chains stop climbing, and the last tunes the step size alone.
CLIMB, SETTLING, LAST = 0.1, (0.2, 0.3), 0.3
MOST_CLIMBS, DEPTH_OF_A_CLIMB = 20, 6
LONGEST_WITH_ONE_METRIC = 149  # in a longer warm-up Stan would put its own in place
MOST_FOR_A_METRIC = 250  # draws of a chain


@cache
def translated(program: Path) -> str:
    """Once for all the attempts, refits and replicates of a job."""
    import stanli  # loads a 40 MB library, which only this engine needs

    return stanli.stan_to_mir(program.read_text(encoding="utf-8"), include_paths=program.parent)


class EmbeddedPosterior(Posterior):
    @cached_property
    def _model(self) -> Any:
        import stanli

        return stanli.Model(mir=translated(self.program), data=self.data)

    def tuned(self, sampler: Sampler, start: Start | None = None) -> Start:
        def stage(share: float, *label: str | int) -> Sampler:
            length = max(round(share * sampler.warmup), 4)
            warmup, seed = min(length - 1, LONGEST_WITH_ONE_METRIC), derive_seed(sampler.seed, *label)
            return replace(sampler, seed=seed, warmup=warmup, draws=length - warmup, thin=1)

        for index in range(MOST_CLIMBS):
            start, climbing = self._stage(replace(stage(CLIMB, "climb", index), depth=DEPTH_OF_A_CLIMB), start)
            if not climbing:
                break
        for index, share in enumerate(SETTLING):
            start = self._stage(stage(share, "settling", index), start, settled=True)[0]
        assert start is not None
        return replace(self.sample(replace(stage(LAST, "last"), draws=1), start).end, metric=start.metric)

    def _stage(self, sampler: Sampler, start: Start | None, *, settled: bool = False) -> tuple[Start, bool]:
        """With a new metric; and whether any chain was still climbing."""
        with contextlib.redirect_stdout(self._lines):
            fit = self._fit(sampler, start, save_warmup=True)
        variables = {key: fit.draws(key) for key in parameter_names(self.program) if key in fit.variables}
        heights = _statistics(fit)["lp__"]
        # A chain that is stranded far below would spoil the metric that all share, so it starts again from the best.
        # Within the posterior, the log density has an SD of the root of half the dimension.
        margin, best = self._model.n_unconstrained + 50, int(heights[:, -1].argmax())
        chains = [own if heights[own, -1] > heights[best, -1] - margin else best for own in range(sampler.chains)]
        kept, length = sorted(set(chains)), heights.shape[1]
        used = np.unique(np.linspace(0 if settled else length // 2, length - 1, MOST_FOR_A_METRIC).astype(int))
        draws = np.array([[self._free(self._position(variables, chain, draw)) for draw in used] for chain in kept])
        gradients = np.apply_along_axis(lambda draw: self._model.log_prob_grad(draw)[1], 2, draws)
        metric = estimate_metric(draws, gradients, settled=settled)
        positions = [self._position(variables, chain, -1) for chain in chains]
        step_size = float(np.exp(np.log(np.asarray(fit.step_size)[kept]).mean()))
        climbing = len(kept) < sampler.chains or (heights[:, -1] - heights[:, 0]).max() > margin
        return Start(positions, step_size, fit.inv_metric[0] if metric is None else metric), climbing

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
        fit = self._fit(sampler, start)
        variables = {key: fit.draws(key) for key in fit.variables}
        return variables, _statistics(fit), fit.inv_metric, f"embedded (stanli {version('stanli')})"


def _statistics(fit: Any) -> dict[str, Floats]:
    import stanli

    return dict(zip(stanli.SAMPLER_COLUMNS, np.moveaxis(fit.sampler_stats, -1, 0), strict=True))
