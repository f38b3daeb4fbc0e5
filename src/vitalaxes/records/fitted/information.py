"""Whether the rows of a rate can settle its parameters."""

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats
from vitalaxes.errors import InputError
from vitalaxes.records.fitted.census import Census
from vitalaxes.records.fitted.labels import joined_labels
from vitalaxes.records.table import Records
from vitalaxes.spec.rates import RateModel
from vitalaxes.spec.vital_rate import SIZE

FEWEST_YEARS = FEWEST_LEVELS = 3


def _has_no_spread(size: Floats, response: Floats) -> bool:
    """Whether each size always has the same response, or all lie on one line."""
    by_size = pd.Series(response).groupby(size).nunique()
    repeats = len(size) >= 2 * len(by_size) + 20
    on_a_line = len(by_size) > 5 and np.ptp(response) and np.corrcoef(size, response)[0, 1] ** 2 > 1 - 1e-12
    return bool(on_a_line or (repeats and by_size.max() == 1))


def check_information(model: RateModel, key: str, records: Records, census: Census) -> None:
    rate, observed = model.rates[key], census.rates[key]
    if rate.family == "observed":
        return
    for name in sorted(rate.variables & set(model.indicators)):
        if not np.ptp(observed.covariates[name]):
            found = "every" if observed.covariates[name][0] else "no"
            cause = "{} row of '{}' has the {} '{}'".format(found, key, *model.indicators[name])
            raise InputError(
                f"{records.source}: {cause}; in its terms, name only the levels that it needs, as '{name}'"
            )
    for group in rate.groupings:
        levels = len(np.unique(joined_labels([observed.labels[name] for name in group.columns], len(observed.year))))
        if levels < (2 if group.yearly else FEWEST_LEVELS):
            cause = (
                f"'{':'.join(group.columns)}' has {levels} level(s) in the rows of '{key}', too few for a random effect"
            )
            raise InputError(f"{records.source}: {cause}; make it one of the 'factors'")
    for terms in (model.unbounded_terms(key), *rate.shape.values()):
        design = census.design_of(terms, observed)
        records.fault(~np.isfinite(design.sum(axis=1)), rate.size, f"gives a term of '{key}' that is not finite")
        scaled = design / np.maximum(np.abs(design).max(axis=0), 1e-300)
        if (model.method == "stan" or not observed.covariates) and np.linalg.matrix_rank(scaled) < design.shape[1]:
            raise InputError(f"{records.source}: the terms of '{key}' are constant, or repeat each other")
    shares = observed.response / observed.trials
    # The same count, or the same share of trials, in every row still gives a rate.
    gives_a_rate = not rate.zero_truncated and 0 < shares[0] < {"poisson": np.inf, "binomial": 1}.get(rate.family, 0)
    if np.ptp(shares) == 0 and not gives_a_rate:
        raise InputError(f"{records.source}: column '{rate.response}' never varies, so '{key}' cannot be fitted")
    if rate.is_size and rate.uses_size and _has_no_spread(observed.size, observed.response):
        cause = (
            f"'{rate.response}' follows exactly from '{rate.size}', as an age or a copy does, so '{key}' has no spread"
        )
        raise InputError(f"{records.source}: {cause} and cannot be fitted. Is the size read from the right column?")
    for variable, values in ({SIZE: observed.size} | census.covariates | observed.covariates).items():
        if variable in rate.smooth and len(np.unique(values)) < 3:
            raise InputError(f"{records.source}: '{variable}' has under 3 values, too few for a smooth in '{key}'")
    years = len(np.unique(observed.year))
    if rate.year_effect and years < FEWEST_YEARS:
        cause = f"'{key}' has {years} year(s) of data, and a year effect needs {FEWEST_YEARS}"
        raise InputError(f"{records.source}: {cause}; set 'year_effect: false'")
