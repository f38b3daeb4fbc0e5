"""Table 4.4 as the thesis makes it: from 1990 on, and with a chance of breeding that does not wait for survival."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from vitalaxes.inference.fit import fit_rates
from vitalaxes.jobs.cases import prepare_case
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.population.growth import stochastic_growth
from vitalaxes.population.model import Population
from vitalaxes.published.soay_hgam import MODELS
from vitalaxes.questions.life_history.keys import LifeHistory
from vitalaxes.questions.life_history.lives import LIVES, lives_of
from vitalaxes.records.fitted.observations import gather
from vitalaxes.spec.analyses import Case
from vitalaxes.spec.config import Runs

FIRST_YEAR = 1990


def breeding_first(population: Population) -> Population:
    """The same kernel. The order of its factors is that of the events, and so decides who counts as having bred."""
    transitions = [
        flow.model_copy(update={"rate": re.sub(r"^(\w+_survival) \* (\w+_breeding)", r"\2 * \1", flow.rate)})
        for flow in population.cycle.transitions
    ]
    return population.with_cycle(transitions=transitions)


def thesis_way(inputs: Inputs, runs: Runs) -> Results:
    rows = []
    for name in MODELS:
        study = inputs.study.variant(name)
        spec, data = study.asks(LifeHistory), study.data_in_use()
        assert spec is not None
        later = {key: table.model_copy(update={"where": f"year >= {FIRST_YEAR}"}) for key, table in data.tables.items()}
        census = gather(study, inputs.read(data.model_copy(update={"tables": later})))
        fit = fit_rates(study.rate_model(), census, replace(inputs.fit_settings, name=f"{name} from {FIRST_YEAR}"))
        inputs.failures += fit.stamp.failed_fits
        setting, _ = prepare_case(inputs.study, Case(variant=name), fit, runs, inputs.seed)
        growth = stochastic_growth(setting.population, setting.environment, setting.run).summary()
        rate = np.exp(growth["log_growth"])
        rows.append([name, "stochastic_growth", rate, rate * growth["mc_error"]])
        lives, _ = lives_of(breeding_first(setting.population), setting.environment, spec.breeding, inputs.seed, 0)
        rows += [[name, quantity, getattr(lives, quantity), np.nan] for quantity in LIVES]
    return {"table_4_4_thesis_way": pd.DataFrame(rows, columns=["variant", "quantity", "value", "mc_error"])}
