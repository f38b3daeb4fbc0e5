"""Tidy tables of Eryngium cuneifolium, from the field records or from a simulated stand-in.

Field data: Archbold Biological Station (Menges and Quintana-Ascencio 2004), as published with
Hindle et al. (2023). A row looks backward: `previous_size` led to `survived` and `size`.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.io.r.tables import read_r_objects
from vitalaxes.published.recipes import read_recipe
from vitalaxes.rates.simulation import RateSimulator
from vitalaxes.spec.study import Study

COLUMNS = {"bald": "site", "obsY": "year", "tsf": "time_since_fire", "Sizem1": "previous_size", "Survival": "survived"}
COLUMNS |= {"Size": "size", "Seedling": "seedling", "Flower": "flowered", "Fecundity": "stems", "Heads": "heads"}


def from_field(files: dict[str, Path]) -> Tables:
    raw = read_r_objects(files["DemographicData.rda"])["allsites"]
    # The file holds the square root of the rosette's diameter. One diameter is 0, which has no log.
    log_diameter = 2 * np.log(raw[["Sizem1", "Size"]].where(raw[["Sizem1", "Size"]] > 0))
    raw = raw.assign(**log_diameter).astype({"bald": int, "obsY": int})
    plants = raw[list(COLUMNS)].rename(columns=COLUMNS)
    names = {"Pop": "site", "Year": "year", "TSF": "time_since_fire", "N": "seedlings", "Surv": "survivors"}
    seedlings = pd.read_csv(files["SeedlingSurvival.csv"]).rename(columns=names)
    return _with_censuses(plants, seedlings)


def _with_censuses(plants: pd.DataFrame, seedlings: pd.DataFrame) -> Tables:
    return {"plants": plants, "censuses": censuses_of(plants), "seedlings": seedlings}


def censuses_of(plants: pd.DataFrame) -> pd.DataFrame:
    alive = (plants["survived"] == 1) | (plants["survived"].isna() & plants["seedling"].notna())
    by_census = plants.assign(alive=alive).groupby(["site", "year"], as_index=False)
    censuses = by_census.agg(
        time_since_fire=("time_since_fire", "min"),
        longest=("time_since_fire", "max"),
        rosettes=("alive", "sum"),
        recruits=("seedling", "sum"),
        mean_size=("size", "mean"),
    )
    # Where only some patches burned, the site has no one time since fire.
    burned_whole = censuses["time_since_fire"] == censuses.pop("longest")
    censuses["time_since_fire"] = censuses["time_since_fire"].where(burned_whole)
    return censuses


def standin(rng: np.random.Generator) -> Tables:
    """Simulate the same tables, plant by plant, from standin.yaml."""
    recipe = read_recipe("eryngium")
    study = Study.model_validate(recipe["study"])
    rates = RateSimulator(study, study.given, rng)
    plants, seedlings = [], []
    for site, fire_year in recipe["last_fire"].items():
        sizes = rng.normal(size=recipe["first_plants"], **recipe["first_sizes"])
        for year in range(recipe["years"][0], recipe["years"][1] + 1):
            labels = {"site": site, "year": year, "time_since_fire": year - fire_year}
            rates.new_year({"time_since_fire": year - fire_year})
            survived = rates.draw("survival", sizes)
            grown = np.where(survived == 1, rates.draw("growth", sizes), np.nan)
            recruits = rates.draw("recruit_size", np.zeros(int(rates.draw("recruits", np.zeros(1))[0])))
            old = pd.DataFrame({"previous_size": sizes, "survived": survived, "size": grown, "seedling": grown * 0})
            rows = pd.concat([old, pd.DataFrame({"size": recruits, "seedling": 1.0})], ignore_index=True)
            living = rows["size"].notna()
            sizes = rows.loc[living, "size"].to_numpy()
            stems = rates.draw("flowering", sizes) * rates.draw("stems", sizes)
            heads = np.where(stems > 0, stems + rng.poisson(recipe["heads_per_stem"] * stems), 0)
            rows.loc[living, ["flowered", "stems", "heads"]] = np.column_stack([stems > 0, stems, heads])
            plants.append(rows.assign(**labels))
            if year in recipe["seedling_years"]:
                marked = recipe["seedlings_marked"]
                survivors = rates.draw("seedling_survival", np.zeros(marked)).sum()
                seedlings.append(labels | {"seedlings": marked, "survivors": survivors})
    return _with_censuses(pd.concat(plants, ignore_index=True), pd.DataFrame(seedlings))
