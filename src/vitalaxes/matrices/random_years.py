"""Years drawn among some matrices, each of which is (to, from)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from vitalaxes.aliases import Floats, Integers
from vitalaxes.population.growth import LogGrowth
from vitalaxes.population.model import TINY
from vitalaxes.seeds import generator

TRAJECTORIES = 64


@dataclass(frozen=True)
class Years:
    """A year repeats the last with probability autocorrelation + (1 - autocorrelation) / k, among k matrices."""

    length: int
    seed: int
    autocorrelation: float = 0.0

    def chosen(self, count: int, trajectories: int) -> Iterator[Integers]:
        """Without end: which of `count` matrices each trajectory meets."""
        rng, stay = generator(self.seed, "matrices"), self.autocorrelation + (1 - self.autocorrelation) / count
        chosen = rng.integers(count, size=trajectories)
        while True:
            yield chosen
            if self.autocorrelation and count > 1:
                chosen = (chosen + (rng.random(trajectories) >= stay) * rng.integers(1, count, trajectories)) % count
            else:
                chosen = rng.integers(count, size=trajectories)


def applied(matrices: Floats, chosen: Integers, vectors: Floats) -> Floats:
    """Each trajectory's matrix times its row of `vectors`."""
    products = np.empty_like(vectors)
    for index in np.unique(chosen):
        products[chosen == index] = vectors[chosen == index] @ matrices[index].T
    return products


def _normalised(vectors: Floats) -> Floats:
    return vectors / np.maximum(vectors.sum(axis=1, keepdims=True), TINY)


def random_growth(matrices: Floats, years: Years) -> LogGrowth:
    """A tenth as many years again are a burn-in."""
    numbers, logs = np.ones((TRAJECTORIES, matrices.shape[1])), np.zeros(TRAJECTORIES)
    steps = range(-(years.length // 10) - 1, years.length)
    for year, chosen in zip(steps, years.chosen(len(matrices), TRAJECTORIES), strict=False):
        numbers = applied(matrices, chosen, numbers)
        with np.errstate(divide="ignore"):
            logs += np.log(numbers.sum(axis=1)) if year >= 0 else 0
        numbers = _normalised(numbers)
    return LogGrowth(logs[None] / years.length)


def sensitivities(matrices: Floats, years: Years, most_years: int = 1000) -> Floats:
    """Of log stochastic growth to each entry of each matrix (Tuljapurkar 1990)."""
    length = min(years.length, most_years)
    margin, stages = length // 10 + 1, matrices.shape[1]
    met = [
        chosen for _, chosen in zip(range(length + 2 * margin), years.chosen(len(matrices), TRAJECTORIES), strict=False)
    ]
    structures = [np.ones((TRAJECTORIES, stages))]
    for chosen in met[:-1]:
        structures.append(_normalised(applied(matrices, chosen, structures[-1])))
    value, slopes = np.ones((TRAJECTORIES, stages)), np.zeros_like(matrices)
    for year in reversed(range(margin, len(met))):
        earlier = applied(matrices.mT, met[year], value)
        weighted = value / np.maximum(np.sum(earlier * structures[year], axis=1, keepdims=True), TINY)
        for index in np.unique(met[year]) if year < margin + length else []:
            slopes[index] += weighted[met[year] == index].T @ structures[year][met[year] == index]
        value = _normalised(earlier)
    return slopes / (length * TRAJECTORIES)
