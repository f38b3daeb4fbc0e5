from dataclasses import replace
from math import nan

import pandas as pd

from vitalaxes.climate.windows import gather_with_weather
from vitalaxes.errors import InputError
from vitalaxes.jobs.cases import prepare_case
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.population.censused import find_groups
from vitalaxes.population.counts import count
from vitalaxes.questions.trust.ages import first_age
from vitalaxes.questions.trust.assumptions import few_years, forecast_held, recruits_in_proportion, steady_years
from vitalaxes.questions.trust.beyond import beyond_covariates, beyond_sizes
from vitalaxes.questions.trust.census_checks import NOT_COUNTED, CensusChecks, milder
from vitalaxes.questions.trust.individuals import lasting_differences
from vitalaxes.questions.trust.long_run import LongRun
from vitalaxes.questions.trust.lost import lost_individuals
from vitalaxes.questions.trust.marked import counts_check, effort_check
from vitalaxes.questions.trust.one_step import predict
from vitalaxes.questions.trust.places import places_against_counts
from vitalaxes.questions.trust.present import density_as_recorded, gone, still_there
from vitalaxes.questions.trust.priors import prior_influence
from vitalaxes.questions.trust.shapes import shapes_of_sizes
from vitalaxes.records.doubts.unused import unused_column_doubts
from vitalaxes.records.marked.surveys import gather_surveys
from vitalaxes.spec.analyses import MAIN, Case
from vitalaxes.spec.config import Runs
from vitalaxes.units import SizeUnits
from vitalaxes.verdicts import Check, Level, as_table

PREDICTED_DRAWS, PREDICTED_CELLS = 200, 100_000  # with many places and years, fewer draws
UNCHECKED = pd.DataFrame({"quantity": ["none"]})


def check_life_cycle(inputs: Inputs, runs: Runs, units: SizeUnits, accept: dict[str, str]) -> Results:
    study, fit = inputs.study, inputs.fits[MAIN]
    census = gather_with_weather(study, inputs.records)
    doubts = [*census.doubts, *unused_column_doubts(study, inputs.records)]
    as_asked = prepare_case(study, Case(at={}), fit, runs, inputs.seed, inputs.read)[0]
    # The counts are of all places, whichever the study projects.
    study = study.as_recorded()
    long_run = LongRun(prepare_case(study, Case(at={}), fit, runs, inputs.seed, inputs.read)[0])
    try:
        beyond = [*beyond_sizes(long_run, units), *beyond_covariates(long_run, census, as_asked)]
    except InputError as error:
        # Its own analyses may set what is lacking, or there may be none.
        found = f"The life cycle cannot be checked against the counts: {error}."
        unchecked = Check("total", "caution", nan, found, "Mend that, or set the answer beside the counts yourself.")
        return {"trust": as_table([*doubts, unchecked], accept), "census_check": UNCHECKED}
    cells = len(fit.years) * (len(places.weights) if (places := fit.parameters.places) else 1)
    draws = fit.estimate("posterior", max(min(PREDICTED_DRAWS, runs.draws, PREDICTED_CELLS // cells), 20))
    given = study.given | long_run.population.cycle.constants
    population = replace(long_run.population, parameters=draws.updated(given))
    counted = count(study, population, inputs.records)
    one_step = predict(fit, population, long_run.environment, counted, inputs.seed) if counted else None
    against_counts, blank_fates = [NOT_COUNTED], 0.0
    if counted and one_step:
        comparison = CensusChecks(long_run, counted, one_step)
        sizes: Level = next((check.verdict for check in beyond if check.check == "beyond_sizes"), "ok")
        against_counts, blank_fates = list(comparison.all(sizes)), comparison.lost
        against_counts += places_against_counts(long_run, counted, one_step)
        if counted.kind != "sample":
            against_counts += density_as_recorded(population, fit, inputs.records)
    ended = list(still_there(population, inputs.records)) if find_groups(population, inputs.records) else []
    if ended:  # no model of the earlier years foresees the last, so that gap needs no other cause
        against_counts = [check._replace(verdict=milder(check.verdict)) for check in against_counts]
    assumed = [*steady_years(long_run, census), *recruits_in_proportion(study, inputs.records)]
    assumed += forecast_held(long_run, inputs.tables.get("hindcast", pd.DataFrame()))
    assumed = [check._replace(verdict=milder(check.verdict)) for check in assumed] if ended else assumed
    checks = [*ended, *doubts, *first_age(study, census), *assumed, *against_counts, *beyond]
    checks += [*few_years(long_run, census), *lasting_differences(study, census)]
    checks += [*shapes_of_sizes(long_run, census), lost_individuals(inputs, long_run, blank_fates)]
    checks.append(prior_influence(fit, long_run))
    return {"trust": as_table(checks, accept), "census_check": one_step.table() if one_step else UNCHECKED}


def check_integrated(inputs: Inputs, accept: dict[str, str]) -> Results:
    assert inputs.study.integrated is not None
    surveys = gather_surveys(inputs.study.integrated, inputs.records)
    stated = inputs.study.integrated.without_effort is not None
    counts = pd.Series(surveys.counts, surveys.years).dropna()
    ended = [gone(int(counts.index[-1]))] if counts.iloc[-1] == 0 else []
    return {
        "trust": as_table([*ended, counts_check(inputs.fits[MAIN], surveys), effort_check(surveys, stated)], accept)
    }
