"""Whether the rows of a rate can settle its parameters."""

import numpy as np

from vitalaxes.data.census import Census
from vitalaxes.data.labels import joined_labels
from vitalaxes.data.records import Records
from vitalaxes.errors import InputError
from vitalaxes.spec.rates import RateModel
from vitalaxes.spec.vital_rate import SIZE

FEWEST_YEARS = FEWEST_LEVELS = 3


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
    for variable, values in ({SIZE: observed.size} | census.covariates | observed.covariates).items():
        if variable in rate.smooth and len(np.unique(values)) < 3:
            raise InputError(f"{records.source}: '{variable}' has under 3 values, too few for a smooth in '{key}'")
    years = len(np.unique(observed.year))
    if rate.year_effect and years < FEWEST_YEARS:
        cause = f"'{key}' has {years} year(s) of data, and a year effect needs {FEWEST_YEARS}"
        raise InputError(f"{records.source}: {cause}; set 'year_effect: false'")
