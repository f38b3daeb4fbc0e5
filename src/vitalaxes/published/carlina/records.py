"""Tidy records of Carlina: a row for each rosette and year, and one for each recruit of the next census."""

from pathlib import Path

import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.published.carduus.standin import simulate_thistles


def from_field(files: dict[str, Path]) -> Tables:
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
    frames = [pd.DataFrame({key: np.asarray(values) for key, values in part.items()}) for part in parts]
    rosettes = pd.concat(frames, ignore_index=True)
    # Nobody counted the recruits that followed the last census.
    rosettes["recruit"] = rosettes["recruit"].where(rosettes["year"] < everyone["yeart"].max())
    return {"rosettes": rosettes}


def standin(rng: np.random.Generator) -> Tables:
    return simulate_thistles("carlina", rng)
