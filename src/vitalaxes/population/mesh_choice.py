"""Choose the coarsest mesh that meets a tolerance.

Meshes are compared on short runs with the same random years, so their differences carry almost no noise.
"""

from dataclasses import asdict, dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.population.environment import Environment, YearSource
from vitalaxes.population.growth import stochastic_growth
from vitalaxes.population.mesh import Mesh
from vitalaxes.population.model import Population
from vitalaxes.population.plain import Year
from vitalaxes.population.projection import Run
from vitalaxes.rates.predictors import spread_name
from vitalaxes.spec.vital_rate import SIZE, TRANSLATED_FAMILIES
from vitalaxes.summaries import robust_sd

PILOT_DRAWS = 6
MOST_POINTS = 600
MOST_WIDENINGS = 12
WIDENING = 0.1  # of the starting range
SMALLEST_TOLERANCE = 1e-5
SMALLEST_WHEN_HELD = 1e-4  # a corner in the rates makes the error fall only with the square of the step
SHARE_OF_SPREAD = 0.05  # about the Monte Carlo error of the median of 400 draws
SPREAD_DRAWS = 24
FINEST_SHAPED = 1 / 150  # of the range: an SD that changes with size may be least where hardly anyone lives
FINEST_RESOLVED = 1 / 60  # of the range: the SD of a size at birth below which it is blurred


@dataclass(frozen=True)
class MeshChoice:
    """`error` is the largest change in log growth, over the pilot draws, on a finer (and wider) mesh."""

    mesh: Mesh
    error: float
    tolerance: float

    def row(self) -> dict[str, Any]:
        mesh = {key: value for key, value in asdict(self.mesh).items() if key != "blurred"}
        met = self.error <= self.tolerance
        return mesh | {"error": self.error, "meets_tolerance": met, "tolerance": self.tolerance}


def _size_sds(population: Population) -> dict[str, Floats]:
    """By draw, for each distribution of next size that is normal with one SD."""
    study, sizes = population.study, filter(None, (step.size for step in population.cycle.transitions))
    plain = [rate for rate in sizes if study.rates[rate].family == "gaussian" and study.rates[rate].spread]
    return {rate: population.parameters[spread_name(study, rate)] for rate in plain}


def _narrowest_shape(pilot: Population, environment: Environment, seed: int) -> float:
    """The smallest SD of the other distributions, in one year of each draw."""
    plain, steps = _size_sds(pilot), zip(pilot.cycle.transitions, pilot.flows, strict=True)
    sizes = [flow.size for step, flow in steps if flow.size and step.size not in plain]
    if not sizes:
        return np.inf
    source, widths = YearSource(pilot, environment, pilot.inputs({}), seed), [np.inf]
    for draw in range(pilot.parameters.draws):
        year = Year(pilot, draw, source.each_year(draw, 1, 1)[0], pilot.start()[:, None])
        for size in (size for size in sizes if size.family != "observed"):
            sd = size.spread[0] if size.family in TRANSLATED_FAMILIES else size.spread[0] * size.mean
            widths.append(np.min(year.value(sd)))
    return float(max(np.nanmin(widths), FINEST_SHAPED * (pilot.mesh.upper - pilot.mesh.lower)))


def _too_narrow(population: Population) -> tuple[str, ...]:
    """Sizes at birth that hardly vary, as when all seedlings are given one nominal size."""
    mesh, rates = population.mesh, population.study.rates
    if population.cycle.mesh.points or population.cycle.mesh.limits:
        return ()
    finest = FINEST_RESOLVED * (mesh.upper - mesh.lower)
    return tuple(key for key, sd in _size_sds(population).items() if not rates[key].uses_size and sd.min() < finest)


def _tolerance(population: Population, environment: Environment, run: Run, narrowest: float) -> float:
    """An error far below the posterior's spread changes no answer. With density, growth is zero in every draw."""
    mesh, smallest = population.mesh, SMALLEST_WHEN_HELD if SIZE in population.held else SMALLEST_TOLERANCE
    if population.cycle.mesh.tolerance or population.parameters.draws == 1 or population.cycle.regulated:
        return population.cycle.mesh.tolerance or smallest
    coarse = replace(mesh, points=int(np.clip((mesh.upper - mesh.lower) / narrowest, 30, MOST_POINTS)))
    sample = replace(population, parameters=population.parameters.thinned(SPREAD_DRAWS), mesh=coarse)
    growth = np.nan_to_num(stochastic_growth(sample, environment, run).by_draw, neginf=-1e3)
    return max(smallest, SHARE_OF_SPREAD * robust_sd(growth))


