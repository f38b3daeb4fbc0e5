"""The kernel of each sampled life history, and the matrices that are cut from it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vitalaxes.aliases import Floats
from vitalaxes.matrices.life_history import LifeHistory, gini
from vitalaxes.matrices.spectrum import measure, quantile_classes, reduce
from vitalaxes.matrices.transients import AMPLIFICATION, ATTENUATION, Transients
from vitalaxes.population.model import Population
from vitalaxes.published.life_histories.sampler import PARAMETERS, side_by_side

AGES = 100


@dataclass(frozen=True)
class Kernel:
    """Immature and then mature sizes. `starts` are a cohort of grown plants, and one of newborns (figure 3.1)."""

    survival: Floats
    fecundity: Floats
    stable: Floats
    starts: Floats
    mature: NDArray[np.bool_]

    def reduced(self, cuts: Floats) -> "Kernel":
        """Size classes that hold these cumulative shares of the stable population, each immature or mature."""
        classes = 2 * np.tile(quantile_classes(self.stable.reshape(2, -1).sum(axis=0), cuts), 2) + self.mature
        member = np.unique(classes)[:, None] == classes
        parts = (reduce(part, classes, self.stable) for part in (self.survival, self.fecundity))
        return Kernel(next(parts), next(parts), member @ self.stable, member @ self.starts, np.unique(classes) % 2 == 1)

    def spreads_over_age(self) -> dict[str, float]:
        """Chapter 3's two metrics of spread, as Healy et al. (2019) define them.

        They are the Gini index of survivorship x fecundity, and the SD of the yearly drops in survivorship. The thesis
        does not say over which ages, so `AGES` is an inference.
        """
        cohorts = [self.fecundity @ self.stable]
        for _ in range(AGES):
            cohorts.append(self.survival @ cohorts[-1])
        alive = np.array(cohorts) / cohorts[0].sum()
        offspring = alive[:-1] @ self.fecundity.sum(axis=0)
        drops = -np.diff(alive.sum(axis=1))
        return {"reproduction_gini": gini(offspring), "mortality_sd": float(drops.std(ddof=1))}

    def measures(self, metrics: Sequence[str], *, transients: bool = False) -> dict[str, float]:
        history = LifeHistory(self.survival, self.fecundity, mature=self.mature)
        values = measure(history, ["growth", *metrics])
        for start, indices in zip(self.starts.T, (AMPLIFICATION, ATTENUATION) if transients else (), strict=False):
            values |= measure(Transients(history.spectrum, start[:, None]), indices)
        return {key: value for key, (value, _) in values.items()}


def kernels(population: Population, strategies: pd.DataFrame) -> Iterator[Kernel]:
    """The study file keeps newborns apart for a year. Here they join the immature and the mature, as in the thesis."""
    mesh, count = population.mesh, population.mesh.points
    grown, nothing = mesh.normal(np.array(1.0), 0.2), np.zeros(count)
    for first in range(0, len(strategies), 25):
        batch = strategies.iloc[first : first + 25]
        year = side_by_side(population, {key: batch[key].to_numpy() for key in PARAMETERS})
        survival, fecundity = (year.kernel(offspring=offspring)[:, count:] for offspring in (False, True))
        maturing = year.value(population.resolve("maturing"))
        for index, (log_growth, birth_sd) in enumerate(batch[["log_growth", "birth_size.sd"]].to_numpy()):
            split = np.concatenate([1 - maturing[:, index], maturing[:, index]])
            own, born = survival[count:, :, index].copy(), mesh.normal(np.array(0.0), birth_sd)
            stable = np.abs(np.linalg.solve(np.exp(log_growth) * np.eye(2 * count) - own, split * np.tile(born, 2)))
            starts = np.column_stack([np.append(nothing, grown), np.append(born, nothing)])
            offspring = split[:, None] * np.tile(fecundity[:count, :, index], (2, 1))
            yield Kernel(own, offspring, stable / stable.sum(), starts, np.arange(2 * count) >= count)


def even_cuts(classes: int) -> Floats:
    return np.arange(1, classes) / classes
