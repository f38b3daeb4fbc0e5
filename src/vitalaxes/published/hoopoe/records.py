"""The hoopoe's field records, and their stand-in."""

from pathlib import Path

import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.io.r.tables import read_r_objects
from vitalaxes.published.dipper.standin import simulate
from vitalaxes.published.recipes import read_recipe

HOOPOE_FIRST_YEAR = 2002


def from_field(files: dict[str, Path]) -> Tables:
    raw = read_r_objects(files["hoopoe.rda"])["hoopoe"]
    years, nests = HOOPOE_FIRST_YEAR + np.arange(len(raw["count"])), raw["reproAgg"]
    histories = pd.DataFrame(np.asarray(raw["ch"]), columns=[f"y{year}" for year in years])
    return {
        "counts": pd.DataFrame({"year": years, "count": raw["count"]}),
        # The source has 1 for a nestling, and 2 for a bird first caught as a breeder.
        "histories": histories.assign(age=np.asarray(raw["age"]) - 1),
        "nests": pd.concat(
            pd.DataFrame({"year": years, "age": age, "mothers": nests[f"B{age}"], "young": nests[f"J{age}"]})
            for age in (1, 2)
        ),
    }


def standin(rng: np.random.Generator) -> Tables:
    return simulate(read_recipe("hoopoe"), rng)
