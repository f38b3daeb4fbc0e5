"""The four tables of Rolph's chapter 4."""

import numpy as np
import pandas as pd

from vitalaxes.analysis.steps import Products, Step
from vitalaxes.studies.soay_hgam import MODELS


def tables(step: Step) -> Products:
    choices = step.tables["smooth_choices"]
    group, rate = np.array([name.split("_", 1) for name in choices["rate"]]).T
    aic = choices.assign(group=group, rate=rate).pivot_table("score", ["group", "rate"], "model", sort=False).round(1)
    lives = step.tables["life_history"].query("kind == 'individuals'")
    growth = step.tables["growth"].assign(quantity="stochastic_growth", median=lambda rows: np.exp(rows["log_growth"]))
    measures = pd.concat([lives, growth]).pivot_table("median", "quantity", "variant", sort=False)[list(MODELS)]
    measures.loc["lifespan_sd"] = np.sqrt(measures.loc["lifespan_variance"])
    products = {f"table_4_{n}": aic.loc[key].reset_index() for n, key in enumerate(("all", "lamb", "ewe"), start=1)}
    return products | {"table_4_4": measures.rename(columns=MODELS).reset_index()}
