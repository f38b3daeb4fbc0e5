"""The midpoint rule on an even mesh."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from vitalaxes.aliases import Floats

# A normal distribution of this SD, in steps, keeps its mean on the mesh to within 0.5% of a step.
BLUR = 0.6


@dataclass(frozen=True)
class Mesh:
    lower: float = 0.0
    upper: float = 1.0
    points: int = 1
    correct_eviction: bool = True
    # Rates whose distribution of sizes is too narrow to resolve. It is spread over the nearest points instead.
    blurred: tuple[str, ...] = ()

    @property
    def step(self) -> float:
        return (self.upper - self.lower) / self.points

    @cached_property
    def sizes(self) -> Floats:
        return self.lower + (np.arange(self.points) + 0.5) * self.step

    def normal(self, mean: Floats, sd: Any) -> Floats:
        """The share of a normal distribution at each point, along a new first axis.

        Corrected, the shares sum to 1: the distribution is truncated (Williams et al. 2012).
        """
        exponent = -0.5 * (np.subtract.outer(self.sizes, mean) / sd) ** 2
        if not self.correct_eviction:
            return np.exp(exponent) * self.step / (sd * np.sqrt(2 * np.pi))
        shares = np.exp(exponent - exponent.max(axis=0))
        return shares / shares.sum(axis=0)
