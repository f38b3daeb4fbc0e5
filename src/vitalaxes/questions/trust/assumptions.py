"""Whether the records refute what a forecast takes for granted: steady years, and recruits in proportion to parents."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from vitalaxes.climate.windows import gather_with_weather
from vitalaxes.errors import InputError
from vitalaxes.inference.design import Design
from vitalaxes.inference.pilot import fit_pilot
from vitalaxes.inference.priors import resolve_priors
from vitalaxes.inference.yearly_trends import slope_among_years
from vitalaxes.questions.trust.long_run import LongRun
from vitalaxes.rates.predictors import yearly_terms
from vitalaxes.records.fitted.census import Census
from vitalaxes.records.table import Records
from vitalaxes.spec.study import Study
from vitalaxes.spec.vital_rate import CROP, CROWDING
from vitalaxes.verdicts import Check, Level
from vitalaxes.wording import change, counted, percent, words

# Chances by luck alone at which each check raises an alarm, and a caution. A few good years make a population larger,
# and so make later ones look crowded: the test of recruits is stricter for that.
DRIFT, RECRUITS, HINDCAST = (0.007, 0.02), (0.002, 0.01), (0.005, 0.025)
IMPROVING = 0.0005  # a forecast that is too gloomy does less harm, so that takes more for an alarm
LEAST_COMPENSATION = 0.3  # that is worth a word
LARGE_SWING = 0.5  # the SD of the log crop that recruits do not follow
FEWEST_YEARS = 4


def _verdict(chance: float, levels: tuple[float, float]) -> Level:
    return "alarm" if chance < levels[0] else "caution" if chance < levels[1] else "ok"


def few_years(long_run: LongRun, census: Census) -> Iterator[Check]:
    if long_run.setting.years_are_alike and (years := len(census.years)) < FEWEST_YEARS:
        found = (
            f"Rates were fitted to {counted(years, 'year')} of records, which say nothing of good and bad years. The "
            "intervals hold only if every year is like those, and so are too narrow."
        )
        yield Check("few_years", "caution", years, found, "Count again: three steps are the least that show a spread.")


def _trends(study: Study, census: Census) -> Iterator[tuple[str, float, float]]:
    """For each rate: the chance by luck of as steep a trend that way, and how far it has taken the last year."""
    priors = resolve_priors(study, census)
    for key in study.varying:
        seen = np.unique(census.rates[key].year)
        effects, years = fit_pilot(Design(study, key, census), priors).year_effects[seen], census.years[seen]
        drivers = [term for (axis, _), term in study.drivers.items() if (key, axis) in study.loadings]
        explained = [census.yearly(term)[seen] for term in (*drivers, *yearly_terms(study, key).values())]
        slope = slope_among_years(effects, years.astype(float), *explained)
        yield key, slope.chance_one_way, slope.value * (years[-1] - years.mean())


def steady_years(long_run: LongRun, census: Census) -> Iterator[Check]:
    """For a study without drift. A trend counts only if it would move growth."""
    population, study = long_run.population, long_run.population.study
    if study.kind != "joint" or study.drifts or study.autocorrelated or not study.varying:
        return
    trends = sorted(_trends(study, census), key=lambda trend: trend[1])
    key, chance, shift = trends[0]
    if (verdict := _verdict(chance, DRIFT)) == "ok":
        yield Check("drift", "ok", chance, "No rate has a trend over the years that chance would not give.")
        return
    text = f"Over the study, {words(key)} {'rose' if shift > 0 else 'fell'}; chance would give so steady a trend "
    text += f"{percent(max(chance, 0.001))} of the time{' or less' * (chance < 0.001)}."
    effect = np.nan
    if not population.cycle.regulated:
        shifts = {f"{rate}.intercept": by for rate, own, by in trends if _verdict(own, DRIFT) != "ok"}
        now = population.with_values({name: population.parameters[name] + by for name, by in shifts.items()})
        effect = float(np.median(long_run.growth_of(now) - long_run.draws))
        text += f" From where the rates now stand, growth is about {change(long_run.median + effect)} a year, and not "
        text += f"{change(long_run.median)}."
    by_effect: Level = "caution" if np.isnan(effect) else long_run.judge(effect)
    if by_effect != "alarm":
        verdict = by_effect
    elif effect > 0 and chance > IMPROVING:
        verdict = "caution"
    advice = "Write 'drift: true' under year_effects, so that the forecast starts from the present."
    yield Check("drift", verdict, chance, text, advice, effect)


def _with_recruitment(study: Study, tables: dict[str, Records]) -> Study | None:
    """The study with `follows` on its yearly sums of recruits, if it has those and assumes proportion."""
    cycle = study.life_cycle
    if cycle is None or study.kind != "joint" or study.feels_density:
        return None
    for key, rate in study.fitted.items():
        summed = tables[rate.table_among(tables)].parts is not None
        if summed and rate.family == "poisson" and rate.trials and rate.response == "recruit" and cycle.routes_of(key):
            rates = study.rates | {key: rate.model_copy(update={"follows": study.bearers_of(key)[0]})}
            return study.model_copy(update={"rates": rates})
    return None


def recruits_in_proportion(study: Study, tables: dict[str, Records]) -> Iterator[Check]:
    if (freed := _with_recruitment(study, tables)) is None:
        return
    try:
        census = gather_with_weather(freed, tables)
    except InputError:  # its individuals are not followed, or a term of its own is named like one of ours
        return
    key = str(freed.recruitment)
    rows = census.rates[key]
    sums = pd.DataFrame({"recruits": rows.response, "output": rows.trials}).groupby(rows.year).sum()
    crowding, crop = (census.covariates.get(name, 0.0 * census.years)[sums.index] for name in (CROWDING, CROP))
    for_each = np.log((sums["recruits"] + 0.5) / sums["output"]).to_numpy() - crop
    poisson = float(np.mean(1 / (sums["recruits"] + 0.5)))
    crowded = slope_among_years(for_each, crowding, crop, least_variance=poisson)
    mast = slope_among_years(for_each, crop, crowding, least_variance=poisson)
    slope = crowded if -mast.value * crop.std() < LARGE_SWING else min(crowded, mast, key=lambda own: own.chance_below)
    output = words(str(freed.rates[key].trials))
    verdict: Level = _verdict(slope.chance_below, RECRUITS) if -slope.value > LEAST_COMPENSATION else "ok"
    if verdict == "ok":
        text = f"The records do not refute recruits in proportion to {output}, but so few years seldom can."
    else:
        text = f"Recruits are not in proportion to {output}: years with twice as many had {2 ** (1 + slope.value):.1f} "
        text += "times the recruits."
    advice = f"Give the rate '{key}' the key 'follows: {freed.rates[key].follows}', which estimates that."
    yield Check("recruitment", verdict, slope.chance_below, text, advice)


def forecast_held(long_run: LongRun, table: pd.DataFrame) -> Iterator[Check]:
    """`table` is that of the hindcast."""
    if "score" not in table or (rows := table.query("case == 0").dropna(subset="score")).empty:
        return
    miss = np.log((rows["counted"] + 0.5) / (rows["median"] + 0.5))
    row, side = rows.loc[miss.abs().idxmax()], np.sign(miss.loc[miss.abs().idxmax()])
    chance = row["chance_of_miss"]
    text = (
        f"Fitted up to {row['origin']:.0f}, the model forecast {row['median']:,.0f} for {row['year']:.0f}, and the "
        f"counts came to {row['counted']:,.0f}. "
    )
    verdict, study = _verdict(chance, HINDCAST), long_run.population.study
    if round(chance * (row["futures"] + 1)) > 1:
        text += f"Of its own futures, {percent(chance)} stray as far."
    else:
        text += f"None of its {row['futures']:,.0f} futures strays as far."
        verdict = "caution" if verdict == "ok" else verdict
    advice = "Look for what changed in those years, in the field or in the way of counting."
    if not (study.drifts and study.recruitment):
        advice += " Where the study can have them, add 'drift: true' under year_effects, and 'follows' to its recruits."
    if verdict == "alarm" and study.drifts and np.mean(side * (long_run.draws - long_run.in_the_past) > 1e-9) > 0.5:
        verdict = "caution"
        advice = (
            "The whole fit takes that as drift, and starts from where it now stands. It cannot foresee another turn."
        )
    yield Check("hindcast", verdict, chance, text, advice)
