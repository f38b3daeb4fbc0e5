"""What makes one year's axes follow on from the last: autocorrelation and trend."""

from collections.abc import Mapping

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.population.model import Population


def of_axes(population: Population, part: str) -> dict[str, Floats]:
    """By draw, for the axes in which it is not zero."""
    parameters, keys = (
        population.parameters,
        population.once(("of axes", part), lambda: population.study.axis_parameters(part)),
    )
    return {axis: parameters[key] for axis, key in keys.items() if key in parameters.values and parameters[key].any()}


class Memory:
    """z(t) = rho z(t - 1) + sqrt(1 - rho^2) noise(t), which leaves the variance of the years as it is."""

    def __init__(self, correlations: Mapping[str, float], last: Mapping[str, float]) -> None:
        self.correlations, self.last = correlations, {axis: np.asarray(value) for axis, value in last.items()}

    def follow(self, axis: str, noise: Floats) -> Floats:
        """`noise` is (year, trajectory). With no last value, the first year is a random one."""
        rho, values = self.correlations[axis], np.empty_like(noise)
        fresh = noise * np.sqrt(1 - rho**2)
        values[0] = rho * self.last[axis] + fresh[0] if axis in self.last else noise[0]
        for year in range(1, len(noise)):
            values[year] = rho * values[year - 1] + fresh[year]
        self.last[axis] = values[-1].copy()
        return values
