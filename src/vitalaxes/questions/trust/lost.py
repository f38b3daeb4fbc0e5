"""Growth under both readings of the individuals that were never found again."""

from dataclasses import replace

import numpy as np
import xarray as xr

from vitalaxes.climate.windows import gather_with_weather
from vitalaxes.errors import InputError
from vitalaxes.inference.fit import fit_rates
from vitalaxes.jobs.inputs import Inputs
from vitalaxes.population.model import Population
from vitalaxes.questions.trust.long_run import LongRun
from vitalaxes.records.table import Records
from vitalaxes.verdicts import Check
from vitalaxes.wording import change


def _coefficients(posterior: xr.Dataset) -> xr.Dataset:
    return posterior[[key for key in posterior.data_vars if str(key).endswith((".intercept", ".size"))]]


def _other_growth(inputs: Inputs, long_run: LongRun, names: list[str]) -> float | None:
    """From a second fit. None if the other reading leaves nothing to fit, as when no death was recorded."""
    study, data = long_run.population.study, inputs.study.data_in_use()
    opposite = {name: "unknown" if data.tables[name].absent == "dead" else "dead" for name in names}
    other = {name: data.tables[name].model_copy(update={"absent": absent}) for name, absent in opposite.items()}
    try:
        census = gather_with_weather(study, inputs.read(data.model_copy(update={"tables": data.tables | other})))
    except InputError:
        return None
    settings = replace(inputs.fit_settings, name="the other reading of the lost")
    fit = fit_rates(study.rate_model(), census, settings, _coefficients)
    inputs.failures += fit.stamp.failed_fits
    population = Population.build(study, fit.estimate(study.projection.estimate, long_run.setting.draws))
    return float(np.median(long_run.growth_of(replace(population, mesh=long_run.population.mesh))))


def _still_alive(records: Records) -> float:
    """How many of those lost at a plot's last census are expected to be alive, going by those missed earlier."""
    assert records.ledger is not None
    ledger, year = records.ledger, records.numbers(records.year_column)
    there, paired = ledger["there"].to_numpy(), records.numbers("next_census") == 1
    starts = ledger.assign(year=np.where(there & paired, year, -np.inf))
    last = starts.groupby("plot")["year"].transform("max").to_numpy()
    missed = there & paired & ~ledger["there_next"].to_numpy() & (records.numbers("survived") == 1)
    earlier = there & paired & (year < last)
    return float((missed & earlier).sum() / max(earlier.sum(), 1) * (there & paired & (year == last)).sum())


def lost_individuals(inputs: Inputs, long_run: LongRun, lost_elsewhere: float) -> Check:
    """`lost_elsewhere` is the yearly share with a blank fate, in tables whose lives were not built."""
    tables = inputs.study.data_in_use().stored
    linked = {name: inputs.records[name] for name in tables if inputs.records[name].ledger is not None}
    counts = {name: int(records.ledger["lost"].sum()) for name, records in linked.items() if records.ledger is not None}
    own = long_run.median
    if not any(counts.values()):
        if not lost_elsewhere:
            return Check("lost", "ok", 0.0, "No individual is known to have been lost.")
        effect = float(np.log1p(-lost_elsewhere))
        text = f"{lost_elsewhere:.1%} of fates are blank, and are left out."
        text += " If those died, growth is lower by up to as much."
        verdict = long_run.judge(effect)
        advice = "To fit that, give the table 'fate' and 'absent: dead'."
        return Check("lost", "caution" if verdict == "alarm" else verdict, effect, text, advice, effect)
    names = [name for name, number in counts.items() if number]
    records, as_dead = linked[names[0]], tables[names[0]].absent == "dead"
    years = sum(int(((r.numbers("next_census") == 1) & (r.numbers("recruit") == 0)).sum()) for r in linked.values())
    lost, alive = sum(counts.values()), _still_alive(records)
    reading = "taken as dead" if as_dead else "left out"
    text = f"{lost} individuals were never found again, {lost / years:.1%} a year, and are {reading}."
    other = None if long_run.population.cycle.regulated else _other_growth(inputs, long_run, names)
    if other is None:
        effect = lost / years * (1 if as_dead else -1)
        if long_run.population.cycle.regulated:
            text += f" The other reading would change survival by {100 * effect:+.1f} in 100."
        else:
            instead = f"{change(np.log(np.exp(own) + effect))} a year"
            text += f" No death is recorded as such. Were none of these dead, growth would be about {instead}."
    else:
        effect, (dead, left_out) = other - own, (own, other) if as_dead else (other, own)
        text += f" Growth is {change(dead)} a year if they died, and {change(left_out)} if they are left out."
    if not as_dead:
        advice = (
            "Leaving them out assumes that they survived as well as the rest. If most had died, set 'absent: dead'."
        )
        return Check("lost", long_run.judge(effect), effect, text, advice, effect)
    if alive >= 1:
        text += f" Going by those that were missed and then found, about {alive:.0f} were alive at the last census."
    # Unless recruits are marked, as many were overlooked at the first census and then taken for recruits.
    verdict = long_run.judge(alive / years) if tables[names[0]].new else "ok"
    advice = "Take the two readings as bounds. To narrow them, search for the lost at the next census."
    if verdict != "ok":
        advice = (
            "That lowers growth: leave the last year's fates out of survival with 'where', or use an integrated model."
        )
    elif other is not None and long_run.judge(effect) == "alarm":
        verdict = "caution"
    return Check("lost", verdict, effect, text, advice, effect)
