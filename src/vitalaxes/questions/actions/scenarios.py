"""An action as a changed population and environment."""

from dataclasses import replace

import numpy as np

from vitalaxes.jobs.horizon import Scenario
from vitalaxes.population.effects import ALWAYS, Effect
from vitalaxes.population.environment import Regime
from vitalaxes.population.model import Population
from vitalaxes.questions.actions.keys import Action
from vitalaxes.seeds import generator
from vitalaxes.spec.expression import evaluate, literal, name

ACTIVE = "action under way"


def is_uncertain(action: Action) -> bool:
    return any(change.ends[0] < change.ends[1] for change in action.change)


def scenario_of(key: str, action: Action, usual: Scenario, horizon: int, seed: int) -> Scenario:
    population, environment = usual
    step, draws = population.study.step, population.parameters.draws
    first = (action.from_year - 1) // step
    steps = range(first, first + (action.years or horizon + step) // step)
    if not action.lasting:
        environment = replace(environment, series={ACTIVE: 1.0 * np.isin(np.arange(horizon // step + 1), steps)})
    for index, change in enumerate(action.change):
        # Evenly spread through the range, in random order.
        position = (generator(seed, "effect", key, index).permutation(draws) + 0.5) / draws
        effect = Effect.of(change, name(f"position {index}"), ALWAYS if action.lasting else name(ACTIVE))
        population = population.with_values({f"position {index}": position}).with_effects(effect)
    if action.interval:
        regime = Regime.once() if action.interval == "never" else Regime.uniform(*action.interval)
        environment = (
            replace(environment, regime=regime)
            if action.lasting
            else replace(environment, other_regime=(regime, steps))
        )
    return population, environment


def held_constants(action: Action, population: Population) -> list[str]:
    """The constants that the action would take past 1 or below 0, and that are held at that limit."""
    held = []
    for change in action.change:
        key = change.rate or ""
        if key in population.cycle.constants and (bounds := population.bounds_of(key)):
            now = literal(float(population.parameters[key][0]))
            ends = [evaluate(Effect.of(change, literal(end), ALWAYS).applied(now, ALWAYS, None), {}) for end in (0, 1)]
            held += [f"{key} at {np.clip(end, *bounds):g}" for end in ends if not bounds[0] <= end <= bounds[1]]
    return list(dict.fromkeys(held))
