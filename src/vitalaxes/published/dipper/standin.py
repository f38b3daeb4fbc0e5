"""Birds simulated one by one from a recipe."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from vitalaxes.aliases import Tables
from vitalaxes.published.recipes import read_recipe


def standin(rng: np.random.Generator) -> Tables:
    return simulate(read_recipe("dipper"), rng)


def _rate(part: dict[str, Any], number: int, climate: float, rng: np.random.Generator) -> np.ndarray:
    """On the link scale, for each age."""
    crowding = number * np.exp(-np.array(part.get("ricker", 0)) * climate)
    driven = part.get("climate", 0) * climate + np.array(part.get("density", 0)) * crowding
    shared, own = rng.normal(0, part["shared_sd"]), rng.normal(0, part["own_sd"], len(part["intercept"]))
    return part["intercept"] + driven + shared + own


def _climate(recipe: dict[str, Any], rng: np.random.Generator) -> Tables:
    """Temperature, on a scale of its own in the ensemble, and two rivals that only resemble it."""
    first, last = recipe["reference"]
    years = np.arange(first, recipe["forecast_to"] + 1)
    warming = recipe["warming"] * np.maximum(years - recipe["warming_from"], 0)

    def member() -> pd.DataFrame:
        temperature = warming + rng.standard_normal(len(years))
        rivals = {key: 0.75 * temperature + 0.66 * rng.standard_normal(len(years)) for key in ("precipitation", "nao")}
        return pd.DataFrame({"year": years, "temperature": temperature, **rivals}).set_index("year")

    members = [(3 + 1.5 * member()).assign(member=number + 1) for number in range(recipe["members"])]
    return {"winters": member().loc[:last].reset_index(), "ensemble": pd.concat(members).reset_index()}


def simulate(recipe: dict[str, Any], rng: np.random.Generator) -> Tables:
    """Without the projection engine, so that it can check it. Any fledglings are survival's first age."""
    years = np.arange(recipe["years"][0], recipe["years"][1] + 1)
    tables = _climate(recipe["winters"], rng) if "winters" in recipe else {}
    climate = pd.Series(0.0, years)
    if tables:
        temperature = tables["winters"].set_index("year")["temperature"]
        climate = (temperature - temperature.mean()) / temperature.std()
    ages, arriving = len(recipe["productivity"]["intercept"]), recipe["immigration"]
    fledglings = len(recipe["survival"]["intercept"]) > ages
    age = rng.geometric(0.5, recipe["females"])
    bird, born, immigrants = np.arange(len(age)), len(age), np.nan
    counts, nests, sightings = [], [], []
    for year in years:
        count, arrivals = rng.poisson(len(age)), rng.poisson(immigrants) if immigrants >= 0 else np.nan
        counts.append({"year": year, "count": count, "immigrants": arrivals})
        seen, stage = rng.random(len(age)) < recipe["recapture"], np.minimum(age, ages)
        young = rng.poisson(np.exp(_rate(recipe["productivity"], len(age), climate[year], rng))[stage - 1])
        nests += [
            {"year": year, "age": a, "mothers": np.sum(seen & (stage == a)), "young": young[seen & (stage == a)].sum()}
            for a in range(1, ages + 1)
        ]
        daughters = born + np.arange(rng.binomial(young.sum(), 0.5) if fledglings else young.sum())
        sightings.append(pd.DataFrame({"bird": bird[seen], "year": year, "age": age[seen]}))
        if fledglings:
            sightings.append(pd.DataFrame({"bird": daughters, "year": year, "age": 0}))
        by_age = expit(_rate(recipe["survival"], len(age), climate[year], rng))
        survival = by_age if fledglings else np.append(1.0, by_age)
        alive = rng.random(len(age) + len(daughters)) < survival[np.append(stage, 0 * daughters)]
        bird, age = np.append(bird, daughters)[alive], np.append(age, 0 * daughters)[alive] + 1
        born += len(daughters)
        driven = arriving["intercept"] + arriving.get("climate", 0) * climate[year]
        share = expit(driven + arriving.get("residents", 0) * len(age))
        immigrants = rng.poisson(max(arriving["scale"] * share + rng.normal(0, arriving["year_sd"]), 0))
        bird, age = np.append(bird, born + np.arange(immigrants)), np.append(age, np.ones(immigrants, dtype=int))
        born += immigrants
    seen_birds = pd.concat(sightings)
    histories = pd.crosstab(seen_birds["bird"], seen_birds["year"]).reindex(columns=years, fill_value=0).add_prefix("y")
    histories = histories.assign(age=seen_birds.groupby("bird")["age"].min())
    return tables | {"counts": pd.DataFrame(counts), "nests": pd.DataFrame(nests), "histories": histories}
