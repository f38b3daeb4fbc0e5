"""What no action or catastrophe can do: have more survive than there were."""

from dataclasses import replace

import numpy as np

from vitalaxes.errors import InputError
from vitalaxes.population.effects import ALWAYS, Effect
from vitalaxes.population.model import Population
from vitalaxes.population.plain import Year
from vitalaxes.spec.changes import Change
from vitalaxes.spec.expression import literal

ROUNDING = 1e-9


def most_survival(population: Population) -> float:
    """Over states and sizes, in a middling year."""
    middling = replace(population, parameters=population.parameters.summarised(np.median))
    year = Year(middling, 0, dict.fromkeys(middling.inputs({}), 0.0), np.ones((len(middling.start()), 1)))
    sums = np.zeros_like(year.numbers)
    for flow in (flow for flow in middling.flows if not flow.offspring):
        sums[middling.slices[flow.source]] += year.value(flow.weight)
    return float(np.nan_to_num(sums).max())


def is_possible(usual: Population, changed: Population) -> bool:
    """A life cycle that counts offspring as survivors cannot be judged."""
    return most_survival(changed) <= 1 + ROUNDING or most_survival(usual) > 1 + ROUNDING


def check_possible(changes: list[Change], usual: Population, place: str) -> None:
    """Refuse changes that, at either end of their ranges, would have more survive than there were."""
    for position in map(literal, (0, 1)):
        changed = usual.with_effects(*(Effect.of(change, position, ALWAYS) for change in changes))
        if not is_possible(usual, changed):
            cause = f"the routes of survival from one state would add up to {most_survival(changed):.3g}"
            raise InputError(f"{usual.study.name}: {place}: {cause}; lower another route in the same list of changes")
