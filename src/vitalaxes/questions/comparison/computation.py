"""A stochastic life table response experiment, with no approximation.

    difference = [growth with the case's mean rates - growth with the reference's]
               + [what variation between years adds in the case - what it adds in the reference]

The two brackets are those of Davison et al. (2013). Each is split among the rates by replacing them one at a time.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, cached_property
from typing import Any

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Tables
from vitalaxes.errors import InputError
from vitalaxes.jobs.cases import Setting
from vitalaxes.jobs.present import at_present_density
from vitalaxes.population import mixtures
from vitalaxes.population.effects import Effect
from vitalaxes.population.environment import Environment, YearSource
from vitalaxes.population.growth import LogGrowth, stochastic_growth
from vitalaxes.population.model import Population
from vitalaxes.population.projection import Run
from vitalaxes.questions.comparison.keys import Comparison
from vitalaxes.spec.expression import literal
from vitalaxes.summaries import LEVELS, quantiles

ALL = "all"


class Side:
    """The case, or the reference. Growth is (draw, trajectory)."""

    def __init__(self, population: Population, environment: Environment, run: Run) -> None:
        self.population, self.environment, self.run = population, environment, run
        self.with_varying = cache(self._with_varying)

    @cached_property
    def growth(self) -> Floats:
        return stochastic_growth(self.population, self.environment, self.run).by_trajectory

    def _years(self) -> Iterator[dict[str, Floats]]:
        names, run = self.population.inputs({}), self.run
        source = YearSource(self.population, self.environment, names, run.seed)
        for draw in range(self.population.parameters.draws):
            chunks = [inputs for _, inputs in source.chunks(draw, run.trajectories, run.burn_in + run.years)]
            yield {key: np.vstack([chunk[key] for chunk in chunks])[run.burn_in :] for key in names}

    @cached_property
    def means(self) -> mixtures.Means:
        return mixtures.held_at_means(self.population, self._years())

    def _with_varying(self, rates: frozenset[str]) -> Floats:
        if len(rates) == len(self.means.varying):
            return self.growth
        own = mixtures.mixed(self.means.rates, mixtures.rates_of(self.population), rates)
        population = mixtures.with_rates(self.population, own, self.means.values)
        return stochastic_growth(population, self.environment if rates else Environment(), self.run).by_trajectory


def _differing(case: Side, reference: Side) -> list[str]:
    """The rates whose means are not the same on both sides."""
    own, other = (side.means.apart(side.population, "") for side in (case, reference))
    return list(
        dict.fromkeys(
            use.rate
            for use, rate in own.rates.items()
            if rate != other.rates[use]
            or any(
                not np.array_equal(own.values.get(key, 0), other.values.get(key, 0)) for key in mixtures.names_in(rate)
            )
        )
    )


def contributions(case: Side, reference: Side) -> dict[tuple[str, str], Floats]:
    """By rate and part."""
    rates, other = _differing(case, reference), reference.means.apart(reference.population, "of the reference")

    def with_means_of_case(taken: frozenset[str]) -> Floats:
        if len(taken) in (0, len(rates)):
            return (case if taken else reference).with_varying(frozenset())
        own = mixtures.mixed(other.rates, case.means.rates, taken)
        population = mixtures.with_rates(case.population, own, case.means.values | other.values)
        return stochastic_growth(population, Environment(), case.run).by_trajectory

    means = mixtures.split(rates, with_means_of_case)
    varied, varied_in_reference = (mixtures.split(side.means.varying, side.with_varying) for side in (case, reference))
    zero, shares = np.zeros_like(case.growth + reference.growth), {}
    for rate in dict.fromkeys([*means, *varied, *varied_in_reference]):
        shares[rate, "mean"] = means.get(rate, 0) + zero
        shares[rate, "variability"] = varied.get(rate, 0) - varied_in_reference.get(rate, 0) + zero
        shares[rate, "both"] = shares[rate, "mean"] + shares[rate, "variability"]
    for part in ("mean", "variability", "both"):
        shares[ALL, part] = sum((own for (rate, kind), own in shares.items() if kind == part and rate != ALL), zero)
    return shares


def _why_not_split(case: Population, reference: Population) -> str:
    def sizes(population: Population) -> Any:
        data = population.study.data
        columns = (
            [{key: text for key, text in table.columns.items() if "size" in key} for table in data.tables.values()]
            if data
            else []
        )
        return population.cycle.mesh, columns

    if (case.events, case.cycle.transitions, case.cycle.states) != (
        reference.events,
        reference.cycle.transitions,
        reference.cycle.states,
    ):
        return "the life cycles have different transitions"
    return "sizes are on different scales or meshes" if sizes(case) != sizes(reference) else ""


def _unreplicated(case: Setting, reference: Setting) -> str:
    """The rates that differ by a compared factor and take its plots as alike, where other rates do not."""
    study, places = case.population.study, (case.environment.at, reference.environment.at)
    compared = {key for key in study.factors if places[0].get(key) != places[1].get(key)}
    plain = [key for key, rate in study.fitted.items() if compared & set(study.factors_of(rate)) and not rate.random]
    return ", ".join(plain) if any(rate.random for rate in study.fitted.values()) else ""


def _summary(by_trajectory: Floats) -> dict[str, Any]:
    """A point estimate has no interval."""
    by_draw = by_trajectory.mean(axis=1)
    units = by_draw if len(by_draw) > 1 else by_trajectory[0]
    summary = {"mean": units.mean(), "mc_error": units.std(ddof=1) / np.sqrt(len(units))}
    if len(by_draw) == 1:
        return summary | dict.fromkeys(LEVELS, np.nan) | {"median": units.mean(), "chance_positive": np.nan}
    return summary | quantiles(by_draw) | {"chance_positive": np.mean(by_draw > 0)}


def comparison(setting: Setting, spec: Comparison) -> Tables:
    setting.population = at_present_density(setting, setting.cycling(spec.interval))
    setting.settle_mesh(setting.cycling(spec.interval))
    if (own := setting.own) is None:
        return {}
    populations = [setting.population, own.population]
    if len({population.removes for population in populations}) > 1:  # so that both have that event
        populations = [population.with_effects(Effect("remove_share", literal(0))) for population in populations]
    reason = _why_not_split(*populations)
    if not reason:
        mesh = own.population.mesh.covering(setting.population.mesh)
        populations = [replace(population, mesh=mesh) for population in populations]
    # Where only one side has draws, the other has as many copies, so that both meet the same years.
    draws = max(population.parameters.draws for population in populations)
    populations = [own if own.parameters.draws == draws else own.repeated(draws) for own in populations]
    run = min(setting.run, own.run, key=lambda run: run.trajectories)
    intervals = [(side.population.study.asks(Comparison) or spec).interval for side in (setting, own)]
    case, reference = map(Side, populations, map(Setting.cycling, (setting, own), intervals), (run, run))
    names = {"name": setting.name, "reference": own.name}
    if not np.isfinite([case.growth, reference.growth]).all():
        cause = "one year can leave no one alive, so there is no long-run growth to compare; use 'viability'"
        raise InputError(f"{setting.population.study.name}: analyses.comparison: {cause}")
    with np.errstate(invalid="ignore"):
        growth = {
            key: LogGrowth(side.growth).summary()["log_growth"]
            for key, side in (("log_growth", case), ("reference_log_growth", reference))
        }
        total = names | growth | _summary(case.growth - reference.growth) | {"not_split_because": reason}
        total["unreplicated"] = _unreplicated(setting, own)
        shares = {(ALL, "both"): case.growth - reference.growth} if reason else contributions(case, reference)
        rows = [
            names | {"rate": mixtures.label(rate), "part": part} | _summary(values)
            for (rate, part), values in shares.items()
        ]
    return {"comparison": pd.DataFrame([total]), "comparison_rates": pd.DataFrame(rows)}
