"""Models with published answers, and simulated records, shared by the tests."""

import os
import warnings
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit

from vitalaxes import api
from vitalaxes.planning.catalogue import StudyFile
from vitalaxes.population.model import Population
from vitalaxes.records.fitted.observations import gather
from vitalaxes.records.table import Records
from vitalaxes.spec.analyses import Projection
from vitalaxes.spec.base import merged, validated

# Another processor gives other chains from the same seed, so tests that sample must pass with any.
SEED = int(os.environ.get("VITALAXES_TEST_SEED", 1))
CASES = Path(__file__).parent / "cases" / "records"
RELEASED = Path(__file__).parent / "released"
QUICK = {
    "sampling": {"chains": 2, "warmup": 250, "draws": 400, "attempts": 1, "acceptance": 0.85},
    "projection": {"draws": 200, "years": 150, "burn_in": 50},
}
BY_SIZE = {"terms": ["size"]}


def linear(rate, intercept, slope=None, sd=None):
    values = {"intercept": intercept, "size": slope, "sd": sd}
    return {f"{rate}.{key}": value for key, value in values.items() if value is not None}


# Ellner, Childs and Rees (2016), chapter 2.
SHEEP = {
    "rates": {
        "survival": {"family": "bernoulli", **BY_SIZE},
        "growth": {"family": "gaussian", **BY_SIZE},
        "breeding": {"family": "bernoulli", **BY_SIZE},
        "recruitment": {"family": "bernoulli"},
        "lamb_size": {"family": "gaussian", **BY_SIZE},
    },
    "year_effects": {"structure": "independent"},
    "given": linear("survival", -9.65, 3.77)
    | linear("growth", 1.41, 0.557, 0.0799)
    | linear("breeding", -7.23, 2.60)
    | linear("recruitment", 1.93)
    | linear("lamb_size", 0.362, 0.709, 0.159),
    "life_cycle": {
        "states": {"ewe": "continuous"},
        "transitions": [
            {"from": "ewe", "to": "ewe", "rate": "survival", "size": "growth"},
            {
                "from": "ewe",
                "to": "ewe",
                "rate": "survival * breeding * 0.5 * recruitment",
                "size": "lamb_size",
                "offspring": True,
            },
        ],
        "mesh": {"limits": [1.6, 3.7], "points": 100, "correct_eviction": False},
    },
}
OENOTHERA = {
    "rates": {
        "survival": {"family": "bernoulli", **BY_SIZE},
        "flowering": {"family": "bernoulli", **BY_SIZE},
        "growth": {"family": "gaussian", **BY_SIZE},
        "seeds": {"family": "poisson", **BY_SIZE},
        "recruit_size": {"family": "gaussian"},
    },
    "year_effects": {"structure": "independent"},
    "given": linear("survival", -0.65, 0.75)
    | linear("flowering", -18, 6.9)
    | linear("growth", 0.96, 0.59, 0.67)
    | linear("seeds", 1, 2.2)
    | linear("recruit_size", -0.08, sd=0.76),
    "life_cycle": {
        "states": {"rosette": "continuous"},
        "constants": {"establishment": 0.007},
        "transitions": [
            {"from": "rosette", "to": "rosette", "rate": "(1 - flowering) * survival", "size": "growth"},
            {
                "from": "rosette",
                "to": "rosette",
                "rate": "flowering * seeds * establishment",
                "size": "recruit_size",
                "offspring": True,
            },
        ],
        "mesh": {"limits": [-2.65, 4.5], "points": 250, "correct_eviction": False},
    },
}
SHEEP_YEARS = {
    "given": {
        "survival.year_sd": 0.8,
        "growth.year_sd": 0.03,
        "breeding.year_sd": 0.4,
        "lamb_size.year_sd": 0.05,
        "correlation.survival.growth": 0.6,
    }
}
# An unstructured population, whose growth has closed forms.
ANNUAL = {
    "rates": {"offspring": {"family": "poisson"}},
    "year_effects": {"structure": "independent"},
    "given": {"offspring.intercept": 0.05, "offspring.year_sd": 0.5},
    "life_cycle": {
        "states": {"adult": "discrete"},
        "transitions": [{"from": "adult", "to": "adult", "rate": "offspring"}],
    },
}


