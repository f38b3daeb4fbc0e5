"""The counted population: its wavelet, and how well each year predicts the next."""

import numpy as np
import pandas as pd

from vitalaxes.errors import InputError
from vitalaxes.inference.posterior import Fit
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.population.model import Population
from vitalaxes.population.plain import Year
from vitalaxes.questions.cycles.computation import groups_of
from vitalaxes.questions.cycles.keys import Dynamics
from vitalaxes.questions.cycles.wavelets import wavelet_table
from vitalaxes.rates.predictors import noise_name
from vitalaxes.records.table import Records
from vitalaxes.seeds import generator
from vitalaxes.spec.expression import evaluate, parse
from vitalaxes.spec.study import Study

FEWEST_WAVELET_YEARS = 9


def counted_states(study: Study, tables: dict[str, Records]) -> pd.DataFrame | None:
    """Numbers by year, from the first table that has a column for every state."""
    states = list(study.life_cycle.states) if study.life_cycle else []
    for records in tables.values():
        if all(map(records.has, states)):
            years = records.numbers(records.year_column).astype(int)
            return pd.DataFrame({state: records.numbers(state) for state in states}, index=years).dropna().sort_index()
    return None


def one_step_ahead(study: Study, fit: Fit, counted: pd.DataFrame) -> pd.DataFrame:
    """Next year's numbers from this year's, with this year's fitted axes. It checks the model's structure; it is no
    forecast, because the axes were fitted to these same years."""
    spec, point = study.asks(Dynamics), fit.estimate("median", 1)
    assert spec is not None and point.fitted_years is not None
    population, fitted, rows = Population.build(study, point), point.fitted_years, []
    for index, year in enumerate(fitted.years):
        if year in counted.index and year + 1 in counted.index:
            covariates = {key: yearly[index] for key, yearly in fitted.covariates.items()}
            inputs = covariates | {noise_name(key): yearly[0, index] for key, yearly in fitted.noise.items()}
            following = Year(population, 0, inputs, counted.loc[year].to_numpy()[:, None]).next_numbers()[:, 0]
            predicted, observed = dict(zip(counted, following, strict=True)), counted.loc[year + 1].to_dict()
            for group, text in groups_of(population, spec).items():
                sums = {"predicted": evaluate(parse(text), predicted), "observed": evaluate(parse(text), observed)}
                rows.append({"year": year + 1, "group": group, **sums})
    return pd.DataFrame(rows)


def counted_cycles(inputs: Inputs) -> Results:
    study, predictions = inputs.study, []
    main = counted_states(study, inputs.records)
    if main is None or len(main) < FEWEST_WAVELET_YEARS or np.diff(main.index).max() > 1:
        needs = f"a table with a column for each state, over {FEWEST_WAVELET_YEARS} or more consecutive years"
        raise InputError(f"{study.name}: analyses.dynamics: needs {needs}")
    for name, fit in inputs.fits.items():
        variant = study.variant(name)
        if variant.explicit_axes and variant.asks(Dynamics):
            counted = counted_states(variant, inputs.read(variant.data_in_use()))
            if counted is not None:
                predictions.append(one_step_ahead(variant, fit, counted).assign(variant=name))
    years, totals = main.index.to_numpy(), main.sum(axis=1).to_numpy()
    return {
        "one_step": pd.concat(predictions, ignore_index=True),
        "observed_numbers": pd.DataFrame({"year": years, "number": totals}),
        "observed_wavelet": wavelet_table(years, totals, generator(inputs.seed)),
    }