def pilot_of(population: Population, environment: Environment, seed: int) -> tuple[Population, Run]:
    """A few draws, among them those with the narrowest kernels, which need the finest mesh."""
    parameters = population.parameters
    draws = set(np.linspace(0, parameters.draws - 1, PILOT_DRAWS).astype(int).tolist())
    draws |= {int(sd.argmin()) for sd in _size_sds(population).values()}
    cycle = len(environment.regime.hazard) if environment.regime else 0
    run = Run(seed, trajectories=16, years=max(100, 4 * cycle), burn_in=20)
    return replace(population, parameters=parameters.take(sorted(draws))), run


def _aligned(mesh: Mesh, population: Population) -> Mesh:
    """A mesh of about this range and step. Held rates have a corner, which must fall between two points: anywhere else
    it gives an error that jumps about from one mesh to the next."""
    if SIZE not in population.held or population.cycle.mesh.limits:
        return mesh
    lower, upper = population.held[SIZE]
    inside = max(int((upper - lower) / mesh.step + 1e-9), 1)
    step = (upper - lower) / inside
    below, above = (int(np.ceil(gap / step - 1e-9)) for gap in (lower - mesh.lower, mesh.upper - upper))
    return replace(mesh, lower=lower - below * step, upper=upper + above * step, points=below + inside + above)


def choose_mesh(population: Population, environment: Environment, seed: int) -> MeshChoice:
    settings = population.cycle.mesh
    if not population.cycle.continuous:
        return MeshChoice(population.mesh, 0.0, settings.tolerance or SMALLEST_TOLERANCE)
    mesh = replace(population.mesh, blurred=_too_narrow(population))
    pilot, run = pilot_of(population, environment, seed)

    @cache
    def growth(candidate: Mesh) -> Floats:
        return np.nan_to_num(stochastic_growth(replace(pilot, mesh=candidate), environment, run).by_draw, neginf=-1e3)

    def distance(one: Mesh, other: Mesh) -> float:
        return float(np.abs(growth(one) - growth(other)).max())

    narrowest = min((sd.min() for key, sd in _size_sds(pilot).items() if key not in mesh.blurred), default=np.inf)
    narrowest = min(narrowest, _narrowest_shape(pilot, environment, seed))
    tolerance = _tolerance(replace(population, mesh=mesh), environment, run, narrowest)
    observed = mesh.upper - mesh.lower
    margin = 0.0 if settings.bounded else WIDENING * observed

    def spanning(lower: float, upper: float, points: int) -> Mesh:
        return _aligned(replace(mesh, lower=lower, upper=upper, points=points), population)

    def fine(lower: float, upper: float) -> Mesh:
        if SIZE in population.held:  # one step for every range, so that a wider mesh only has more points
            step = max(min(narrowest / 2, observed / 60), observed / MOST_POINTS)
            return spanning(lower, upper, int(np.ceil((upper - lower) / observed * np.ceil(observed / step))))
        return spanning(lower, upper, int(np.clip(np.ceil(2 * (upper - lower) / narrowest), 60, 2 * MOST_POINTS)))

    lower, upper = mesh.lower, mesh.upper
    for _ in range(0 if settings.bounded else MOST_WIDENINGS):
        here = fine(lower, upper)
        widen_down = distance(here, fine(lower - margin, upper)) > tolerance / 4
        widen_up = distance(here, fine(lower, upper + margin)) > tolerance / 4
        if not (widen_down or widen_up):
            break
        lower, upper = lower - margin if widen_down else lower, upper + margin if widen_up else upper

    reference = fine(lower - margin, upper + margin)
    reference = replace(reference, points=2 * max(reference.points, settings.points or 0))
    if settings.points:
        mesh = replace(mesh, lower=lower, upper=upper)
    else:
        # A mesh too coarse to resolve the kernel could meet a loose tolerance by luck.
        step = narrowest * (2.5 if tolerance <= (settings.tolerance or SMALLEST_TOLERANCE) else 1.25)
        points = int(np.clip((upper - lower) / step, 4, MOST_POINTS))
        # The error swings with the number of points, so two in a row must pass. If the range is what
        # fails, no number of points would: they are judged on this range alone.
        same_range = spanning(lower, upper, reference.points)
        allowed = tolerance - min(distance(same_range, reference), tolerance * 0.75)
        while points < MOST_POINTS:
            more = points + max(2, points // 10)
            if max(distance(spanning(lower, upper, n), same_range) for n in (points, more)) <= allowed:
                break
            points = more
        mesh = spanning(lower, upper, points)
    return MeshChoice(mesh, distance(mesh, reference), tolerance)
