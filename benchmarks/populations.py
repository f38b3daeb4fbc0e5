"""SIMULATED censuses of four life histories with known growth. The individuals are simulated without the library."""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from vitalaxes.planning.catalogue import StudyFile
from vitalaxes.population.environment import Environment
from vitalaxes.population.growth import stochastic_growth
from vitalaxes.population.model import Population
from vitalaxes.population.projection import Run
from vitalaxes.spec.base import merged
from vitalaxes.spec.study import Study

VARYING = ("survival", "growth", "flowers", "establishment")
FIRST_NUMBER, SETTLING_YEARS = 200, 60
MODEL: dict[str, Any] = {
    "format_version": 1,
    "name": "simulated",
    "rates": {
        "survival": {"family": "bernoulli", "terms": ["size"]},
        "growth": {"family": "gaussian", "terms": ["size"]},
        "flowers": {"family": "poisson", "terms": ["size"]},
        "establishment": {"family": "poisson"},
        "recruit_size": {"family": "gaussian"},
    },
    "life_cycle": {
        "states": {"plant": "continuous"},
        "transitions": [
            {"from": "plant", "to": "plant", "rate": "survival", "size": "growth"},
            {
                "from": "plant",
                "to": "plant",
                "rate": "flowers * establishment",
                "size": "recruit_size",
                "offspring": True,
            },
        ],
    },
}
RESPONSES = {
    "survival": {"response": "survived"},
    "growth": {"response": "next_size"},
    "flowers": {"response": "flowers"},
    "establishment": {"response": "recruit", "trials": "flowers", "table": "cohorts"},
    "recruit_size": {"response": "next_size", "where": "recruit == 1", "year_effect": False},
}


@dataclass(frozen=True)
class LifeHistory:
    survival: tuple[float, float]  # intercept and slope
    growth: tuple[float, float, float]  # and SD
    flowers: tuple[float, float]
    establishment: float
    recruit_size: tuple[float, float]  # mean and SD
    year_sds: tuple[float, float, float, float]  # in all, for each of VARYING
    shared: float  # the share of each variance that one axis explains

    def given(self) -> dict[str, float]:
        values = {"establishment.intercept": self.establishment}
        for rate in ("survival", "growth", "flowers"):
            values |= dict(zip((f"{rate}.intercept", f"{rate}.size", f"{rate}.sd"), getattr(self, rate), strict=False))
        values |= dict(zip(("recruit_size.intercept", "recruit_size.sd"), self.recruit_size, strict=True))
        for rate, sd in zip(VARYING, self.year_sds, strict=True):
            values |= {
                f"{rate}.loading.quality": sd * self.shared**0.5,
                f"{rate}.year_sd": sd * (1 - self.shared) ** 0.5,
            }
        return values


LIFE_HISTORIES = {
    "herb": LifeHistory((-0.9, 1.0), (0.85, 0.7, 0.25), (-2.2, 1.1), -1.95, (1.4, 0.3), (0.6, 0.08, 0.25, 0.35), 0.6),
    "short-lived": LifeHistory((-1.5, 0.8), (1.2, 0.5, 0.4), (-1, 1.0), -1.8, (1.3, 0.4), (0.9, 0.15, 0.4, 0.7), 0.3),
    "shrub": LifeHistory((0.0, 0.9), (0.45, 0.89, 0.2), (-3, 1.1), -3.9, (1.8, 0.4), (0.4, 0.04, 0.5, 1.2), 0.0),
    "steady": LifeHistory((-0.3, 0.9), (0.6, 0.8, 0.2), (-2, 0.9), -2.15, (1.6, 0.3), (0.2, 0.02, 0.1, 0.2), 0.5),
}


@cache
def true_growth(history: LifeHistory) -> float:
    """Log stochastic growth, on a mesh far wider than any plant gets."""
    changes = {"given": history.given(), "year_effects": {"axes": {"quality": {"rates": list(VARYING)}}}}
    population = Population.build(
        StudyFile.model_validate(merged(MODEL, changes | {"life_cycle": {"mesh": {"limits": [-2, 8]}}}))
    )
    population = replace(population, mesh=replace(population.mesh, points=120))
    return float(stochastic_growth(population, Environment(), Run(1, 512, 1000, 100)).by_draw[0])


def census(history: LifeHistory, years: int, rng: np.random.Generator) -> pd.DataFrame:
    """A row for each plant at each of `years` + 1 censuses, and one for each death."""
    size, rows = rng.normal(*history.recruit_size, FIRST_NUMBER), []
    tag, tags_used = np.arange(FIRST_NUMBER), FIRST_NUMBER
    for year in range(-SETTLING_YEARS, years + 1):
        if year <= 0:
            size, tag = rng.choice(size, FIRST_NUMBER), np.arange(FIRST_NUMBER)
        noise = history.shared**0.5 * rng.normal() + (1 - history.shared) ** 0.5 * rng.normal(size=4)
        effect = dict(zip(VARYING, noise * history.year_sds, strict=True))
        flowers = rng.poisson(np.exp(history.flowers[0] + history.flowers[1] * size + effect["flowers"]))
        lives = rng.random(len(size)) < expit(history.survival[0] + history.survival[1] * size + effect["survival"])
        if year >= 0:
            living = {"year": 2000 + year, "tag": tag, "status": "alive", "size": size, "flowers": flowers}
            rows += [pd.DataFrame(living), pd.DataFrame({"year": 2001 + year, "tag": tag[~lives], "status": "dead"})]
        grown = rng.normal(history.growth[0] + history.growth[1] * size + effect["growth"], history.growth[2])
        recruits = rng.poisson(flowers.sum() * np.exp(history.establishment + effect["establishment"]))
        size = np.append(grown[lives], rng.normal(*history.recruit_size, recruits))
        tag, tags_used = np.append(tag[lives], tags_used + np.arange(recruits)), tags_used + recruits
    return pd.concat(rows[:-1])


def study_of(file: Path, changes: dict[str, Any]) -> Study:
    """The true model, with every rate to be fitted to the census in `file`."""
    plants = {"file": str(file), "layout": "yearly", "id": "tag", "alive": "status", "follow": "size"}
    cohorts = {"from": "plants", "where": "next_census == 1", "sum_by_year": ["recruit", "flowers"]}
    data = {"simulated": True, "tables": {"plants": plants, "cohorts": cohorts}}
    return StudyFile.model_validate(
        merged(merged(MODEL, {"data": data, "rates": RESPONSES, "analyses": {"growth": {}}}), changes)
    )
