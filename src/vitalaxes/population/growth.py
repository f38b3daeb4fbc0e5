"""Long-run stochastic growth: the mean of log N(t + 1) / N(t) (Tuljapurkar 1990)."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.errors import InputError
from vitalaxes.population.constant import log_eigenvalue, nothing_varies
from vitalaxes.population.environment import Environment
from vitalaxes.population.model import Population
from vitalaxes.population.plain import GROWTH
from vitalaxes.population.projection import Chunk, Run, project
from vitalaxes.summaries import quantiles, robust_sd

PILOT_DRAWS, FEWEST_YEARS = 32, 40


@dataclass(frozen=True)
class LogGrowth:
    """Estimates of log stochastic growth, (draw, trajectory). Minus infinity is certain extinction."""

    by_trajectory: Floats

    @property
    def by_draw(self) -> Floats:
        return self.by_trajectory.mean(axis=1)

    @property
    def error_by_draw(self) -> Floats:
        """Monte Carlo standard error, from the spread of independent trajectories."""
        finite = np.where(np.isfinite(self.by_draw)[:, None], self.by_trajectory, 0.0)
        return finite.std(axis=1, ddof=1) / np.sqrt(finite.shape[1])

    def summary(self) -> dict[str, float]:
        """Quantiles over posterior draws; for a point estimate, over trajectories."""
        draws, errors = self.by_draw, self.error_by_draw
        if len(draws) == 1:
            return {"log_growth": draws[0], "mc_error": errors[0], **quantiles(self.by_trajectory[0])}
        summary = quantiles(draws)
        # The order statistics one binomial SD either side of the median bracket its standard error.
        below, above = np.quantile(draws, 0.5 + np.array([-0.5, 0.5]) / np.sqrt(len(draws)), method="nearest")
        chance = float(np.mean(draws > 0))
        return {
            "log_growth": summary["median"],
            "mc_error": (above - below) / 2 if np.isfinite(below) else 0.0,
            **summary,
            "mc_error_per_draw": float(np.sqrt(np.mean(errors**2))),
            "persistence": chance,
            "persistence_mc_error": float(np.sqrt(chance * (1 - chance) / len(draws))),
        }


def stochastic_growth(population: Population, environment: Environment, run: Run) -> LogGrowth:
    """Under a disturbance regime only whole cycles count: numbers swing too much within one."""
    step = population.study.step
    if nothing_varies(population, environment):
        return LogGrowth(np.full((1, run.trajectories), log_eigenvalue(population) / step))
    disturbance = population.cycle.disturbance
    marks = {"mark": disturbance.name} if disturbance and environment.regime else {}
    average = _over_whole_cycles if marks else _over_years
    with np.errstate(divide="ignore", invalid="ignore"):
        by_step = np.array([average(chunks, run) for chunks in project(population, environment, run, marks)])
    return LogGrowth(by_step / step)


def shortened(
    population: Population,
    environment: Environment,
    run: Run,
    widening: float,
    measure: Callable[[Run], Iterable[LogGrowth]],
) -> Run:
    """With the fewest years whose noise widens no measure's posterior interval by more than about `widening`.

    A few draws at full length show the noise and the spread. Cycles of disturbance keep all their years, since few
    whole ones would be left.
    """
    draws = population.parameters.draws
    if not widening or environment.regime or draws < 4 * PILOT_DRAWS or run.years <= FEWEST_YEARS:
        return run
    years = FEWEST_YEARS
    for estimate in measure(replace(run, draws=tuple(np.linspace(0, draws - 1, PILOT_DRAWS).astype(int).tolist()))):
        if not np.isfinite(estimate.by_trajectory).all():
            return run  # a longer run has more chances to meet the year that ends it
        noise = float(np.mean(estimate.error_by_draw**2))
        allowed = ((1 + widening) ** 2 - 1) * (min(robust_sd(estimate.by_draw), estimate.by_draw.std()) ** 2 - noise)
        if noise > allowed:
            return run
        years = max(years, int(np.ceil(run.years * noise / allowed))) if noise else years
    return replace(run, years=years)


def precise_run(population: Population, environment: Environment, run: Run, widening: float) -> Run:
    measure = partial(stochastic_growth, population, environment)
    return shortened(population, environment, run, widening, lambda pilot: [measure(pilot)])


def growth_to_precision(population: Population, environment: Environment, run: Run, widening: float) -> LogGrowth:
    return stochastic_growth(population, environment, precise_run(population, environment, run, widening))


def _after_burn_in(chunks: Iterator[Chunk], run: Run) -> Iterator[Chunk]:
    to_skip = run.burn_in
    for chunk in chunks:
        years = len(chunk[GROWTH])
        if years > to_skip:
            yield {key: values[to_skip:] for key, values in chunk.items()}
        to_skip = max(0, to_skip - years)


def _over_years(chunks: Iterator[Chunk], run: Run) -> Floats:
    return np.sum([np.log(chunk[GROWTH]).sum(axis=0) for chunk in _after_burn_in(chunks, run)], axis=0) / run.years


def _over_whole_cycles(chunks: Iterator[Chunk], run: Run) -> Floats:
    lanes = np.arange(run.trajectories)
    log_total, elapsed = np.zeros(run.trajectories), 0
    # Year and log total at each trajectory's first and last disturbance.
    first, last = np.full((2, 2, run.trajectories), np.nan)
    for chunk in _after_burn_in(chunks, run):
        marked = chunk["mark"] > 0
        logs = np.cumsum(np.vstack([log_total, np.log(chunk[GROWTH])]), axis=0)
        struck = marked.any(axis=0)
        earliest, latest = marked.argmax(axis=0), len(marked) - 1 - marked[::-1].argmax(axis=0)
        first = np.where(struck & np.isnan(first[0]), [elapsed + earliest, logs[earliest, lanes]], first)
        last = np.where(struck, [elapsed + latest, logs[latest, lanes]], last)
        log_total, elapsed = logs[-1], elapsed + len(marked)
    years, change = last - first
    if not (years > 0).all():
        raise InputError(f"{run.years} years hold no whole cycle of disturbance: raise counts.projection.years")
    return np.where(np.isfinite(log_total), change / years, -np.inf)