def study(*layers):
    content = {"format_version": 1, "name": "example"}
    for layer in layers:
        content = merged(content, layer)
    return validated(StudyFile, content, "example.yaml")


def on_path(model, path):
    return replace(model, study=model.study.model_copy(update={"projection": Projection(path=path)}))


def population(*layers):
    return Population.build(study(*layers))


def mesh(**settings):
    return {"life_cycle": {"mesh": settings}}


def census_of(spec, rows):
    return gather(spec, {"plants": Records("plants.csv", rows)})


PERENNIAL = {
    "data": {"tables": {"plants": {"file": "plants.csv"}}},
    "rates": {
        "survival": {"family": "bernoulli", "response": "survived", **BY_SIZE},
        "growth": {"family": "gaussian", "response": "next_size", **BY_SIZE},
        "recruits": {"family": "poisson", "response": "recruits", **BY_SIZE},
        "recruit_size": {"family": "gaussian", "response": "recruit_size", "year_effect": False},
    },
    "year_effects": {"axes": {"quality": {"drivers": ["rain"]}}},
    "life_cycle": {
        "states": {"plant": "continuous"},
        "transitions": [
            {"from": "plant", "to": "plant", "rate": "survival", "size": "growth"},
            {"from": "plant", "to": "plant", "rate": "recruits", "size": "recruit_size", "offspring": True},
        ],
    },
}
PERENNIAL_TRUTH = (
    linear("survival", -1.0, 0.9)
    | linear("growth", 0.8, 0.65, 0.3)
    | linear("recruits", -2.8, 0.7)
    | linear("recruit_size", 1.0, sd=0.35)
    | {"survival.loading.quality": 0.6, "growth.loading.quality": 0.1, "recruits.loading.quality": -0.3}
    | {"survival.year_sd": 0.4, "growth.year_sd": 0.07, "recruits.year_sd": 0.25, "quality.rain": 0.8}
)


def perennial_records(years=25, plants=120, seed=1):
    """Simulated from PERENNIAL_TRUTH without the library. The true axis is in the column `quality`."""
    rng, truth = np.random.default_rng(seed), PERENNIAL_TRUTH
    year = np.repeat(np.arange(years), plants)
    rain, size = rng.normal(1, 1, years), rng.normal(2, 0.6, len(year))
    quality = truth["quality.rain"] * rain + rng.normal(size=years)

    def predictor(rate):
        effect = truth[f"{rate}.loading.quality"] * quality + rng.normal(0, truth[f"{rate}.year_sd"], years)
        return truth[f"{rate}.intercept"] + truth[f"{rate}.size"] * size + effect[year]

    survived = rng.binomial(1, expit(predictor("survival")))
    recruits = rng.poisson(np.exp(predictor("recruits")))
    return pd.DataFrame(
        {
            "year": 2000 + year,
            "rain": rain[year],
            "quality": quality[year],
            "size": size,
            "survived": survived,
            "next_size": np.where(survived, rng.normal(predictor("growth"), truth["growth.sd"]), np.nan),
            "recruits": recruits,
            "recruit_size": np.where(recruits, rng.normal(1.0, 0.35, len(year)), np.nan),
        }
    )


# Log growth is 0.5 - 0.1 x years since fire, and a fire kills all but exp(-0.8).
BURNED = {
    "rates": {"offspring": {"terms": ["since"]}},
    "given": {"offspring.intercept": 0.5, "offspring.since": -0.1, "offspring.year_sd": 0.0},
    "life_cycle": {
        "disturbance": {"name": "fire", "since": "since"},
        "transitions": [{"from": "adult", "to": "adult", "rate": "offspring * exp(-0.8 * fire)"}],
    },
}


def analyse(name, spec, *layers):
    counts = {"projection": {"point_trajectories": 64, "years": 1003, "burn_in": 7}}
    return api.project(study(*layers, {"analyses": {name: spec}}), analysis=name, counts=counts)


@contextmanager
def short_chains():
    """For a test that allows for their error, or looks at the alarms itself."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "NOT CONVERGED|ALARM")
        yield
