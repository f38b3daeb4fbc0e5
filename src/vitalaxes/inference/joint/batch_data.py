"""Lay out the batches of random effects for stan/vital_rates.stan.

Each is sampled about its approximate posterior given all that comes before it: a rate's coefficients, then its lasting
batches, its year effects, and its yearly batches. Rotated to where that posterior's parts are independent, a batch
still has independent priors.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.inference.joint.compression import Rows
from vitalaxes.inference.pilot import Pilot


class Conditional(NamedTuple):
    precision: Floats
    pull: Floats
    coupling: Floats  # (level, the rate's coefficients, years and earlier effects)
    rotation: Floats  # empty where the parts are independent as they are


def starts(lengths: list[int]) -> list[int]:
    return np.cumsum([1, *lengths]).tolist()


def stacked(matrices: list[Floats]) -> Floats:
    """Each padded with zeros to the size of the largest."""
    rows, columns = (max([1, *(matrix.shape[side] for matrix in matrices)]) for side in (0, 1))
    padded = [np.pad(own, [(0, rows - own.shape[0]), (0, columns - own.shape[1])]) for own in matrices]
    return np.reshape(padded, (len(matrices), rows, columns))


def _conditionals(pilot: Pilot) -> Iterator[Conditional]:
    for position, batch in enumerate(pilot.design.batches):
        span = pilot.design.span(position)
        own = slice(pilot.years.stop + span.start, pilot.years.stop + span.stop)
        later_years = slice(0) if batch.yearly else pilot.years
        information, pull = pilot.integrated(np.r_[later_years, own.stop : len(pilot.estimate)])
        block, coupling = information[own, own], information[own, : own.start].copy()
        coupling[:, later_years] = 0
        if np.allclose(block, np.diag(np.diag(block)), rtol=0, atol=1e-9 * np.abs(block).max()):
            yield Conditional(np.maximum(np.diag(block), 0), pull[own], coupling, np.zeros((0, 0)))
        else:
            precision, rotation = np.linalg.eigh(block)
            yield Conditional(np.maximum(precision, 0), rotation.T @ pull[own], rotation.T @ coupling, rotation)


def batch_data(pilots: list[Pilot], rows: list[Rows], linear_responses: list[Floats]) -> dict[str, Any]:
    designs = [pilot.design for pilot in pilots]
    batches = [(position + 1, batch) for position, design in enumerate(designs) for batch in design.batches]
    conditionals = [own for pilot in pilots for own in _conditionals(pilot)]
    first_effect = starts([design.effects for design in designs])
    couplings, rotations = (
        stacked([own.coupling for own in conditionals]),
        stacked([own.rotation for own in conditionals]),
    )
    by_year = stacked([pilot.of_years()[2][:, len(pilot.coefficients) :] for pilot in pilots])
    totals = [
        own.as_matrix(own.observed_slots).T @ response for own, response in zip(designs, linear_responses, strict=True)
    ]
    return {
        "n_batches": len(batches),
        "batch_rate": [rate for rate, _ in batches],
        "batch_yearly": [int(batch.yearly) for _, batch in batches],
        "batch_rotated": [int(own.rotation.size > 0) for own in conditionals],
        "first_level": starts([len(batch.levels) for _, batch in batches]),
        "first_effect": first_effect,
        "n_lasting": [design.lasting_effects for design in designs],
        "first_slot": starts([own.slots[0].size for own in rows]),
        "slot_effect": np.concatenate(
            [own.slots[0].T.ravel() + first for own, first in zip(rows, first_effect, strict=False)]
        ),
        "slot_value": np.concatenate([own.slots[1].T.ravel() for own in rows]),
        "response_by_effect": np.concatenate(totals),
        "batch_sizes": [*couplings.shape[1:], rotations.shape[1], by_year.shape[2]],
        "effect_precision": np.concatenate([[], *(own.precision for own in conditionals)]),
        "effect_pull": np.concatenate([[], *(own.pull for own in conditionals)]),
        "effect_coupling": couplings,
        "effect_rotation": rotations,
        "year_coupling": by_year,
    }
