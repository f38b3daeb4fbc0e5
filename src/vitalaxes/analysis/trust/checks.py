"""The steps that make tables/trust.csv."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from vitalaxes.analysis.cases import prepare_case
from vitalaxes.analysis.steps import Products, Step
from vitalaxes.analysis.trust.beyond import beyond_covariates, beyond_sizes
from vitalaxes.analysis.trust.census_checks import NOT_COUNTED, CensusChecks
from vitalaxes.analysis.trust.counts import count
from vitalaxes.analysis.trust.long_run import LongRun
from vitalaxes.analysis.trust.lost import lost_individuals
from vitalaxes.analysis.trust.marked import counts_check, effort_check
from vitalaxes.analysis.trust.one_step import predict
from vitalaxes.analysis.trust.priors import prior_influence
from vitalaxes.climate.windows import gather_with_weather
from vitalaxes.data.marked import gather_surveys
from vitalaxes.errors import InputError
from vitalaxes.spec.analyses import MAIN, Case
from vitalaxes.verdicts import Check, Level

PREDICTED_DRAWS = 200
UNCHECKED = pd.DataFrame({"quantity": ["none"]})


def _table(checks: Iterable[Check]) -> pd.DataFrame:
    return pd.DataFrame(list(checks), columns=list(Check._fields))


def check_life_cycle(step: Step) -> Products:
    study, fit = step.study, step.fits[MAIN]
    census = gather_with_weather(study, step.records)
    long_run = LongRun(prepare_case(study, Case(), fit, step.counts, step.seed)[0])
    try:
        beyond = [*beyond_sizes(long_run), *beyond_covariates(long_run, census, step.records)]
    except InputError as error:
        # Its own analyses may set what is lacking, or there may be none.
        unchecked = Check(
            "total", "caution", float("nan"), f"The life cycle cannot be checked against the counts: {error}"
        )
        return {"trust": _table([*census.doubts, unchecked]), "census_check": UNCHECKED}
    draws = fit.estimate("posterior", min(PREDICTED_DRAWS, max(step.counts.draws, 20)))
    population = replace(
        long_run.population, parameters=draws.updated(study.given | long_run.population.cycle.constants)
    )
    counted = count(study, population, step.records)
    one_step = predict(fit, population, long_run.environment, counted, step.seed) if counted else None
    against_counts, blank_fates = [Check("total", "caution", float("nan"), NOT_COUNTED)], 0.0
    if counted and one_step:
        comparison = CensusChecks(long_run, counted, one_step)
        sizes: Level = next((check.verdict for check in beyond if check.check == "beyond_sizes"), "ok")
        against_counts, blank_fates = list(comparison.all(sizes)), comparison.lost
    checks = [*census.doubts, *against_counts, *beyond]
    checks += [lost_individuals(step, long_run, blank_fates), prior_influence(fit, long_run)]
    return {"trust": _table(checks), "census_check": one_step.table() if one_step else UNCHECKED}


def check_integrated(step: Step) -> Products:
    assert step.study.integrated is not None
    surveys = gather_surveys(step.study.integrated, step.records)
    stated = step.study.integrated.without_effort is not None
    return {"trust": _table([counts_check(step.fits[MAIN], surveys), effort_check(surveys, stated)])}
