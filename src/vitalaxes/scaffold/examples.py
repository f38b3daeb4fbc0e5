"""SIMULATED records for the templates, from the values in resources/templates/examples.yaml."""

from typing import Any

import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.locations import RESOURCES
from vitalaxes.published.hoopoe.records import standin as hoopoe_standin
from vitalaxes.rates.simulation import RateSimulator
from vitalaxes.seeds import generator
from vitalaxes.spec.base import read_yaml
from vitalaxes.spec.study import Study

FIRST_YEAR, YEARS = 2010, 12


def _perennial(rates: RateSimulator, recipe: dict[str, Any]) -> Tables:
    """A row for each plant and year, as on a field sheet."""
    size, rows = rates.rng.normal(*recipe["first_sizes"]), []
    tag = np.arange(len(size))
    for year in range(FIRST_YEAR, FIRST_YEAR + YEARS + 1):
        rates.new_year()
        stems = rates.draw("stems", size)
        height = np.exp(size).round(1)
        rows.append(pd.DataFrame({"year": year, "tag": tag, "status": "alive", "height": height, "stems": stems}))
        alive = rates.draw("survival", size) == 1
        rows.append(pd.DataFrame({"year": year + 1, "tag": tag[~alive], "status": "dead"}))
        recruits = rates.draw("recruit_size", np.zeros(int(rates.draw("establishment", np.zeros(1), stems.sum())[0])))
        new_tags = max(part["tag"].max() for part in rows if len(part)) + 1 + np.arange(len(recruits))
        size, tag = np.append(rates.draw("growth", size)[alive], recruits), np.append(tag[alive], new_tags)
    table = pd.concat(rows[:-1]).sort_values(["year", "tag"])
    return {"records": table.assign(plot=np.where(table["tag"] % 2, "north", "south"), tag=table["tag"] // 2 + 1)}


def _transitions(rates: RateSimulator, recipe: dict[str, Any]) -> list[pd.DataFrame]:
    """Each year, every rate of a fresh sample of individuals."""
    years = []
    for year in range(FIRST_YEAR, FIRST_YEAR + YEARS):
        rates.new_year()
        size = rates.rng.normal(*recipe["first_sizes"])
        responses = {key: rates.draw(key, size) for key in rates.model.rates}
        years.append(pd.DataFrame({"year": year, "size": size, **responses}))
    return years


def _monocarp(rates: RateSimulator, recipe: dict[str, Any]) -> Tables:
    drawn = pd.concat(_transitions(rates, recipe), ignore_index=True)
    flowered = drawn["flowering"] == 1
    survived = drawn["survival"].where(~flowered)
    plants = {"year": drawn["year"], "diameter": np.exp(drawn["size"]).round(1), "flowered": drawn["flowering"]}
    plants |= {"seeds": drawn["seeds"].where(flowered), "survived": survived}
    plants["next_diameter"] = np.exp(drawn["growth"]).round(1).where(survived == 1)
    seedlings = pd.DataFrame({"year": drawn["year"], "diameter": np.exp(drawn["recruit_size"]).round(1)})[::6]
    return {"records": pd.DataFrame(plants), "seedlings": seedlings}


def _animal(rates: RateSimulator, recipe: dict[str, Any]) -> Tables:
    drawn = pd.concat(_transitions(rates, recipe), ignore_index=True)
    alive, bred = drawn["survival"] == 1, drawn["survival"] * drawn["breeding"] == 1
    females = {"year": drawn["year"], "mass": np.exp(drawn["size"]).round(1), "survived": drawn["survival"]}
    females |= {"next_mass": np.exp(drawn["growth"]).round(1).where(alive), "bred": drawn["breeding"].where(alive)}
    return {"records": pd.DataFrame(females | {"young_mass": np.exp(drawn["young_size"]).round(1).where(bred)})}


def _stages(rates: RateSimulator, recipe: dict[str, Any]) -> Tables:
    """A row for each plant and year. In the recipe, size is the position of the stage."""
    names, stage, rows = np.array(recipe["stages"]), rates.rng.integers(1, 5, recipe["plants"]).astype(float), []
    tag, tags_used = np.arange(len(stage)), len(stage)
    for year in range(FIRST_YEAR, FIRST_YEAR + YEARS + 1):
        rates.new_year()
        fruits = rates.draw("fruits", stage) * (stage == len(names))
        rows.append(
            pd.DataFrame({"year": year, "tag": tag + 1, "stage": names[stage.astype(int) - 1], "fruits": fruits})
        )
        alive = rates.draw("survival", stage) == 1
        rows.append(pd.DataFrame({"year": year + 1, "tag": tag[~alive] + 1, "stage": "dead"}))
        up = rates.draw("advance", stage) * (stage < len(names))
        stage = stage + up - (1 - up) * rates.draw("regress", stage) * (stage > 2)
        recruits = int(rates.draw("establishment", np.zeros(1), fruits.sum())[0])
        stage, tag = np.append(stage[alive], np.ones(recruits)), np.append(tag[alive], tags_used + np.arange(recruits))
        tags_used += recruits
    return {"records": pd.concat(rows[:-1]).sort_values(["year", "tag"])}


def _class_counts(rates: RateSimulator, recipe: dict[str, Any]) -> Tables:
    rows = []
    for year in range(FIRST_YEAR - YEARS, FIRST_YEAR + YEARS):
        rates.new_year()
        young, adults = rates.rng.poisson(recipe["marked"])
        grown_up = rates.draw("young_survival", np.zeros(1), young)[0]
        alive = rates.draw("adult_survival", np.zeros(1), adults)[0]
        rows.append([year, young, grown_up, adults, alive, rates.draw("breeding", np.zeros(1), alive)[0]])
    columns = ["year", "young", "young_survived", "adults", "adults_survived", "adults_bred"]
    return {"records": pd.DataFrame(rows, columns=columns)}


def example_records(template: str) -> Tables:
    rng = generator(1, "example", template)
    if template == "integrated":
        tables = hoopoe_standin(rng)
        return tables | {"counts": tables["counts"].drop(columns="immigrants")}
    recipe = read_yaml(RESOURCES / "templates" / "examples.yaml")[template]
    model = {key: recipe[key] for key in ("rates", "year_effects", "given")}
    study = Study.model_validate({"format_version": 1, "name": template, **model})
    simulators = {"perennial": _perennial, "monocarp": _monocarp, "animal": _animal, "class_counts": _class_counts}
    simulators["stages"] = _stages
    return simulators[template](RateSimulator(study, study.given, rng), recipe)
