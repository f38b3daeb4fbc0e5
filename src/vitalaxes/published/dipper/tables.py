"""The chance that a small population increases as the climate warms (Gamelon et al. 2017, results)."""

import numpy as np
import pandas as pd

from vitalaxes.climate.ensembles import ensemble
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.questions.integrated.forms import spec_of
from vitalaxes.questions.integrated.projections import climate_models, simulated_numbers
from vitalaxes.spec.analyses import MAIN
from vitalaxes.spec.config import Runs

FEW, YEARS = 20, 40


def increase_from_few(inputs: Inputs, runs: Runs) -> Results:
    """From the estimated mix of ages, through the last years of the forecast's ensemble."""
    spec, fit = spec_of(inputs), inputs.fits[MAIN]
    assert spec.climate
    models, variable = climate_models(inputs, runs)
    end = fit.years[-1] + spec.forecast_years
    warming = ensemble(spec.climate, variable, inputs.records, np.arange(end - YEARS, end))
    mix = fit.pooled("number").mean(axis=(0, 2))
    birds = np.diff(np.round(FEW * mix.cumsum() / mix.sum()), prepend=0).tolist()
    tables = []
    for name, population in models.items():
        few = population.with_cycle(start=dict(zip(population.cycle.states, birds, strict=True)))
        totals = simulated_numbers(inputs, runs, few, YEARS + 1, warming)["total"]
        columns = {"year": np.arange(YEARS + 1), "mean": totals.mean(axis=0), "increased": (totals > FEW).mean(axis=0)}
        tables.append(pd.DataFrame({"model": name, **columns}))
    return {"increase_from_few": pd.concat(tables)}
