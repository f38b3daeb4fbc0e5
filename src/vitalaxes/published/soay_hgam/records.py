"""Individual Soay ewes, and the female lambs born to them. A row's year is the summer that starts its transition."""

from pathlib import Path

import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.io.r.tables import read_r_objects
from vitalaxes.published.recipes import read_recipe
from vitalaxes.rates.simulation import RateSimulator
from vitalaxes.spec.study import Study

LAST_YEAR = 2008  # the year after is incomplete


def from_field(files: dict[str, Path]) -> Tables:
    source = read_r_objects(files["Soay_data.rda"])
    raw, annual = source["demogData"].query("knowFate == 1"), source["annualData"]
    raw = raw.where(raw.notna())  # R's NA is a signalling NaN, at which arithmetic warns
    counts = pd.DataFrame({"year": annual["obsY"].astype(str).astype(int), "count": annual["NtF"].astype(float)})
    summer, spring = raw.query(f"ageY >= 0 and obsY <= {LAST_YEAR}"), raw.query("ageY == -1 and isRecMum == 0")
    bred = summer["isReprop1"].where(summer["isSurv"] == 1)
    ewes = {"year": summer["obsY"], "age": summer["ageY"], "size": np.exp(summer["capWgt"])}
    ewes |= {"survived": summer["isSurv"], "next_size": np.exp(summer["capWgtp1"])}
    ewes |= {"bred": bred, "lambs": (1 + summer["isTwnp1"]).where(bred == 1)}
    # A lamb's row carries its mother's age and size.
    lambs = {"year": spring["obsY"] - 1, "age": spring["ageMum"] - 1, "size": np.exp(spring["capWgtMum"])}
    lambs |= {"survived": spring["isSurv"], "next_size": np.exp(spring["capWgtp1"])}
    return {"ewes": pd.DataFrame(ewes), "lambs": pd.DataFrame(lambs), "counts": counts}


def standin(rng: np.random.Generator) -> Tables:
    recipe = read_recipe("soay_hgam")
    study = Study.model_validate(recipe["study"])
    rates, ewes, lambs = RateSimulator(study, study.given, rng), [], []
    age = np.repeat([0, 2], [group["number"] for group in recipe["groups"]])
    for year in range(recipe["years"][0], recipe["years"][1] + 1):
        rates.new_year()
        size = np.concatenate([rng.normal(group["mean"], group["sd"], group["number"]) for group in recipe["groups"]])
        drawn = pd.DataFrame({key: rates.draw(key, size) for key in study.rates})
        rows = pd.DataFrame({"year": year, "age": age, "size": np.exp(size)})
        alive, bred = drawn["survival"] == 1, drawn["survival"] * drawn["breeding"] == 1
        fates = rows.assign(survived=drawn["survival"], next_size=np.exp(drawn["growth"]).where(alive))
        ewes.append(fates.assign(bred=drawn["breeding"].where(alive), lambs=(1 + drawn["twinning"]).where(bred)))
        grown = np.exp(drawn["lamb_size"]).where(drawn["recruitment"] == 1)
        lambs.append(rows.assign(survived=drawn["recruitment"], next_size=grown)[bred])
    uncounted = pd.DataFrame({"year": pd.concat(ewes)["year"].unique(), "count": np.nan})  # each year starts afresh
    return {"ewes": pd.concat(ewes), "lambs": pd.concat(lambs), "counts": uncounted}
