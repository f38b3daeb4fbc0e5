"""Whether individuals that did well for their size go on doing so. A model of size alone has no such differences."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from vitalaxes.inference.design import Design
from vitalaxes.inference.pilot import fit_pilot
from vitalaxes.inference.priors import resolve_priors
from vitalaxes.rates.families import log_likelihood
from vitalaxes.records.fitted.census import Census
from vitalaxes.spec.study import Study
from vitalaxes.verdicts import INDIVIDUALS, Check

FEWEST_PAIRS = 100
CLEAR, SMALLEST = 4.0, 0.05  # standard errors; and the correlation that is worth a word


def _performance(study: Study, key: str, census: Census) -> pd.Series:
    """By individual and year: the score of each row's predictor in a pilot fit, in SDs."""
    rate, rows, design = study.rates[key], census.rates[key], Design(study, key, census)
    pilot = fit_pilot(design, resolve_priors(study, census))
    predictor = design.fixed(rows) @ pilot.coefficients + pilot.year_effects[rows.year]
    predictor += design.as_matrix(design.observed_slots) @ pilot.effects
    spread = pilot.shape.spread if pilot.shape else pilot.spread
    above, below = (
        log_likelihood(rate, predictor + step, spread, rows.response, rows.trials) for step in (1e-4, -1e-4)
    )
    score = (above - below) / (above - below).std()
    return pd.Series(score.clip(-3, 3), pd.MultiIndex.from_arrays([rows.individual, rows.year]))


def lasting_differences(study: Study, census: Census) -> Iterator[Check]:
    """Each year's performance is set against the mean of the individual's earlier years."""
    keys = [
        key for key, rate in study.regressions.items() if rate.uses_size and census.rates[key].individual is not None
    ]
    if study.kind != "joint" or not keys:
        return
    scores = pd.concat([_performance(study, key, census) for key in keys]).groupby(level=[0, 1]).sum()
    by_individual = scores.groupby(level=0)
    earlier = (by_individual.cumsum() - scores) / by_individual.cumcount().replace(0, np.nan)
    if (pairs := int(earlier.count())) < FEWEST_PAIRS:
        return
    correlation = float(scores.corr(earlier))
    if not correlation > max(CLEAR / np.sqrt(pairs), SMALLEST):
        yield Check(INDIVIDUALS, "ok", correlation, "Individuals that did well for their size did no better later.")
        return
    found = (
        f"Individuals that did well for their size went on doing so (a correlation of {correlation:.2f}). The model "
        "has no such differences, so it overrates saving those that would have died."
    )
    advice = (
        "If a column tells them apart, such as habitat or age, add it to the rates. Try an action before relying on it."
    )
    yield Check(INDIVIDUALS, "caution", correlation, found, advice)
