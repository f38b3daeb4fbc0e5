"""Tidy records of two thistles: a row for each rosette and year, and one for each recruit of the next census."""

from pathlib import Path

import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.rates.simulation import RateSimulator
from vitalaxes.spec.study import Study
from vitalaxes.studies.recipes import read_recipe


def carlina_from_field(files: dict[str, Path]) -> Tables:
    """The three files cannot be joined plant by plant, so each gives rows of its own."""
    growth = pd.read_csv(files["CRLNAGRW.TXT"])
    survival = pd.read_csv(files["Carlina survive or died.txt"])
    flowering = pd.read_csv(files["Carlina survive or flower.FRE"])
    # Plants that flowered had survived, but the survival file leaves them out.
    everyone = pd.concat([survival, flowering[flowering["flow"] == 1].assign(die=0)])
    # No other rate was recorded in the growth file's year 18.
    growth = growth[growth["yeart"] <= everyone["yeart"].max()]
    recruits = everyone[everyone["age"] == 1]
    parts = [
        {"year": everyone["yeart"], "size": everyone["z"], "survived": 1 - everyone["die"], "recruit": 0},
        {"year": flowering["yeart"], "size": flowering["z"], "flowered": flowering["flow"], "recruit": 0},
        {"year": growth["yeart"], "size": growth["lst"], "next_size": growth["lst1"], "recruit": 0},
        # A recruit belongs to the year that led up to its first census.
        {"year": recruits["yeart"] - 1, "next_size": recruits["z"], "recruit": 1},
    ]
    rosettes = pd.concat(
        [pd.DataFrame({key: np.asarray(v) for key, v in part.items()}) for part in parts], ignore_index=True
    )
    # Nobody counted the recruits that followed the last census.
    rosettes["recruit"] = rosettes["recruit"].where(rosettes["year"] < everyone["yeart"].max())
    return {"rosettes": rosettes}


def carduus_standin(rng: np.random.Generator) -> Tables:
    return _standin("carduus", rng)


def carlina_standin(rng: np.random.Generator) -> Tables:
    return _standin("carlina", rng)


def _standin(species: str, rng: np.random.Generator) -> Tables:
    """Follow a stated total of rosettes, shared among cohorts in proportion to each year's recruitment."""
    recipe = read_recipe(species)
    study = Study.model_validate(recipe["study"])
    years = [RateSimulator(study, study.given, rng) for _ in range(recipe["years"] + 1)]
    for rates in years:
        rates.new_year()
    recruitment = np.array([rates.draw("recruits", np.zeros(1))[0] for rates in years])
    cohorts = rng.multinomial(recipe["rosettes"], recruitment / recruitment.sum())
    # The first cohort is the population at the first census.
    sizes, tables = years[0].draw("recruit_size", np.zeros(cohorts[0])), []
    for year, (rates, cohort) in enumerate(zip(years[1:], cohorts[1:], strict=True), start=recipe["first_year"]):
        survived = rates.draw("survival", sizes)
        flowered = np.where(survived == 1, rates.draw("flowering", sizes), np.nan)
        grown = np.where(flowered == 0, rates.draw("growth", sizes), np.nan)
        newcomers = rates.draw("recruit_size", np.zeros(cohort))
        fates = {"size": sizes, "survived": survived, "flowered": flowered, "next_size": grown}
        tables += [
            pd.DataFrame({"year": year, **fates, "recruit": 0}),
            pd.DataFrame({"year": year, "next_size": newcomers, "recruit": 1}),
        ]
        sizes = np.append(grown[flowered == 0], newcomers)
    return {"rosettes": pd.concat(tables, ignore_index=True)}
