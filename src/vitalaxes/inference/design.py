"""One rate of a Stan fit as matrices: its terms, the terms of its shape, and its batches of random effects.

A batch is a set of coefficients with one SD: the levels of a group, a slope's departures by year, or a spline's bends.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd
from scipy import sparse

from vitalaxes.aliases import Floats, Integers
from vitalaxes.errors import InputError
from vitalaxes.rates.parameters import Parameters
from vitalaxes.rates.splines import cubic_regression_spline, place_knots, power_form
from vitalaxes.records.fitted.census import Census, Observations
from vitalaxes.records.fitted.labels import joined_labels
from vitalaxes.spec.expression import Expr, name
from vitalaxes.spec.rates import RateModel
from vitalaxes.spec.vital_rate import SIZE, Grouping

MOST_EFFECTS = 2000
Slots = tuple[Integers, Floats]  # (row, slot): the effects that each row feels, and what each is multiplied by


@dataclass(frozen=True)
class Batch:
    name: str
    levels: list[str]
    yearly: bool
    slots: Callable[[Observations], Slots]  # with -1 for a level that it lacks
    # What a projection needs besides: constants, and for the others the matrix that gives them from the effects.
    constants: dict[str, float]
    linear: dict[str, Floats]


def level_labels(group: Grouping, rows: Observations, years: Integers) -> list[np.ndarray]:
    return [*(rows.labels[column] for column in group.columns), *[years[rows.year].astype(str)] * group.yearly]


class Design:
    """Knots, pivots and levels are those of the whole census, so that a fit without one year has the same ones."""

    def __init__(self, model: RateModel, key: str, census: Census) -> None:
        self.key, self.rate, self.census, self.whole = key, model.rates[key], census, census.whole or census
        self.terms, self.sds, self.observed = model.terms_of(key), model.effect_sds(key), census.rates[key]
        self.shape_names = model.shape_parameters(key)
        batches = [*map(self._group, self.rate.groupings), *map(self._spline, self.rate.smooth)]
        batches += map(self._slope, self.rate.pivots)
        # The last batch costs least, as nothing is left to integrate out.
        self.batches = sorted(batches, key=lambda batch: (batch.yearly, len(batch.levels)))
        self.starts = np.cumsum([0, *(len(batch.levels) for batch in self.batches)]).tolist()
        if self.effects > MOST_EFFECTS:
            raise InputError(f"rates.{key}.random: has {self.effects} levels in all; the limit is {MOST_EFFECTS}")

    @property
    def effects(self) -> int:
        return self.starts[-1]

    @property
    def lasting_effects(self) -> int:
        return sum(len(batch.levels) for batch in self.batches if not batch.yearly)

    @property
    def corners(self) -> tuple[float, ...]:
        """The sizes at which a term of its shape, such as max(size, 4), bends."""
        nodes = [node for terms in self.rate.shape.values() for term in terms.values() for node in term.walk()]
        bends = [node.args for node in nodes if node.op in ("min", "max") and name(SIZE) in node.args]
        return tuple(sorted({part.value for parts in bends for part in parts if part.op == "literal"}))

    @property
    def knots(self) -> list[float]:
        """Of a spline of size."""
        constants = [pair for batch in self.batches for pair in batch.constants.items()]
        return [value for key, value in constants if key.startswith(f"{self.key}.{SIZE}.knot_")]

    def effects_in(self, parameters: Parameters) -> Floats:
        """(draw, effect)."""
        return np.hstack([np.zeros((parameters.draws, 0)), *(parameters.effects[own.name] for own in self.batches)])

    def span(self, position: int) -> slice:
        return slice(self.starts[position], self.starts[position + 1])

    def fixed(self, rows: Observations) -> Floats:
        return self.census.design_of(self.terms, rows)

    def shape(self, rows: Observations) -> list[Floats]:
        return [self.census.design_of(terms, rows) for terms in self.rate.shape.values()]

    def slots(self, rows: Observations) -> Slots:
        own = [batch.slots(rows) for batch in self.batches]
        nothing = np.zeros((len(rows.year), 0), dtype=np.int64)
        positions = np.hstack([nothing, *(index + start for (index, _), start in zip(own, self.starts, strict=False))])
        return positions, np.hstack([nothing.astype(float), *(values for _, values in own)])

    def as_matrix(self, slots: Slots) -> sparse.csr_array:
        index, values = slots
        ends = np.arange(len(index) + 1) * index.shape[1]
        return sparse.csr_array((values.ravel(), index.ravel(), ends), shape=(len(index), self.effects))

    @cached_property
    def observed_slots(self) -> Slots:
        return self.slots(self.observed)

    def _column(self, term: Expr, rows: Observations) -> Floats:
        return self.census.design_of({"": term}, rows)[:, 0]

    def _group(self, group: Grouping) -> Batch:
        """A lasting effect has the levels of every rate, so that each place has one even where this rate lacks rows."""
        alike = [rows for rows in self.whole.rates.values() if set(group.columns) <= set(rows.labels)]
        parts = [
            level_labels(group, rows, self.census.years)
            for rows in ([self.whole.rates[self.key]] if group.yearly else alike)
        ]
        labels = [np.concatenate(column) for column in zip(*parts, strict=True)]
        known, first = np.unique(joined_labels(labels, len(labels[0])), return_index=True)

        def slots(rows: Observations) -> Slots:
            level = pd.Index(known).get_indexer(
                joined_labels(level_labels(group, rows, self.census.years), len(rows.year))
            )
            return level[:, None], np.ones((len(level), 1))

        levels = [" ".join(column[row] for column in labels) for row in first]
        return Batch(f"{self.key}.{group.name}", levels, group.yearly, slots, {}, {})

    def _slope(self, term: str) -> Batch:
        column, pivot = partial(self._column, self.terms[term]), self.rate.pivots[term]
        centre = float(column(self.whole.rates[self.key]).mean()) if pivot is None else pivot

        def slots(rows: Observations) -> Slots:
            return rows.year[:, None].astype(np.int64), column(rows)[:, None] - centre

        years, stem = list(map(str, self.census.years)), f"{self.key}.{term}"
        return Batch(f"{stem}.by_year", years, True, slots, {f"{stem}.pivot": centre}, {})

    def _spline(self, variable: str) -> Batch:
        """The wiggly part of the cubic regression spline, as independent effects (Wood 2017, section 5.4.2). It is
        orthogonal to a line over the records, and scaled so that its SD is the typical departure from that line."""
        column, stem = partial(self._column, name(variable)), f"{self.key}.{variable}"
        x = column(self.whole.rates[self.key])
        knots = place_knots(x, self.rate.smooth[variable])
        basis, penalty = cubic_regression_spline(x, knots)
        weights, directions = np.linalg.eigh(penalty)
        heights = directions[:, 2:] / np.sqrt(weights[2:])  # at the knots, for each effect
        heights -= np.vander(knots, 2) @ np.linalg.lstsq(np.vander(x, 2), basis @ heights)[0]
        heights /= np.sqrt(np.mean(np.sum((basis @ heights) ** 2, axis=1)))

        def slots(rows: Observations) -> Slots:
            values = cubic_regression_spline(column(rows), knots)[0] @ heights
            return np.broadcast_to(np.arange(values.shape[1]), values.shape), values

        numbers = range(1, len(knots) + 1)
        names = [f"{stem}.level", f"{stem}.tilt", *(f"{stem}.bend_{number}" for number in numbers)]
        constants = {f"{stem}.knot_{number}": float(knot) for number, knot in zip(numbers, knots, strict=True)}
        linear = dict(zip(names, power_form(knots) @ heights, strict=True))
        return Batch(f"{stem}.smooth", list(map(str, numbers[:-2])), False, slots, constants, linear)
