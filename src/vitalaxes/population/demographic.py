"""The plain path with whole individuals. Every size is drawn from its multinomial, so it is the fast path's oracle."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.population.fates import drawn_amounts
from vitalaxes.population.model import Population
from vitalaxes.population.plain import PlainPath, Year
from vitalaxes.spec.expression import Expr

TOO_MANY_TO_DRAW = 1e12  # their chance variation is a millionth of them, and a draw could overflow


def thin(offspring: Floats, factor: Any, rng: np.random.Generator) -> Floats:
    """Whole numbers whose mean is offspring x factor: a whole factor multiplies, and a fraction is a chance."""
    whole = np.floor(factor)
    return offspring * whole + (rng.binomial(offspring.astype(int), factor - whole) if np.any(factor > whole) else 0)


def rounded_along(amounts: Floats, offset: Floats, axis: int = 0) -> Floats:
    """Fractions are carried along the axis from a uniform offset, which keeps each mean and any whole total."""
    return np.diff(np.floor(amounts.cumsum(axis=axis) + offset), axis=axis, prepend=0)


def _drawable(*values: Floats) -> Any:
    return np.logical_and.reduce([(value >= 0) & (value < TOO_MANY_TO_DRAW) for value in values])


class DemographicPath(PlainPath):
    def __init__(self, population: Population, recorded: Mapping[str, Expr], rng: np.random.Generator) -> None:
        super().__init__(population, recorded, rescale=False)
        self.rng, self.amounts = rng, population.once("drawn amounts", lambda: drawn_amounts(population))

    def _operations(self, trajectories: int) -> dict[str, Any]:
        """What cannot be drawn keeps its mean, so that the projection reports one that is negative or undefined."""
        rng, zero = self.rng, np.zeros(trajectories)

        def thinned(count: Floats, factor: Floats) -> Floats:
            count, factor, _ = np.broadcast_arrays(count, factor, zero)
            fine = _drawable(count, factor)
            return np.where(
                fine,
                thin(np.where(fine, count, 0), np.where(fine, factor, 0), rng),
                count * np.where(count != 0, factor, 0),
            )

        def whole(amount: Floats, offset: Floats) -> Floats:
            return rounded_along(np.atleast_2d(amount + zero), offset % 1).reshape(np.shape(amount + zero))

        def poisson(mean: Floats) -> Floats:
            return np.where(fine := _drawable(mean + zero), rng.poisson(np.where(fine, mean, 0)), mean)

        def gamma(shape: Floats) -> Floats:
            return rng.gamma(own := np.where(_drawable(shape + zero) & (shape > 0), shape, TOO_MANY_TO_DRAW)) / own

        drawing = {"thin": thinned, "poisson": poisson, "gamma": gamma, "whole": whole}
        return drawing | {"uniform": lambda _: rng.random(trajectories)}

    def _scattered(self, amount: Floats, sizes: Floats) -> Floats:
        """`sizes` is (to, from, trajectory). The multinomial's last class takes those who are evicted."""
        amount = np.atleast_2d(amount)
        shares, fine = np.moveaxis(sizes[:, : len(amount)], 0, -1), _drawable(amount)
        chances = np.nan_to_num(shares / np.maximum(shares.sum(axis=-1, keepdims=True), 1) * (1 - 1e-14))
        drawn = self.rng.multinomial(np.where(fine, amount, 0).astype(int), np.pad(chances, [(0, 0), (0, 0), (0, 1)]))
        return (drawn[..., :-1] + shares * np.where(fine, 0, amount)[..., None]).sum(axis=0).T

    def step(self, year: Year) -> Floats:
        residents, slices = np.zeros_like(year.numbers), self.population.slices
        year.operations = year.operations | self._operations(year.numbers.shape[1])
        for (flow, _, sizes), expression in zip(year.parts(), self.amounts, strict=True):
            amount = year.value(expression)
            moved = self._scattered(amount, sizes) if flow.size else np.atleast_2d(amount).sum(axis=0)
            residents[slices[flow.target]] += moved
        return year.completed(residents, drawn=True)
