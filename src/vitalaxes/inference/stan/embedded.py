"""The embedded engine, stanli. It gives gradients, so its warm-up is our own, and much shorter than Stan's."""

import contextlib
from dataclasses import dataclass, replace
from functools import cache, cached_property
from importlib.metadata import version
from itertools import cycle, islice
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
MOST_CLIMBS, DEPTH_OF_A_CLIMB = 6, 6
SCOUTS, RADIUS_OF_SCOUTS = 6, 0.5
LONGEST_WITH_ONE_METRIC = 149  # in a longer warm-up Stan would put its own in place
MOST_FOR_A_METRIC = 250  # draws of a chain


@cache
def translated(program: Path) -> str:
    """Once for all the attempts, refits and replicates of a job."""
    import stanli  # loads a 40 MB library, which only this engine needs

    return stanli.stan_to_mir(program.read_text(encoding="utf-8"), include_paths=program.parent)


@dataclass(frozen=True)
class _Stage:
    end: Start  # with a new metric
    heights: Floats  # each chain's last log density
    rise: float  # the most that any gained


def _part(sampler: Sampler, share: float, *label: str | int) -> Sampler:
    length = max(round(share * sampler.warmup), 4)
    warmup, seed = min(length - 1, LONGEST_WITH_ONE_METRIC), derive_seed(sampler.seed, *label)
    return replace(sampler, seed=seed, warmup=warmup, draws=length - warmup, thin=1)


def _climbing(sampler: Sampler, *label: str | int) -> Sampler:
    return replace(_part(sampler, CLIMB, *label), depth=DEPTH_OF_A_CLIMB)


class EmbeddedPosterior(Posterior):
    @cached_property
    def _model(self) -> Any:
        import stanli

        return stanli.Model(mir=translated(self.program), data=self.data)

    @property
    def _margin(self) -> float:
        """A gap in log density that is far beyond the posterior's own spread, the root of half the dimension."""
        return self._model.n_unconstrained + 50

    def tuned(self, sampler: Sampler, start: Start | None = None) -> Start:
        for index in range(MOST_CLIMBS):
            stage = self._stage(_climbing(sampler, "climb", index), start)
            apart = np.ptp(stage.heights) > self._margin
            start = self._regrouped(sampler, stage.end, index) if apart else stage.end
            if not apart and stage.rise <= self._margin:
                break
        for index, share in enumerate(SETTLING):
            start = self._stage(_part(sampler, share, "settling", index), start, settled=True).end
        assert start is not None
        return replace(self.sample(replace(_part(sampler, LAST, "last"), draws=1), start).end, metric=start.metric)

    def _regrouped(self, sampler: Sampler, start: Start, label: int) -> Start:
        """A stranded chain would spoil the metric that all share, so it must give way to another.

        The chain that leads may itself be on a minor peak, and R-hat cannot see that once all have joined it. So each
        first climbs alone as far as it can, as do some more from new starts.
        """
        # The metric that they shared is not to be trusted.
        own: list[Start | None] = [Start([position], 1.0, np.ones(len(start.metric))) for position in start.positions]
        tops = []
        for chain, here in enumerate(own + [None] * SCOUTS):
            for index in range(MOST_CLIMBS):
                alone = replace(_climbing(sampler, "alone", label, chain, index), chains=1)
                stage = self._stage(alone, here, init_radius=RADIUS_OF_SCOUTS)
                here = stage.end
                if not stage.rise > self._margin / 4:
                    break
            tops.append(stage)
        highest = max(top.heights[0] for top in tops)
        ends = list(islice(cycle(top.end for top in tops if top.heights[0] >= highest - self._margin), sampler.chains))
        metric = np.exp(np.mean([np.log(end.metric) for end in ends], axis=0))
        return Start([end.positions[0] for end in ends], min(end.step_size for end in ends), metric)

    def _stage(self, sampler: Sampler, start: Start | None, *, settled: bool = False, **options: Any) -> _Stage:
        with contextlib.redirect_stdout(self._lines):
            fit = self._fit(sampler, start, save_warmup=True, **options)
        variables = {key: fit.draws(key) for key in parameter_names(self.program) if key in fit.variables}
        heights, chains = _statistics(fit)["lp__"], range(sampler.chains)
        length = heights.shape[1]
        used = np.unique(np.linspace(0 if settled else length // 2, length - 1, MOST_FOR_A_METRIC).astype(int))
        draws = np.array([[self._free(self._position(variables, chain, draw)) for draw in used] for chain in chains])
        gradients = np.apply_along_axis(lambda draw: self._model.log_prob_grad(draw)[1], 2, draws)
        metric = estimate_metric(draws, gradients, settled=settled)
        positions = [self._position(variables, chain, -1) for chain in chains]
        end = Start(
            positions, float(np.exp(np.log(fit.step_size).mean())), fit.inv_metric[0] if metric is None else metric
        )
        return _Stage(end, heights[:, -1], (heights[:, -1] - heights[:, 0]).max())

    def _free(self, position: dict[str, Floats]) -> Floats:
        """On the sampler's own scale. A value that has been rounded onto its bound is taken just inside."""
        empty: dict[str, Any] = {key: [] for key in parameter_names(self.program)}
        return np.nan_to_num(self._model.unconstrain(empty | position), posinf=30, neginf=-30)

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
            delta=sampler.acceptance,
            max_depth=sampler.depth,
            **{"init_radius": INITIAL_RADIUS, **options},
        )

    def _run(self, sampler: Sampler, start: Start | None) -> Outputs:
        fit = self._fit(sampler, start)
        variables = {key: fit.draws(key) for key in fit.variables}
        return variables, _statistics(fit), fit.inv_metric, f"embedded (stanli {version('stanli')})"


def _statistics(fit: Any) -> dict[str, Floats]:
    import stanli

    return dict(zip(stanli.SAMPLER_COLUMNS, np.moveaxis(fit.sampler_stats, -1, 0), strict=True))
