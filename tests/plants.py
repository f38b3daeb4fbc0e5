"""A SIMULATED yearly census of plants in plots, written without the library, and its study."""

import numpy as np
import pandas as pd
from examples import study
from scipy.special import expit

PLOT_EFFECTS = np.linspace(-0.7, 0.7, 6)
QUESTIONS = {
    "growth": {},
    "viability": {"numbers": [100], "years": 20},
    "sensitivity": {},
    "life_history": {},
    "axis_shift": {},
}


def census(years=8, plants=900, every=1, dormancy=0.0, ageing=0.0):
    """Survival differs by plot, and recruits are twice as many at an edge."""
    rng, rows = np.random.default_rng(3), []
    own = pd.DataFrame({"tag": np.arange(plants), "plot": np.arange(plants) % 6, "size": rng.normal(2, 0.5, plants)})
    own = own.assign(age=rng.integers(0, 6, plants), asleep=False)
    for year in range(2000, 2000 + every * years, every):
        status = np.where(own["asleep"], "dormant", "alive")
        rows.append(own.assign(year=year, status=status, size=own["size"].where(~own["asleep"])))
        chance = expit(-0.5 + 0.9 * own["size"] + PLOT_EFFECTS[own["plot"]] - ageing * own["age"] + rng.normal(0, 0.2))
        alive = rng.random(len(own)) < np.where(own["asleep"], 1, chance)
        rows.append(own[~alive].assign(year=year + every, status="dead", size=np.nan))
        parents = own[~own["asleep"]]
        born = np.repeat(parents["plot"].to_numpy(), rng.poisson(np.where(parents["plot"] % 2, 0.36, 0.18)))
        tags = pd.concat(rows)["tag"].max() + 1 + np.arange(len(born))
        young = pd.DataFrame(
            {"tag": tags, "plot": born, "size": rng.choice([0.8, 1.0, 1.9], len(born)), "age": 0, "asleep": False}
        )
        grown = rng.normal(np.where(own["asleep"], 1.5, 0.8 + 0.65 * own["size"]), np.exp(-0.5 - 0.3 * own["size"]))
        asleep = rng.random(len(own)) < np.where(own["asleep"], 0.3, dormancy)
        own = pd.concat([own.assign(size=grown, age=own["age"] + 1, asleep=asleep)[alive], young], ignore_index=True)
    table = pd.concat(rows[:-1]).drop(columns="asleep").rename(columns={"size": "log_height"})
    return table.assign(habitat=np.where(table["plot"] % 2, "edge", "forest"))


def plant_study(folder, rows, *layers, **table):
    rows.to_csv(folder / "plants.csv", index=False)
    plants = {"file": str(folder / "plants.csv"), "layout": "yearly", "id": "tag", "alive": "status"}
    plants |= {"columns": {"size": "log_height"}, "outcomes": {"parents": "size == size"}}
    plants |= {"unused": [name for name in ["habitat"] if name in rows], **table}
    rates = {
        "survival": {"family": "bernoulli", "response": "survived", "terms": ["size"]},
        "growth": {"family": "gaussian", "response": "next_size", "terms": ["size"], "log_sd": ["size"]},
        "births": {"family": "poisson", "response": "recruit", "trials": "parents", "table": "cohorts"},
        "recruit_size": {"family": "observed", "response": "next_size", "where": "recruit == 1", "year_effect": False},
    }
    transitions = [{"from": "plant", "to": "plant", "rate": "survival", "size": "growth"}]
    transitions += [{"from": "plant", "to": "plant", "rate": "births", "size": "recruit_size", "offspring": True}]
    tables = {"plants": plants, "cohorts": {"from": "plants", "sum_by_year": ["recruit", "parents"]}}
    cycle = {"states": {"plant": "continuous"}, "transitions": transitions}
    return study(
        {"data": {"tables": tables, "simulated": True}, "rates": rates, "life_cycle": cycle, "analyses": QUESTIONS},
        *layers,
    )
