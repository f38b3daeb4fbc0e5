"""Growth, stable structure and elasticities, also where the life cycle is periodic or reducible."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lu_factor, lu_solve
from scipy.sparse.csgraph import connected_components

from vitalaxes.aliases import Floats

MOST_STEPS = 2**15
TIE = 1e-9
FEW_STAGES = 40  # for so few, SciPy takes longer to check its input than matrix powers take


class Undefined(Exception):
    """A quantity that this matrix does not have, or has only as infinity."""

    def __init__(self, reason: str, value: float = np.nan) -> None:
        super().__init__(reason)
        self.value = value


class Value(NamedTuple):
    value: float
    reason: str = ""


def measure(owner: Any, names: Iterable[str]) -> dict[str, Value]:
    """Each named attribute, or why it is undefined."""
    values = {}
    for name in names:
        try:
            values[name] = Value(float(getattr(owner, name)))
        except Undefined as why:
            values[name] = Value(why.value, str(why))
    return values


def components(matrix: Floats) -> list[tuple[NDArray[np.intp], Floats]]:
    """The sets of stages that can all reach each other, each with the moduli of its eigenvalues."""
    if len(matrix) > FEW_STAGES:
        labels = connected_components(matrix > 0, connection="strong")[1]
    else:
        routes = (matrix > 0) + np.eye(len(matrix))
        for _ in range(len(matrix).bit_length()):
            routes = np.minimum(routes @ routes, 1)
        labels = (routes * routes.T).argmax(axis=1) if len(matrix) else np.zeros(0)
    blocks = ((own, matrix[own][:, own]) for own in map(np.flatnonzero, np.unique(labels)[:, None] == labels))
    return [(own, np.abs(block[0] if len(own) == 1 else np.linalg.eigvals(block))) for own, block in blocks]


def reachable(matrix: Floats, start: NDArray[np.bool_]) -> NDArray[np.bool_]:
    while ((wider := start | (matrix[:, start] > 0).any(axis=1)) != start).any():
        start = wider
    return start


def orbit(matrix: Floats, start: Floats, done: Callable[[Floats], Any], most: int = MOST_STEPS) -> Floats:
    """The columns start, M start, M^2 start and so on, doubled in number until `done` holds or there are `most`."""
    states, power = start[:, None], matrix
    while states.shape[1] < most and not (states.shape[1] >= 4 and done(states)):
        states, power = np.hstack([states, power @ states]), power @ power
    return states


class Spectrum:
    def __init__(self, matrix: Floats) -> None:
        self.matrix = matrix

    @cached_property
    def _parts(self) -> list[tuple[NDArray[np.intp], Floats]]:
        if not (np.isfinite(self.matrix).all() and (self.matrix >= 0).all()):
            raise Undefined("the matrix has missing or negative entries")
        return components(self.matrix)

    @cached_property
    def _moduli(self) -> Floats:
        return np.sort(np.concatenate([moduli for _, moduli in self._parts]))[::-1]

    @property
    def growth(self) -> float:
        return float(self._moduli[0])

    @cached_property
    def _leading(self) -> list[Floats]:
        return [moduli for _, moduli in self._parts if moduli.max() >= self.growth * (1 - TIE)]

    @property
    def period(self) -> int:
        return max(int((moduli >= self.growth * (1 - TIE)).sum()) for moduli in self._leading)

    @property
    def notes(self) -> list[str]:
        if self.growth == 0:
            return ["No stage leads back to itself, so the population dies out in a few steps."]
        notes, period = [], self.period
        if len(self._parts) > 1:
            notes.append("The matrix is reducible: some stages cannot be reached from others.")
        if len(self._leading) > 1:
            notes.append("Separate parts share the growth rate, so the long run depends on the start.")
        if period > 1:
            repeats = f"the structure repeats every {period} steps"
            notes.append(f"The matrix is periodic: {repeats}, and inertia is its mean.")
        return notes

    @property
    def damping_ratio(self) -> float:
        if self.growth == 0:
            raise Undefined("the growth rate is 0")
        if len(self._moduli) == 1 or self._moduli[1] < 1e-14 * self.growth:
            raise Undefined("there is no second eigenvalue above 0, so the structure settles at once", np.inf)
        return float(self.growth / self._moduli[1])

    @cached_property
    def _vectors(self) -> list[Floats]:
        """By inverse iteration from just above the growth rate, which cannot give a negative entry."""
        if self.growth == 0:
            raise Undefined("the growth rate is 0")
        factors = lu_factor(np.eye(len(self.matrix)) * (1 + TIE / 10) - self.matrix / self.growth)
        vectors = [np.ones(len(self.matrix))] * 2
        for _ in range(3):
            vectors = [np.abs(lu_solve(factors, vector, trans=side)) for side, vector in enumerate(vectors)]
            vectors = [np.where(vector > 1e-25 * vector.sum(), vector / vector.sum(), 0.0) for vector in vectors]
        return vectors

    @property
    def stable(self) -> Floats:
        return self._vectors[0]

    @property
    def reproductive_value(self) -> Floats:
        """Scaled so that the stable population's mean is 1."""
        stable, value = self._vectors
        if len(self._leading) > 1:
            raise Undefined("separate parts of the life cycle share the growth rate")
        return value / (value @ stable)

    @property
    def elasticity(self) -> Floats:
        return np.outer(self.reproductive_value, self.stable) * self.matrix / self.growth


def reduce(matrix: Floats, classes: NDArray[np.intp], stable: Floats) -> Floats:
    """Merge stages into classes, each weighted by the stable structure. That keeps the growth rate and the structure
    (Rolph 2021, equations 2.6 to 2.10). Pass the whole kernel's structure when reducing a part of it."""
    member = (np.unique(classes)[:, None] == classes).astype(float)
    weights = member * np.maximum(stable, 1e-300)
    return member @ matrix @ (weights / weights.sum(axis=1, keepdims=True)).T


def quantile_classes(shares: Floats, cuts: Floats) -> NDArray[np.intp]:
    """The class of each mesh point, when the distribution `shares` is cut at these cumulative shares."""
    return np.searchsorted(cuts, (np.cumsum(shares) - shares / 2) / shares.sum())
