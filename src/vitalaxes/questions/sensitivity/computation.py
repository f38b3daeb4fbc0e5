"""Stochastic sensitivities and elasticities of each vital-rate function (Rolph 2021, equations 4.6 to 4.13).

An elasticity scales the rate in every year; it is the sum of those to its mean and to its SD over the years (Haridas
and Tuljapurkar 2005).
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Tables
from vitalaxes.jobs.cases import Setting
from vitalaxes.jobs.present import at_present_density
from vitalaxes.population.adjoint import Key, derivatives
from vitalaxes.population.environment import Environment
from vitalaxes.population.model import Population
from vitalaxes.population.projection import Run
from vitalaxes.questions.sensitivity.keys import Sensitivity
from vitalaxes.summaries import Stacks, quantiles

MEASURES = ("sensitivity", "elasticity", "elasticity_to_mean", "elasticity_to_sd")


def perturb(population: Population, environment: Environment, run: Run) -> Iterator[tuple[dict[Key, Floats], Floats]]:
    """For each draw: (measure, size, trajectory) by rate and state; and the mean and variance of the structure."""
    for means, structures in derivatives(population, environment, run):
        measures = {
            key: np.array([slope, whole, slope * level, whole - slope * level]) / population.study.step  # of one year
            for key, (slope, whole, level) in means.items()
        }
        yield measures, np.array([structures.mean(axis=(0, 2)), structures.var(axis=(0, 2))])


def sensitivity(setting: Setting, spec: Sensitivity) -> Tables:
    environment = setting.cycling(spec.interval)
    setting.population = at_present_density(setting, environment)
    population = setting.settle_mesh(environment, smooth=True)
    draws = list(perturb(population, environment, setting.run))
    widths = defaultdict(lambda: 1.0, dict.fromkeys(population.cycle.continuous, population.mesh.step))
    stacks = Stacks()
    totals: dict[Key, Any] = defaultdict(float)

    def summary(units: Floats) -> dict[str, Floats]:
        """From (draw, ..., trajectory). Intervals are over draws, or for a point estimate over trajectories."""
        units = units.mean(axis=-1) if len(units) > 1 else np.moveaxis(units[0], -1, 0)
        error = units.std(axis=0, ddof=1) / np.sqrt(len(units))
        return {"mean": units.mean(axis=0), "mc_error": error, **quantiles(units)}

    for rate, state in draws[0][0]:
        for index, measure in enumerate(MEASURES):
            units = np.array([effects[rate, state][index] for effects, _ in draws])
            labels = {"rate": rate, "state": state, "measure": measure, "size": population.sizes_of(state)}
            stacks.add("sensitivity", pd.DataFrame(labels | summary(units / widths[state])))
            totals[rate, measure] += units.sum(axis=1)
    means, variances = np.swapaxes([structure for _, structure in draws], 0, 1)
    mean, sd = means.mean(axis=0), np.sqrt(variances.mean(axis=0) + means.var(axis=0))
    for state, rows in population.slices.items():
        sizes = pd.DataFrame({"state": state, "size": population.sizes_of(state)})
        stacks.add("stable_sizes", sizes, mean=mean[rows] / widths[state], sd=sd[rows] / widths[state])
    for (rate, measure), units in totals.items():
        row = {"rate": rate, "measure": measure, "is_size": population.study.rates[rate].is_size}
        stacks.add("sensitivity_totals", pd.DataFrame([row | summary(np.asarray(units))]))
    return stacks.tables()
