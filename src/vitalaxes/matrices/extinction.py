"""The risk that a population of some starting numbers falls below a threshold."""

from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.errors import InputError
from vitalaxes.matrices.life_history import LARGEST_SURVIVAL
from vitalaxes.matrices.random_years import Years, applied
from vitalaxes.population.demographic import TOO_MANY_TO_DRAW, rounded_along
from vitalaxes.seeds import generator

RUNS, FEWEST_RUNS, MOST_WORK = 20_000, 1000, 1e8  # in runs x years x stages^2
EVENTUALLY, SETTLED = 200_000, 1e-13


@dataclass(frozen=True)
class Start:
    numbers: Floats
    years: int = 50
    threshold: float = 1.0
    ceiling: float | None = None


def _runs(start: Start, count: int = 2) -> int:
    return 1 if count == 1 else int(np.clip(MOST_WORK / (start.years * len(start.numbers) ** 2), FEWEST_RUNS, RUNS))


def _summary(by_year: Floats) -> dict[str, Any]:
    """From (year, run): the chance of having fallen."""
    risk, runs = by_year.mean(axis=1), by_year.shape[1]
    error = float(by_year[-1].std(ddof=1) / np.sqrt(runs)) if runs > 1 else 0.0
    half = np.flatnonzero(risk >= 0.5)
    times = {"median_years_to_extinction": int(half[0]) + 1 if len(half) else None, "risk_by_year": risk.tolist()}
    return {"extinction_risk": float(risk[-1]), "extinction_risk_se": error, **times}


def of_expected_numbers(matrices: Floats, start: Start, years: Years) -> dict[str, Any]:
    runs = _runs(start, len(matrices))
    numbers, below = np.tile(start.numbers, (runs, 1)), []
    for chosen in islice(years.chosen(len(matrices), runs), start.years):
        numbers = applied(matrices, chosen, numbers)
        numbers *= np.minimum((start.ceiling or 1e200) / np.maximum(numbers.sum(axis=1, keepdims=True), 1e-100), 1)
        below.append(numbers.sum(axis=1) < start.threshold)
    return _summary(np.logical_or.accumulate(below))


def _by_generating_function(survival: Floats, fecundity: Floats, start: Start, years: Years) -> dict[str, Any]:
    """The chance that a line has ended is q = (1 - U'(1 - q)) exp(-F'(1 - q)), a year earlier (Caswell 2001, chapter
    15). That is exact for each run of years, and a run is as likely backward as forward."""
    runs = _runs(start, len(survival))
    alive, gone = np.ones((runs, len(start.numbers))), []

    def earlier(chosen: Any) -> Floats:
        with np.errstate(divide="ignore"):
            logs = np.log1p(-np.minimum(applied(survival.mT, chosen, alive), 1)) - applied(fecundity.mT, chosen, alive)
        return -np.expm1(logs)

    for chosen in islice(years.chosen(len(survival), runs), start.years):
        alive = earlier(chosen)
        gone.append(np.prod((1 - alive) ** start.numbers, axis=1))
    result = _summary(np.array(gone))
    for _ in range(EVENTUALLY if runs == 1 else 0):
        alive, before = earlier(chosen), alive
        if np.abs(alive - before).max() < SETTLED:
            break
    return result | ({"eventual_risk": float(np.prod((1 - alive) ** start.numbers))} if runs == 1 else {})


def _by_simulation(survival: Floats, fecundity: Floats, start: Start, years: Years) -> dict[str, Any]:
    runs, rng, below = _runs(start), generator(years.seed, "fates"), []
    numbers, most = np.tile(start.numbers.astype(np.int64), (runs, 1)), int(start.ceiling or TOO_MANY_TO_DRAW)
    fates = np.pad(survival.mT * (1 - 1e-14), [(0, 0), (0, 0), (0, 1)])  # the last is death
    for chosen in islice(years.chosen(len(survival), runs), start.years):
        following = rng.poisson(np.minimum(applied(fecundity, chosen, numbers.astype(float)), TOO_MANY_TO_DRAW))
        for stage in np.flatnonzero(numbers.any(axis=0)):
            following += rng.multinomial(numbers[:, stage], fates[chosen, stage])[:, :-1]
        kept = following * np.minimum(most / np.maximum(following.sum(axis=1, keepdims=True), 1), 1)
        numbers = rounded_along(kept, rng.random((runs, 1)), axis=1).astype(np.int64)
        below.append(numbers.sum(axis=1) < start.threshold)
    return _summary(np.logical_or.accumulate(below))


def of_individuals(
    survival: Floats, fecundity: Floats, start: Start, years: Years, stages: list[str]
) -> dict[str, Any]:
    """Each survives into one stage or dies, and apart from that has Poisson numbers of offspring."""
    sums = survival.sum(axis=1, keepdims=True)
    if sums.max() > LARGEST_SURVIVAL:
        stage = stages[int(sums.max(axis=0).argmax())]
        raise InputError(f"--survival: it adds up to {sums.max():.4g} in stage {stage}; move offspring to --fecundity")
    if (start.numbers % 1).any() or start.numbers.max() > TOO_MANY_TO_DRAW:
        raise InputError("--start: with --survival, individuals are counted, so give whole numbers")
    exact = start.threshold <= 1 and start.ceiling is None
    return (_by_generating_function if exact else _by_simulation)(
        survival / np.maximum(sums, 1), fecundity, start, years
    )
