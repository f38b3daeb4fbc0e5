"""The midpoint rule on an even mesh."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.rates.sizes import log_density

# A normal distribution of this SD, in steps, keeps its mean on the mesh to within 0.5% of a step.
BLUR = 0.6


@dataclass(frozen=True)
class Mesh:
    lower: float = 0.0
    upper: float = 1.0
    points: int = 1
    correct_eviction: bool | Literal["ends"] = True
    # Rates whose distribution of sizes is too narrow to resolve. It is spread over the nearest points instead.
    blurred: tuple[str, ...] = ()

    @property
    def step(self) -> float:
        return (self.upper - self.lower) / self.points

    @cached_property
    def sizes(self) -> Floats:
        return self.lower + (np.arange(self.points) + 0.5) * self.step

    def covering(self, other: "Mesh") -> "Mesh":
        """The finer of the two, with whole steps added until it spans both."""
        fine = min(self, other, key=lambda mesh: mesh.step)
        gaps = fine.lower - min(self.lower, other.lower), max(self.upper, other.upper) - fine.upper
        below, above = (int(np.ceil(gap / fine.step - 1e-9)) for gap in gaps)
        lower, upper = fine.lower - below * fine.step, fine.upper + above * fine.step
        blurred = tuple(dict.fromkeys(self.blurred + other.blurred))
        return replace(fine, lower=lower, upper=upper, points=below + fine.points + above, blurred=blurred)

    def normal(self, mean: Floats, sd: Any) -> Floats:
        """The share of a normal distribution at each point, along a new first axis.

        Corrected, the shares sum to 1: the distribution is truncated (Williams et al. 2012).
        """
        exponent = -0.5 * (np.subtract.outer(self.sizes, mean) / sd) ** 2
        if not self.correct_eviction:
            return np.exp(exponent) * self.step / (sd * np.sqrt(2 * np.pi))
        shares = np.exp(exponent - exponent.max(axis=0))
        return shares / shares.sum(axis=0)

    def shares(self, family: str, mean: Floats, spread: Sequence[Any]) -> Floats:
        """As `normal`, for any family of sizes, and any treatment of eviction."""
        if family == "observed":
            return self._binned(mean, spread)
        if family == "gaussian" and self.correct_eviction != "ends":
            return self.normal(mean, spread[0])
        with np.errstate(all="ignore"):  # the projection reports what is undefined
            logs = log_density(family, self.sizes.reshape(-1, *[1] * mean.ndim), mean, spread)
            if self.correct_eviction is True:
                shares = np.exp(logs - logs.max(axis=0))
                return shares / shares.sum(axis=0)
        shares = np.exp(logs) * self.step
        if self.correct_eviction == "ends":
            shares /= np.maximum(shares.sum(axis=0), 1)
            missing, low = np.maximum(1 - shares.sum(axis=0), 0), mean < (self.lower + self.upper) / 2
            shares[0] += missing * low
            shares[-1] += missing * ~low
        return shares

    def _binned(self, mean: Floats, spread: Sequence[Any]) -> Floats:
        """Each size is shared between its two nearest points, which keeps the mean. None is evicted."""
        pairs = list(zip(spread[: len(spread) // 2], spread[len(spread) // 2 :], strict=True))
        weight = sum(share for _, share in pairs)  # medians of shares do not sum to 1
        shift = mean - sum(size * share for size, share in pairs) / weight
        shares = np.zeros((self.points, *mean.shape))
        for size, share in pairs:
            distance = np.subtract.outer(self.sizes, np.clip(size + shift, self.sizes[0], self.sizes[-1]))
            shares += share / weight * np.maximum(1 - np.abs(distance) / self.step, 0)
        return shares
