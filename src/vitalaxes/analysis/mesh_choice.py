"""Choose the coarsest mesh that meets a tolerance, and measure what it evicts.

Meshes are compared on short runs with the same random years, so their differences carry almost no noise.
"""

from dataclasses import asdict, dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.analysis.growth import stochastic_growth
from vitalaxes.errors import InputError
from vitalaxes.population.environment import Environment, YearSource
from vitalaxes.population.mesh import Mesh
from vitalaxes.population.model import Population
from vitalaxes.population.plain import TINY, Year
from vitalaxes.population.projection import Run

PILOT_DRAWS = 6
MOST_POINTS = 600
MOST_WIDENINGS = 12
WIDENING = 0.1  # of the starting range


@dataclass(frozen=True)
class MeshChoice:
    """`error` is the largest change in log growth, over the pilot draws, on a finer (and wider) mesh."""

    mesh: Mesh
    error: float
    tolerance: float

    def row(self) -> dict[str, Any]:
        return asdict(self.mesh) | {"error": self.error, "meets_tolerance": self.error <= self.tolerance}


def _pilot(population: Population, environment: Environment, seed: int) -> tuple[Population, Run]:
    """A few draws, among them those with the narrowest kernels, which need the finest mesh."""
    parameters = population.parameters
    draws = set(np.linspace(0, parameters.draws - 1, PILOT_DRAWS).astype(int).tolist())
    draws |= {int(parameters[flow.sd.value].argmin()) for flow in population.flows if flow.sd}
    cycle = len(environment.regime.hazard) if environment.regime else 0
    run = Run(seed, trajectories=16, years=max(100, 4 * cycle), burn_in=20)
    return replace(population, parameters=parameters.take(sorted(draws))), run


def choose_mesh(population: Population, environment: Environment, seed: int) -> MeshChoice:
    settings, mesh = population.cycle.mesh, population.mesh
    if not population.cycle.continuous:
        return MeshChoice(mesh, 0.0, settings.tolerance)
    pilot, run = _pilot(population, environment, seed)

    @cache
    def growth(candidate: Mesh) -> Floats:
        return np.nan_to_num(stochastic_growth(replace(pilot, mesh=candidate), environment, run).by_draw, neginf=-1e3)

    def distance(one: Mesh, other: Mesh) -> float:
        return float(np.abs(growth(one) - growth(other)).max())

    narrowest = min((pilot.parameters[flow.sd.value].min() for flow in pilot.flows if flow.sd), default=np.inf)
    margin = 0.0 if settings.limits else WIDENING * (mesh.upper - mesh.lower)

    def fine(lower: float, upper: float) -> Mesh:
        points = np.clip(np.ceil(2 * (upper - lower) / narrowest), 60, 2 * MOST_POINTS)
        return replace(mesh, lower=lower, upper=upper, points=int(points))

    lower, upper = mesh.lower, mesh.upper
    for _ in range(0 if settings.limits else MOST_WIDENINGS):
        here = fine(lower, upper)
        widen_down = distance(here, fine(lower - margin, upper)) > settings.tolerance / 4
        widen_up = distance(here, fine(lower, upper + margin)) > settings.tolerance / 4
        if not (widen_down or widen_up):
            break
        lower, upper = lower - margin * widen_down, upper + margin * widen_up

    reference = fine(lower - margin, upper + margin)
    reference = replace(reference, points=2 * max(reference.points, settings.points or 0))
    mesh = replace(mesh, lower=lower, upper=upper)
    if not settings.points:
        mesh = replace(mesh, points=int(np.clip((upper - lower) / narrowest / 2.5, 4, MOST_POINTS)))
        # The error swings with the number of points, so two in a row must pass. If the range is what
        # fails, no number of points would: they are judged on this range alone.
        same_range = replace(reference, lower=lower, upper=upper)
        allowed = settings.tolerance - min(distance(same_range, reference), settings.tolerance * 0.75)
        while mesh.points < MOST_POINTS:
            finer = replace(mesh, points=mesh.points + max(2, mesh.points // 10))
            if max(distance(mesh, same_range), distance(finer, same_range)) <= allowed:
                break
            mesh = finer
    return MeshChoice(mesh, distance(mesh, reference), settings.tolerance)


def measure_eviction(population: Population, environment: Environment, seed: int) -> dict[str, float]:
    """Before any correction: the shares of individuals lost and invented in a year, and the extreme column sums."""
    pilot, run = _pilot(population, environment, seed)
    uncorrected = replace(pilot, mesh=replace(pilot.mesh, correct_eviction=False))
    source = YearSource(pilot, environment, pilot.inputs({}), seed)
    shares, column_sums = [], [1.0]
    for draw in range(0, pilot.parameters.draws, 2):
        numbers = pilot.start()[:, None]
        for index, inputs in enumerate(source.each_year(draw, 1, run.burn_in + run.years)):
            lost = invented = moved = 0.0
            for position, (flow, weight, sizes) in enumerate(Year(uncorrected, draw, inputs, numbers).parts()):
                if weight.min() < 0:
                    raise InputError(f"{pilot.study.name}: life_cycle.transitions.{position}: the rate can be negative")
                if flow.mean:
                    amount, sums = weight * numbers[pilot.slices[flow.source]], sizes.sum(axis=0)
                    lost += np.sum(amount * np.maximum(1 - sums, 0))
                    invented += np.sum(amount * np.maximum(sums - 1, 0))
                    moved += amount.sum()
                    column_sums += [sums.min(), sums.max()]
            if index >= run.burn_in and moved > 0:
                shares.append((lost / moved, invented / moved))
            numbers = Year(pilot, draw, inputs, numbers).next_numbers()
            numbers = numbers if pilot.density_dependent else numbers / max(numbers.sum(), TINY)
    mean_lost, mean_invented = np.mean(shares or [(0.0, 0.0)], axis=0)
    return {
        "share_lost": mean_lost,
        "share_invented": mean_invented,
        "smallest_column_sum": min(column_sums),
        "largest_column_sum": max(column_sums),
    }
