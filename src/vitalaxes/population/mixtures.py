"""Take a life cycle apart into its rates, hold some at their means, and put it together again."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.population.model import SPARED, Flow, NextSize, Population
from vitalaxes.spec.expression import Expr, combine, evaluate, name
from vitalaxes.spec.vital_rate import SIZE


class Use(NamedTuple):
    """A rate, or anything else that a transition names, in one state."""

    rate: str
    state: str
    as_size: bool = False


Rates = dict[Use, Expr | NextSize]


def label(rate: str) -> str:
    return "catastrophes" if rate == SPARED else rate


def rates_of(population: Population) -> Rates:
    rates: Rates = {}
    for step, factors, flow in zip(population.cycle.transitions, population.events, population.flows, strict=True):
        for key in (key for factor in factors for key in sorted(factor.names())):
            rates[Use(key, step.source)] = population.written_out(name(key), step.source)
        if step.size and flow.size:
            rates[Use(step.size, step.source, as_size=True)] = flow.size
    return rates


def flows_from(population: Population, rates: Mapping[Use, Expr | NextSize]) -> tuple[Flow, ...]:
    flows = []
    for step, factors in zip(population.cycle.transitions, population.events, strict=True):
        own = {use.rate: tree for use, tree in rates.items() if use.state == step.source and isinstance(tree, Expr)}
        size = rates[Use(step.size, step.source, as_size=True)] if step.size else None
        assert not isinstance(size, Expr)
        weight = combine("multiply", factors).substitute(own.__getitem__)
        flows.append(Flow(step.source, step.target, weight, size, step.offspring))
    return tuple(flows)


def mixed(base: Rates, other: Rates, taken: Collection[str]) -> Rates:
    """With these rates from the other."""
    return {use: (other if use.rate in taken else base)[use] for use in base}


def _trees(rate: Expr | NextSize) -> list[Expr]:
    return [rate] if isinstance(rate, Expr) else [rate.mean, *rate.spread]


def names_in(rate: Expr | NextSize) -> set[str]:
    return {key for tree in _trees(rate) for key in tree.names()}


def _renamed(rate: Expr | NextSize, names: Mapping[str, str]) -> Expr | NextSize:
    first, *spread = (tree.substitute(lambda key: name(names.get(key, key))) for tree in _trees(rate))
    return first if isinstance(rate, Expr) else NextSize(rate.family, first, tuple(spread))


def _steady_terms_first(tree: Expr, inputs: set[str]) -> Expr:
    """So that only the last sum has to be done for every size in every year."""
    if tree.op != "add":
        return Expr(tree.op, *(_steady_terms_first(part, inputs) for part in tree.args), value=tree.value)
    terms = [_steady_terms_first(term, inputs) for term in tree.operands("add")]
    groups = [[term for term in terms if (SIZE in term.names()) == sized] for sized in (True, False)]
    ordered = [sorted(group, key=lambda term: bool(term.names() & inputs)) for group in groups if group]
    return combine("add", [combine("add", group) for group in ordered])


@dataclass(frozen=True)
class Means:
    """Rates that are the same in every year, and the values that they need besides the population's own."""

    rates: Rates
    values: dict[str, Floats]
    varying: list[str]  # the rates that did vary

    def apart(self, population: Population, mark: str) -> "Means":
        """With all the values that it needs, under names that no other population has."""
        known = {key: population.parameters[key] for key in population.parameters.values} | self.values
        names = {key: f"{key} {mark}" for rate in self.rates.values() for key in names_in(rate) & known.keys()}
        rates = {use: _renamed(rate, names) for use, rate in self.rates.items()}
        return Means(rates, {new: known[key] for key, new in names.items()}, self.varying)


def held_at_means(population: Population, years: Iterable[Mapping[str, Floats]]) -> Means:
    """Each rate at its mean over these years, at each size and in each trajectory; each draw has its (year, trajectory)
    inputs. A distribution of sizes is that of the average year."""
    rates, inputs, parameters = rates_of(population), set(population.inputs({})), population.parameters
    varying = {use: rate for use, rate in rates.items() if names_in(rate) & inputs}
    tabled = {rate: f"mean {index}" for index, rate in enumerate(varying.values()) if isinstance(rate, Expr)}
    averaged = {key: f"mean {key}" for use, rate in varying.items() if use.as_size for key in names_in(rate) & inputs}
    trees = {key: _steady_terms_first(rate, inputs) for rate, key in tabled.items()}
    trees |= {mean: name(key) for key, mean in averaged.items()}
    means: dict[str, list[Floats]] = {key: [] for key in trees}
    for draw, met in enumerate(years):
        values = {key: parameters[key][draw] for key in parameters.values} | {**met}
        values[SIZE] = population.mesh.sizes[:, None, None]
        for key, tree in trees.items():
            with np.errstate(all="ignore"):
                means[key].append(evaluate(tree, values).mean(axis=-2))
    held = {use: _renamed(rate, averaged) if use.as_size else name(tabled[rate]) for use, rate in varying.items()}  # type: ignore[index]
    tables = {key: np.array(by_draw) for key, by_draw in means.items()}
    return Means(rates | held, tables, list(dict.fromkeys(use.rate for use in varying)))


def with_rates(population: Population, rates: Rates, values: Mapping[str, Floats]) -> Population:
    needed = {key: values[key] for rate in rates.values() for key in sorted(names_in(rate)) if key in values}
    return replace(population.with_values(needed), mixed_flows=flows_from(population, rates))


def split(parts: Sequence[str], value: Callable[[frozenset[str]], Floats]) -> dict[str, Floats]:
    """What each part adds to `value` as they are brought in one by one, averaged over one order and its reverse
    (Andreev et al. 2002). The shares add up to the whole exactly, and two parts halve their joint effect."""
    value, shares = cache(value), {}
    for index, part in enumerate(parts):
        with np.errstate(invalid="ignore"):
            steps = [
                value(frozenset([*rest, part])) - value(frozenset(rest)) for rest in (parts[:index], parts[index + 1 :])
            ]
            shares[part] = (steps[0] + steps[1]) / 2
    return shares
