"""An action as a changed population and environment."""

from dataclasses import replace

import numpy as np

from vitalaxes.errors import InputError
from vitalaxes.jobs.horizon import Scenario
from vitalaxes.population.effects import ALWAYS, Effect
from vitalaxes.population.environment import Regime
from vitalaxes.population.model import Population
from vitalaxes.questions.actions.keys import Action
from vitalaxes.seeds import generator
from vitalaxes.spec.expression import evaluate, name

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


def check_sizes(key: str, action: Action, population: Population) -> None:
    """A size in centimetres, where the model has its log, would otherwise mean no one or everyone."""
    lower, upper = population.parameters.size_range or (population.mesh.lower, population.mesh.upper)
    for change in action.change:
        sizes = [size for size in change.sizes if np.isfinite(size)]
        if change.size and not population.resolve(change.size).names():
            sizes.append(float(evaluate(population.resolve(change.size), {})))
        if beyond := [size for size in sizes if not lower <= size <= upper]:
            cause = f"the size {beyond[0]:.4g} is outside those of the population, {lower:.4g} to {upper:.4g}"
            advice = "write it on the scale on which size is modelled, as in log(20)"
            raise InputError(f"{population.study.name}: analyses.actions.options.{key}: {cause}; {advice}")
