"""The Eryngium records with their weather. A weather year runs from one census, in early November, to the next."""

from pathlib import Path

import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.io.r.tables import read_r_objects
from vitalaxes.published.eryngium import records as eryngium
from vitalaxes.published.recipes import read_recipe

DRIVERS = ["min_temperature", "max_temperature", "drought", "precipitation"]
SOURCES = {
    "weather": ("ObservedClimate.rda", "formclim", ["mintemp", "maxtemp", "drought", "precip"]),
    "past": ("PredictedClimate_Present.rda", "pclim", ["mintds", "maxtds", "dr", "precds"]),
    "future": ("PredictedClimate_Future.rda", "futclim", ["mintds", "maxtds", "dr", "precds"]),
}


def from_field(files: dict[str, Path]) -> Tables:
    raw = read_r_objects(files["DemographicData.rda"])["allsites"]
    plants = eryngium.from_field(files)["plants"].assign(previous_size=raw["Sizem1"], size=raw["Size"])
    weather = {}
    for key, (file, name, columns) in SOURCES.items():
        table = read_r_objects(files[file])[name][["EryYear", "EryFort", *columns]]
        weather[key] = table.astype(float).set_axis(["year", "fortnight", *DRIVERS], axis=1)
    return _tables(plants, weather, np.asarray(read_r_objects(files["PrecipData.rda"])["precipdata"]["pcovar"]))


def _tables(plants: pd.DataFrame, weather: Tables, stornoway: np.ndarray) -> Tables:
    """Each driver also comes as its departure from the observed mean of its fortnight."""
    means = weather["weather"].groupby("fortnight")[DRIVERS].mean()

    def with_anomalies(table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(**{f"{key}_anomaly": table[key] - table["fortnight"].map(means[key]) for key in DRIVERS})

    year, lag = np.indices(stornoway.shape).reshape(2, -1)
    return {
        "plants": plants,
        "censuses": eryngium.censuses_of(plants),
        "weather": with_anomalies(weather["weather"]),
        "climate_model": with_anomalies(pd.concat([weather["past"], weather["future"]], ignore_index=True)),
        "stornoway": pd.DataFrame({"year": year, "fortnight": lag + 1, "precipitation": stornoway.ravel()}),
    }


def standin(rng: np.random.Generator) -> Tables:
    """The plants of the chapter 2 stand-in, beside simulated weather that has no effect on them."""
    recipe = read_recipe("eryngium")["weather"]
    plants = eryngium.standin(rng)["plants"]
    plants[["previous_size", "size"]] = np.exp(plants[["previous_size", "size"]] / 2)

    def simulated(first: int, last: int) -> pd.DataFrame:
        year, step = np.indices((last - first + 1, 26)).reshape(2, -1)
        table = pd.DataFrame({"year": first + year, "fortnight": step + 1})
        for key, driver in recipe["drivers"].items():
            mean = driver["mean"] + driver["swing"] * np.cos(2 * np.pi * (step - driver["peak"]) / 26)
            table[key] = np.maximum(rng.normal(mean + driver["trend"] * (first + year - 2000), driver["sd"]), 0)
        return table

    weather = {key: simulated(*years) for key, years in recipe["years"].items()}
    return _tables(plants, weather, rng.gamma(**recipe["stornoway"]))
