"""A forecast of the last censuses, from a fit that has seen none of them."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Tables
from vitalaxes.climate.windows import gather_with_weather
from vitalaxes.errors import InputError
from vitalaxes.inference.fit import fit_rates
from vitalaxes.jobs.cases import Setting, prepare_case, run_cases
from vitalaxes.jobs.horizon import Horizon
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.population.counts import count, unmeasured
from vitalaxes.questions.hindcast.keys import Hindcast
from vitalaxes.questions.hindcast.scores import CHANCES, chance_of_miss, interval_score, no_change
from vitalaxes.records.as_of import before, tables_as_of
from vitalaxes.spec.analyses import MAIN
from vitalaxes.spec.config import Runs
from vitalaxes.spec.horizon import HorizonAnalysis
from vitalaxes.summaries import LEVELS

FEWEST_STEPS = 4  # that are fitted
FUTURES = 3000
HALF = 0.5  # of an individual, added before logs are taken


class _FromThen(HorizonAnalysis):
    key = Hindcast.key  # in messages


def _changes(setting: Setting) -> pd.Series:
    """The log change in the counts of the plots that were visited in both years, by the year in which it began."""
    study = setting.population.study
    counted = count(study, setting.population, setting.read(study.data_in_use()))
    if counted is None or counted.kind == "sample":
        raise InputError("the records do not count the whole population, recruits included, from year to year")
    totals = counted.outcomes[["there", "total"]].dropna()
    if counted.kind == "census":
        totals += unmeasured(counted.groups).reindex(totals.index).fillna(0)
    totals = totals.groupby("year").sum() + HALF
    return np.log(totals["total"] / totals["there"])


def _left_out(years: pd.Index, most: int, step: int) -> int:
    """How many of the last steps to forecast. They must follow on from each other."""
    if len(years) <= FEWEST_STEPS:
        raise InputError(f"it needs {FEWEST_STEPS + 1} steps from one census to the next, and there are {len(years)}")
    unbroken = int(np.cumprod(np.diff(years)[::-1] == step).sum()) + 1
    return min(most, unbroken, (len(years) - 1) // 2, len(years) - FEWEST_STEPS)


def _futures(inputs: Inputs, setting: Setting, origin: int, ahead: int) -> tuple[Floats, float]:
    """The log change from the census of `origin`, (census, future); and the number at that census."""
    study, case = setting.population.study, setting.case
    tables = tables_as_of(study, setting.read(study.data_in_use()), origin)
    census = before(gather_with_weather(study, tables), origin)
    fit = fit_rates(study.rate_model(), census, replace(inputs.fit_settings, name=f"the hindcast from {origin}"))
    inputs.failures += fit.stamp.failed_fits
    case = case.model_copy(update={"variant": MAIN, "at": {}})
    then, _ = prepare_case(study.as_recorded(), case, fit, setting.runs, setting.run.seed, lambda _: tables)
    environment = then.cycling(study.disturbance_span)
    population = then.settle_mesh(environment)
    spec = _FromThen(start="last_census", years=ahead * study.step, chance_fates=True)
    horizon = Horizon(then, spec, environment)
    wanted = min(FUTURES, setting.runs.draws * setting.runs.trajectories)
    batches = range(-(-wanted // (population.parameters.draws * horizon.width)))
    totals = [horizon.totals((population, environment), horizon.numbers[0], batch)[1] for batch in batches]
    numbers = np.hstack([own.reshape(ahead + 1, -1) for own in totals])
    start = float(np.median(numbers[0]))
    return np.log((numbers[1:] + HALF) / (start + HALF)), start


def _table(changes: pd.Series, futures: Floats, start: float, step: int) -> pd.DataFrame:
    """The counts are those of the first census that is forecast from, carried back and on by each yearly change."""
    ahead = len(futures)
    earlier, outcomes = changes.iloc[:-ahead], changes.iloc[-ahead:].cumsum().to_numpy()
    origin = int(changes.index[-ahead])

    def numbers(log_change: Floats) -> Floats:
        return np.maximum((start + HALF) * np.exp(log_change) - HALF, 0)

    past = pd.DataFrame({"year": earlier.index, "counted": numbers(-earlier[::-1].cumsum()[::-1].to_numpy())})
    coming = pd.DataFrame({"year": origin + step * np.arange(ahead + 1), "counted": numbers(np.r_[0, outcomes])})
    forecasts = {"": np.quantile(futures, CHANCES, axis=1).T, "no_change_": no_change(earlier.to_numpy(), ahead)}
    for prefix, levels in forecasts.items():
        coming[[prefix + key for key in LEVELS]] = numbers(np.pad(levels, [(1, 0), (0, 0)]))
        coming[f"{prefix}score"] = np.r_[np.nan, interval_score(levels, outcomes)]
    return pd.concat([past, coming]).assign(
        origin=origin, chance_of_miss=chance_of_miss(futures, outcomes), futures=futures.shape[1]
    )


def hindcast(inputs: Inputs, setting: Setting, spec: Hindcast) -> Tables:
    """Records that allow none are no fault of the study's, so the table then gives the reason."""
    step = setting.population.study.step
    try:
        changes = _changes(setting)
        ahead = _left_out(changes.index, spec.censuses, step)
        table = _table(changes, *_futures(inputs, setting, int(changes.index[-ahead]), ahead), step)
    except InputError as error:
        inputs.check_records()  # that is a fault
        table = pd.DataFrame({"not_made_because": [" ".join(str(error).split())]})
    return {"hindcast": table}


def run_hindcasts(inputs: Inputs, runs: Runs) -> Results:
    analyse = partial(hindcast, inputs)
    return run_cases(inputs.study, Hindcast.key, analyse, inputs.fits, runs, inputs.seed, inputs.read)
