"""Simulated thistles: a row for each rosette and year, and one for each recruit of the next census."""

import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.published.recipes import read_recipe
from vitalaxes.rates.simulation import RateSimulator
from vitalaxes.spec.study import Study


def standin(rng: np.random.Generator) -> Tables:
    return simulate_thistles("carduus", rng)


def simulate_thistles(species: str, rng: np.random.Generator) -> Tables:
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
