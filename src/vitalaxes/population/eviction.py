"""Measure how many individuals a mesh would lose or invent, before any correction (Williams et al. 2012)."""

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.errors import InputError
from vitalaxes.population.environment import Environment, YearSource
from vitalaxes.population.mesh_choice import pilot_of
from vitalaxes.population.model import TINY, Population
from vitalaxes.population.plain import Year


def _column_sums(year: Year) -> list[tuple[slice, Floats, Floats]]:
    """For each flow with a distribution of sizes: its source's rows, its weight, and the sums."""
    population, found = year.population, []
    for position, (flow, weight, sizes) in enumerate(year.parts()):
        if weight.min() < 0:
            raise InputError(f"{population.study.name}: life_cycle.transitions.{position}: the rate can be negative")
        if flow.size:
            found.append((population.slices[flow.source], weight, sizes.sum(axis=0)))
    return found


def measure_eviction(population: Population, environment: Environment, seed: int) -> dict[str, float]:
    """The shares of individuals lost and invented in a year, and the extreme column sums."""
    pilot, run = pilot_of(population, environment, seed)
    uncorrected, names = pilot.with_mesh(correct_eviction=False), pilot.inputs({})
    source, varies = (
        YearSource(pilot, environment, names, seed),
        bool(names or pilot.density_dependent or pilot.arrivals or pilot.effects),
    )
    shares, extremes = [], [1.0]
    for draw in range(0, pilot.parameters.draws, 2):
        numbers = pilot.start()[:, None]
        for index, inputs in enumerate(source.each_year(draw, 1, run.burn_in + run.years)):
            if varies or not index:
                year, flows = Year(pilot, draw, inputs, numbers), _column_sums(Year(uncorrected, draw, inputs, numbers))
                extremes += [extreme for _, _, sums in flows for extreme in (sums.min(), sums.max())]
            lost = invented = moved = 0.0
            for rows, weight, sums in flows:
                amount = weight * numbers[rows]
                lost += np.sum(amount * np.maximum(1 - sums, 0))
                invented += np.sum(amount * np.maximum(sums - 1, 0))
                moved += amount.sum()
            if index >= run.burn_in and moved > 0:
                shares.append((lost / moved, invented / moved))
            numbers = year.completed(year.moved(numbers))
            numbers = numbers if pilot.density_dependent else numbers / max(numbers.sum(), TINY)
    mean_lost, mean_invented = np.mean(shares or [(0.0, 0.0)], axis=0)
    columns = {"smallest_column_sum": min(extremes), "largest_column_sum": max(extremes)}
    return {"share_lost": mean_lost, "share_invented": mean_invented, **columns}
