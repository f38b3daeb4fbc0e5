"""SIMULATED censuses whose true risk is known, from plants that are run on with their true rates.

Nothing here uses the library, so that it is an independent answer.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import expit
from scipy.stats import norm

KINDS = ("steady", "declining", "regulated", "fed from outside", "drifting")
LIVES = {"short-lived": 0.3, "long-lived": 1.9}  # log odds of survival at the middle size
DESIGNS = list(product((True, False), LIVES, KINDS))
FIRST_YEAR, CENSUSES, HORIZON, THRESHOLD = 2010, 12, 50, 20
TRUE_RUNS, OUT_OF_DANGER = 200, 2500
MESH = np.linspace(0, 4.5, 80)


@dataclass(frozen=True)
class Plants:
    """Size is log height. Recruits are `establishment` x flowers / (1 + flowers / `room`), plus any from outside."""

    survival: float
    year_sds: np.ndarray  # of survival, growth, flowers and establishment; half of each variance is shared
    establishment: float = 0.0
    room: float = np.inf
    from_outside: float = 0.0

    def chance_to_survive(self, size: np.ndarray, effect: ArrayLike = 0.0) -> np.ndarray:
        return expit(self.survival + 0.8 * (size - 2.1) + effect)

    @staticmethod
    def flowers(size: np.ndarray, effect: ArrayLike = 0.0) -> np.ndarray:
        return np.exp(-1.5 + size + effect)

    def mean_year(self) -> tuple[float, np.ndarray]:
        """Log growth and the stable sizes with no limit to recruits."""
        grown, born = norm.pdf(MESH[:, None], 0.72 + 0.7 * MESH, 0.3), norm.pdf(MESH, 1.4, 0.3)
        kernel = grown / grown.sum(axis=0) * self.chance_to_survive(MESH)
        kernel += np.outer(born / born.sum(), self.establishment * self.flowers(MESH))
        values, vectors = np.linalg.eig(kernel)
        stable = np.abs(vectors[:, values.real.argmax()])
        return float(np.log(values.real.max())), stable / stable.sum()

    def growing_by(self, log_growth: float, through: str = "establishment") -> "Plants":
        def gap(value: float) -> float:
            return replace(self, **{through: value}).mean_year()[0] - log_growth

        return replace(self, **{through: brentq(gap, *((0, 5) if through == "establishment" else (-4, 6)))})

    def step(self, size: np.ndarray, run: np.ndarray, runs: int, rng: np.random.Generator) -> tuple[np.ndarray, ...]:
        """One year of several populations at once. Returns flowers, fates, next sizes, and each run's recruits."""
        effects = self.year_sds[:, None] * (rng.normal(size=runs) + rng.normal(size=(4, runs))) / np.sqrt(2)
        effects[2:] -= self.year_sds[2:, None] ** 2 / 2
        flowers = rng.poisson(self.flowers(size, effects[2, run]))
        alive = rng.random(len(size)) < self.chance_to_survive(size, effects[0, run])
        grown = rng.normal(0.72 + 0.7 * size + effects[1, run], 0.3)
        crop = np.bincount(run, flowers, runs)
        expected = self.establishment * crop / (1 + crop / self.room) + self.from_outside
        return flowers, alive, grown, rng.poisson(expected * np.exp(effects[3]))


def true_risk(plants: Plants, size: np.ndarray, rng: np.random.Generator) -> float:
    run, size = np.repeat(np.arange(TRUE_RUNS), len(size)), np.tile(size, TRUE_RUNS)
    lost, going = np.zeros((2, TRUE_RUNS), dtype=bool)
    going[:] = True
    for _ in range(HORIZON + 1):
        numbers = np.bincount(run, minlength=TRUE_RUNS)
        lost |= going & (numbers < THRESHOLD)
        going &= ~lost & (numbers < OUT_OF_DANGER)
        size, run = size[going[run]], run[going[run]]
        _, alive, grown, recruits = plants.step(size, run, TRUE_RUNS, rng)
        size = np.append(grown[alive], rng.normal(1.4, 0.3, recruits.sum()))
        run = np.append(run[alive], np.repeat(np.arange(TRUE_RUNS), recruits))
    return float(lost.mean())


def _each_year(kind: str, life: str, rng: np.random.Generator) -> tuple[list[Plants], np.ndarray]:
    """The true rates of each year of the study, the last of which then go on; and the first sizes."""
    plants = Plants(LIVES[life], rng.uniform([0.1, 0.02, 0.1, 0.1], [0.4, 0.06, 0.4, 0.4]))
    number, years = rng.integers(150, 350), None
    growth = {"steady": rng.uniform(-0.01, 0.04), "declining": rng.uniform(-0.09, -0.05)}
    plants = plants.growing_by(growth.get(kind, 0.0))
    if kind == "drifting":  # survival changes steadily, or all at once in mid-study; one time in four for the better
        before, after = np.array([rng.uniform(0.02, 0.08), rng.uniform(-0.1, -0.05)])[:: rng.choice([1, 1, 1, -1])]
        plants = plants.growing_by(max(before, after))
        first, last = (plants.growing_by(own, "survival").survival for own in (before, after))
        steps = np.arange(CENSUSES)
        share = steps / (CENSUSES - 1) if rng.random() < 0.5 else steps >= rng.integers(4, 8)
        years = [replace(plants, survival=first + (last - first) * own) for own in share]
    stable = (years[0] if years else plants).mean_year()[1]
    crop = number * stable @ plants.flowers(MESH)
    if kind == "regulated":
        compensation = rng.uniform(0.6, 0.95)  # at the equilibrium
        room = crop * (1 - compensation) / compensation
        plants = replace(plants, establishment=plants.establishment / (1 - compensation), room=room)
    if kind == "fed from outside":
        plants = replace(plants, establishment=0.0, from_outside=plants.establishment * crop)
    if kind in ("regulated", "fed from outside"):
        number = round(number * 2 ** rng.uniform(-1, 1))  # from half to twice the equilibrium
    return years or [plants] * CENSUSES, rng.choice(MESH, number, p=stable) + rng.normal(0, 0.02, number)


def census(index: int) -> tuple[pd.DataFrame, dict[str, object]]:
    """The field sheet of one population, and what is true of it. Half of the sheets have no column of flowers."""
    with_flowers, life, kind = DESIGNS[index % len(DESIGNS)]
    rng = np.random.default_rng([32, index])
    years, size = _each_year(kind, life, rng)
    tag, tags_used, rows = np.arange(len(size)), len(size), []
    for year, plants in enumerate(years, FIRST_YEAR):
        flowers, alive, grown, (recruits,) = plants.step(size, np.zeros(len(size), dtype=int), 1, rng)
        living = {"year": year, "tag": tag, "status": "alive", "height": np.exp(size).round(1), "flowers": flowers}
        rows += [pd.DataFrame(living), pd.DataFrame({"year": year + 1, "tag": tag[~alive], "status": "dead"})]
        last_sizes, size = size, np.append(grown[alive], rng.normal(1.4, 0.3, recruits))
        tag, tags_used = np.append(tag[alive], tags_used + np.arange(recruits)), tags_used + recruits
    sheet = pd.concat(rows[:-1]).drop(columns=[] if with_flowers else "flowers")
    truth = {"kind": kind, "life": life, "flowers": with_flowers, "last_count": len(last_sizes)}
    return sheet, truth | {"true_risk": true_risk(years[-1], last_sizes, rng)}
