"""How much of the answer comes from sizes and covariates that were never observed."""

from collections import ChainMap
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.jobs.cases import Setting
from vitalaxes.population.environment import Environment
from vitalaxes.population.model import Population
from vitalaxes.population.projection import project
from vitalaxes.questions.trust.long_run import LongRun
from vitalaxes.records.fitted.census import Census
from vitalaxes.spec.vital_rate import CROP, CROWDING, SIZE
from vitalaxes.units import SizeUnits
from vitalaxes.verdicts import Check, Level
from vitalaxes.wording import change, words

DRAWS, FEWEST_POINTS = 40, 80
MANY, MOST = 0.1, 0.25  # shares beyond the observed that raise a caution, and an alarm


def _means(
    long_run: LongRun, population: Population, environment: Environment, record: Mapping[str, str]
) -> dict[str, Floats]:
    """Of each expression, by draw, after the burn-in."""
    run = replace(long_run.setting.run, trajectories=min(long_run.setting.run.trajectories, 16))
    draws = [
        {key: np.concatenate([chunk[key] for chunk in parts])[run.burn_in :].mean() for key in record}
        for parts in map(list, project(population, environment, run, record))
    ]
    return {key: np.array([draw[key] for draw in draws]) for key in record}


def _few_draws(long_run: LongRun) -> Population:
    return replace(long_run.population, parameters=long_run.population.parameters.thinned(DRAWS))


def _outside(name: str, lower: float, upper: float) -> str:
    return f"({name} < {lower!r} or {name} > {upper!r})"


def beyond_sizes(long_run: LongRun, units: SizeUnits) -> Iterator[Check]:
    population = _few_draws(long_run)
    cycle, mesh = population.cycle, population.mesh
    if not cycle.continuous or not population.parameters.size_range:
        return
    lower, upper = map(float, population.parameters.size_range)
    population = population.with_mesh(points=cycle.mesh.points or max(mesh.points, FEWEST_POINTS))
    fertile = [step for step in cycle.transitions if step.offspring and step.source in cycle.continuous]
    parts = {f"individuals {i}": state for i, state in enumerate(cycle.continuous)}
    parts |= {f"offspring {i}": f"({step.rate}) * {step.source}" for i, step in enumerate(fertile)}
    record = {f"{key} all": f"total({text})" for key, text in parts.items()}
    record |= {f"{key} beyond": f"total({text} * {_outside(SIZE, lower, upper)})" for key, text in parts.items()}
    means = _means(long_run, population, long_run.environment, record)

    def share(kind: str) -> float:
        beyond = sum(means[f"{key} beyond"] for key in parts if key.startswith(kind))
        whole = sum(means[f"{key} all"] for key in parts if key.startswith(kind))
        return float(np.median(beyond / np.maximum(whole, 1e-300)))

    individuals, offspring = share("individuals"), share("offspring")
    held = SIZE in population.held
    if held:
        other = population.with_mesh(lower=lower, upper=upper, correct_eviction=True)
        how, edit = "Rates are held at their values at the edge. Allowing no such sizes", "bound"
    else:
        other = replace(population, held={SIZE: (lower, upper)})
        how, edit = "Holding the rates at their values at the edge", "hold"
    text = (
        f"{individuals:.1%} of the long-run population lies beyond the observed sizes ({units.phrase(lower, upper)})."
    )
    effect = np.nan
    verdict: Level = "caution" if max(individuals, offspring) > MANY else "ok"
    if not cycle.regulated and max(individuals, offspring) > 0:
        effect = float(np.median(long_run.growth_of(other) - long_run.growth_of(population)))
        text += (
            f" {how} would change growth from {change(long_run.median)} to {change(long_run.median + effect)} a year."
        )
        verdict = long_run.judge(effect)
        if held and verdict == "alarm" and max(individuals, offspring) < MOST:
            verdict = "caution"
        elif not held and verdict == "caution" and max(individuals, offspring) > MOST:
            verdict = "alarm"
    advice = (
        f"The records say nothing of such individuals: try 'life_cycle.mesh: {{beyond: {edit}}}', or 'size^2' in the "
        "rate of growth."
    )
    yield Check("beyond_sizes", verdict, individuals, text, advice, effect)
    if fertile:
        text = f"{offspring:.1%} of the long-run population's offspring come from parents beyond the observed sizes."
        yield Check("beyond_offspring", "caution" if offspring > MANY else "ok", offspring, text, advice, effect)


def _ranges(census: Census, names: list[str]) -> dict[str, tuple[float, float]]:
    ranges = {}
    for name in set(names) & set(census.covariates):
        by_row = [rows.covariates[name] for rows in census.rates.values() if name in rows.covariates]
        values = np.concatenate([census.covariates[name], *by_row])
        slack = 1e-9 * (1 + np.abs(values).max())
        ranges[name] = (float(values.min() - slack), float(values.max() + slack))
    return dict(sorted(ranges.items()))


def beyond_covariates(long_run: LongRun, census: Census, as_asked: Setting) -> Iterator[Check]:
    """`as_asked` has the covariates that the study supplies, which `long_run` leaves out."""
    population, study = _few_draws(long_run), long_run.population.study
    settled = {*study.indicators, *(key for values in population.state_values.values() for key in values)}
    settled |= {CROWDING, CROP} if study.recruitment else set()  # the model itself gives these
    ranges = _ranges(census, [key for key in study.covariates(study.fitted) if key not in settled])
    if not ranges:
        return
    environments = {"": long_run.environment}
    asked = [as_asked.climates(own) for own in study.analyses.asked if own.other_climates]
    supplied = {spec.table: as_asked.environment} if (spec := as_asked.population.study.projection.covariates) else {}
    for name, environment in ChainMap(supplied, *asked).items():
        environments[f" in the climate '{name}'"] = replace(long_run.environment, weather=environment.weather)
    record = {name: _outside(name, *ends) for name, ends in ranges.items()}
    fewer = replace(population, parameters=population.parameters.thinned(4))
    means = {where: _means(long_run, fewer, environment, record) for where, environment in environments.items()}
    shares = {(where, name): float(np.median(means[where][name])) for where in means for name in record}
    where, name = max(shares, key=shares.__getitem__)
    if (share := shares[where, name]) == 0:
        yield Check("beyond_covariates", "ok", 0.0, "No projected year has a covariate beyond its observed range.")
        return
    span = "{:.3g} to {:.3g}".format(*ranges[name])
    text = f"In {share:.0%} of projected years{where}, {words(name)} is beyond its observed range, {span}."
    effect = np.nan
    verdict: Level = "caution" if share > MANY else "ok"
    if not population.cycle.regulated:
        held = replace(population, held={**population.held, **ranges})
        changes = long_run.growth_of(held, environments[where]) - long_run.growth_of(population, environments[where])
        effect = float(np.median(changes))
        text += f" Holding the covariates within their ranges would change growth by {change(effect)} a year."
        verdict = long_run.judge(effect)
        # To ask about another climate is to ask beyond the records.
        verdict = "caution" if where and verdict == "alarm" else verdict
    advice = "The fitted effect may not hold there: ask about values nearer those observed, or cap the term with min()."
    yield Check("beyond_covariates", verdict, share, text, advice, effect)
