"""Find the evolutionarily stable strategy, and check that it is one.

Hindle (2017, appendix A4) lets the fittest invader replace the resident until nothing changes. Here each replacement
is one Newton step on the invasion exponent, whose slope and curvature come from one batched projection.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from vitalaxes.aliases import Floats
from vitalaxes.questions.invasion.contest import Contest

# Distances are shares of each trait's range.
DIFFERENCE = 0.002
LONGEST_STEP = 0.1
TOLERANCE = 4e-5
NEIGHBOUR = 0.02
MOST_STEPS = 60
FLAT = 1e-7  # a curvature that rounding could produce
GRID_POINTS = {1: 25, 2: 6}

STABLE, BOUNDARY = "stable", "on a boundary"
NOT_CONVERGED, DIES_OUT = "search did not converge", "resident dies out"
INVADABLE, NOT_APPROACHED = "can be invaded", "not approached from both sides"


@dataclass(frozen=True)
class Strategy:
    """Where the search ended. Only `STABLE` and `BOUNDARY` are strategies that evolution would stay at."""

    position: Floats
    mc_error: Floats
    at_bound: NDArray[np.bool_]
    status: str

    @property
    def found(self) -> bool:
        return self.status in (STABLE, BOUNDARY)


def selection(contest: Contest, resident: Floats) -> tuple[Floats, Floats]:
    """Slope (trait, trajectory) and curvature (trait, trait) of fitness at the resident, by central differences."""
    axes, pairs = np.eye(len(resident)), list(combinations(range(len(resident)), 2))
    moves = np.array([*axes, *(axes[i] + axes[j] for i, j in pairs)]) * DIFFERENCE
    up, down = np.split(contest.fitness(resident, resident + np.vstack([moves, -moves])), 2)
    bends = (up + down).mean(axis=1) / DIFFERENCE**2
    curvature = np.diag(bends[: len(axes)])
    for (i, j), bend in zip(pairs, bends[len(axes) :], strict=True):
        curvature[i, j] = curvature[j, i] = (bend - bends[i] - bends[j]) / 2
    return (up - down)[: len(axes)] / (2 * DIFFERENCE), curvature


def find_ess(contest: Contest, most_steps: int = MOST_STEPS) -> Strategy:
    position = contest.current_position()
    unknown, last_step, damping = np.full(len(position), np.nan), np.zeros(len(position)), 1.0
    held = np.zeros(len(position), dtype=bool)
    for _ in range(most_steps):
        slopes, curvature = selection(contest, position)
        slope = slopes.mean(axis=1)
        if not np.isfinite(curvature).all():
            return Strategy(position, unknown, held, DIES_OUT)
        held = ((position <= 0) & (slope <= 0)) | ((position >= 1) & (slope >= 0))
        # Always uphill, even where fitness curves upward.
        bends, directions = np.linalg.eigh(curvature[np.ix_(~held, ~held)])
        lengths = directions.T @ slope[~held] / np.maximum(np.abs(bends), FLAT)
        step = np.zeros(len(position))
        step[~held] = directions @ np.clip(lengths, -LONGEST_STEP, LONGEST_STEP)
        if np.abs(step).max() < TOLERANCE:
            return _judge(contest, position, held, slopes, bends)
        # The best reply can overshoot, when a change of resident moves it strongly the other way.
        damping = damping / 2 if step @ last_step < -0.5 * last_step @ last_step else min(1.0, damping * 1.2)
        position, last_step = np.clip(position + damping * step, 0, 1), step
    return Strategy(position, unknown, held, NOT_CONVERGED if contest.persists(position) else DIES_OUT)


def _judge(contest: Contest, position: Floats, held: NDArray[np.bool_], slopes: Floats, bends: Floats) -> Strategy:
    traits, free = len(position), np.flatnonzero(~held)
    response, approached = np.zeros((traits, traits)), True
    for trait in range(traits):
        ends = np.clip(position + np.outer([-NEIGHBOUR, NEIGHBOUR], np.eye(traits)[trait]), 0, 1)
        below, above = (
            slopes.mean(axis=1) if np.array_equal(end, position) else selection(contest, end)[0].mean(axis=1)
            for end in ends
        )
        approached &= (position[trait] <= 0 or below[trait] > 0) and (position[trait] >= 1 or above[trait] < 0)
        response[:, trait] = (above - below) / (ends[1, trait] - ends[0, trait])
    # Each trajectory's slope would move the root by this much.
    shifts = np.linalg.pinv(response[np.ix_(free, free)]) @ slopes[free]
    error = np.zeros(traits)
    error[free] = shifts.std(axis=1, ddof=1) / np.sqrt(slopes.shape[1])

    fitness = contest.fitness(position, strategy_grid(traits, GRID_POINTS.get(traits, 3)))
    with np.errstate(invalid="ignore"):
        invades = fitness.mean(axis=1) > 1e-6 + 3 * fitness.std(axis=1, ddof=1) / np.sqrt(fitness.shape[1])
    faults = {
        DIES_OUT: not contest.persists(position),
        INVADABLE: invades.any() or (bends > -FLAT).any(),
        NOT_APPROACHED: not approached,
        BOUNDARY: held.any(),
    }
    return Strategy(position, error, held, next((status for status, applies in faults.items() if applies), STABLE))


def strategy_grid(traits: int, points: int) -> Floats:
    return np.stack(np.meshgrid(*[np.linspace(0, 1, points)] * traits), axis=-1).reshape(-1, traits)
