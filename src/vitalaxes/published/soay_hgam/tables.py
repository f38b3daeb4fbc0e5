"""The four tables of Rolph's chapter 4, and those behind its supplementary figures."""

import numpy as np
import pandas as pd

from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.population.environment import Environment
from vitalaxes.population.model import Population
from vitalaxes.published.soay_hgam import MODELS
from vitalaxes.questions.life_history.fitted_years import yearly_curves, yearly_growth
from vitalaxes.questions.life_history.keys import LifeHistory
from vitalaxes.questions.life_history.lives import lives_of
from vitalaxes.summaries import Stacks

AGES = (1, 2, 3, 8)


def tables(inputs: Inputs) -> Results:
    choices = inputs.tables["smooth_choices"]
    group, rate = np.array([name.split("_", 1) for name in choices["rate"]]).T
    aic = choices.assign(group=group, rate=rate).pivot_table("score", ["group", "rate"], "model", sort=False).round(1)
    lives = inputs.tables["life_history"].query("kind == 'individuals'")
    growth = inputs.tables["growth"].assign(quantity="stochastic_growth")
    growth["median"] = np.exp(growth["log_growth"])
    measures = pd.concat([lives, growth]).pivot_table("median", "quantity", "variant", sort=False)[list(MODELS)]
    measures.loc["lifespan_sd"] = np.sqrt(measures.loc["lifespan_variance"])
    results = {f"table_4_{n}": aic.loc[key].reset_index() for n, key in enumerate(("all", "lamb", "ewe"), start=1)}
    return results | {"table_4_4": measures.rename(columns=MODELS).reset_index()}


def supplement(inputs: Inputs) -> Results:
    """The years start from the stable structure of the mean kernel."""
    counts = inputs.dataset["counts"].set_index("year")["count"]
    counted = counts.reindex(counts.index + 1).to_numpy() / counts
    stacks = Stacks()
    for name in MODELS:
        study = inputs.study.variant(name)
        spec = study.asks(LifeHistory)
        assert spec is not None
        population = Population.build(study, inputs.fits[name].estimate("mean", 1))
        lives, _ = lives_of(population, Environment("kernel"), spec.breeding, inputs.seed, 0)
        growth = yearly_growth(population, lives.history.spectrum.stable)
        stacks.add("yearly_growth", growth, counted=growth["year"].map(counted), variant=name)
        stacks.add("yearly_curves", yearly_curves(population), variant=name)
        stacks.add("by_birth_size", lives.by_birth_size(AGES), variant=name)
    return stacks.tables()
