"""Crowding that follows the numbers, where recruitment is estimated.

A population is projected at the crowding of its last census, which is one of its parameters. To follow the numbers
from now on, that parameter becomes an input, which is worked out afresh each year from the parents in all places.
"""

from dataclasses import replace

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.population.model import TINY, Population
from vitalaxes.population.plain import Year
from vitalaxes.spec.vital_rate import CROWDING


def set_free(population: Population) -> Population:
    """With crowding as an input."""
    values = {key: own for key, own in population.parameters.values.items() if key != CROWDING}
    return replace(population, parameters=replace(population.parameters, values=values))


def output_by_row(population: Population, draw: int) -> Floats:
    """What one individual adds to the crowding, in any unit: its recruits in a usual year with nothing done."""
    plain = replace(population, effects=())
    numbers = plain.start()[:, None]
    year, output = Year(plain, draw, plain.usual_inputs({}), numbers), np.zeros_like(numbers)
    for index in plain.once("routes", lambda: plain.cycle.routes_of(str(plain.study.recruitment))):
        output[plain.slices[plain.flows[index].source]] += year.value(plain.flows[index].weight)
    return output[:, 0]


class Crowding:
    """Of one draw. The numbers at the start, (row, trajectory), stand for the crowding of the last census."""

    def __init__(self, population: Population, draw: int, start: Floats, places: int) -> None:
        """Each of the `places` has a block of trajectories, and they are parts of one population."""
        self.output, self.places = output_by_row(population, draw), places
        half_a_parent = self.output[self.output > 0].min(initial=1.0) / 2  # stands in for a start with none
        total = self._total(start)
        self.level = population.parameters[CROWDING][draw] - np.log(np.where(total > 0, total, half_a_parent))

    def _total(self, numbers: Floats) -> Floats:
        by_place = self.output @ numbers
        return by_place if self.places == 1 else by_place.reshape(self.places, -1).sum(axis=0)

    def of(self, numbers: Floats) -> Floats:
        crowding = np.log(self._total(numbers) + TINY) + self.level
        return crowding if self.places == 1 else np.tile(crowding, self.places)
