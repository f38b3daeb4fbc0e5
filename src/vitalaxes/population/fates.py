"""The chance fates of individuals, as expressions that draw whole numbers (Hindle 2017, appendix 5.A2).

A transition's factors are events from left to right. Equal expressions are one draw, so transitions that start alike
share their first events, and `1 - x` gets whoever `x` did not: only survivors breed, and a lamb is female or male.

    thin(n, x)     n for each whole unit of x, and a binomial for the fraction left
    poisson(mean)
    gamma(shape)   with mean 1
    whole(x, u)    x rounded by carrying the fractions along the sizes, from u
"""

from functools import cached_property

from vitalaxes.population.model import SPARED, TINY, Population
from vitalaxes.population.next_census import in_whole_numbers
from vitalaxes.rates.predictors import spread_name
from vitalaxes.spec.expression import Expr, combine, literal, name
from vitalaxes.spec.vital_rate import COUNT_FAMILIES

RANDOM = ("thin", "poisson", "gamma", "whole", "uniform")
ROUNDING = 1e-9
Chains = dict[int, list[Expr]]  # the factors still to come, by the position of their transition


def _event(factor: Expr) -> Expr:
    opposite = factor.op == "subtract" and factor.args[0] is literal(1.0)
    return factor.args[1] if opposite else factor


def _either(condition: Expr, yes: Expr, no: Expr) -> Expr:
    return Expr("when", condition, yes) + Expr("when", 1.0 - condition, no)


class _Fates:
    """Of the individuals of one state."""

    def __init__(self, population: Population, state: str) -> None:
        self.population, self.state, self.rates = population, state, population.study.rates
        self.chains = {
            index: [factor for factor in population.events[index] if factor is not name(SPARED)]
            for index, flow in enumerate(population.flows)
            if flow.source == state
        }

    def value(self, factor: Expr) -> Expr:
        return self.population.written_out(factor, self.state)

    def expected(self, count: Expr, each: Expr) -> Expr:
        """A rate that divides by a density is undefined once no one is left."""
        return count * (Expr("when", count, each) if self.population.cycle.density else each)

    def counts_in(self, factor: Expr) -> list[str]:
        return [key for key in factor.names() if key in self.rates and self.rates[key].family in COUNT_FAMILIES]

    @cached_property
    def surviving(self) -> Chains:
        """A transition with a count in it makes new individuals, even if it is not marked so."""
        flows, chains = self.population.flows, self.chains.items()
        return {i: chain for i, chain in chains if not (flows[i].offspring or any(map(self.counts_in, chain)))}

    def amounts(self, present: Expr) -> dict[int, Expr]:
        births = {i: self.births(present, chain, i) for i, chain in self.chains.items() if i not in self.surviving}
        return self.survivors(present, self.surviving) | births

    def through(self, count: Expr, factor: Expr) -> Expr:
        happened = Expr("thin", count, self.value(_event(factor)))
        return happened if _event(factor) is factor else count - happened

    def survivors(self, count: Expr, chains: Chains) -> dict[int, Expr]:
        if not all(chains.values()):  # one route takes them all, so the others can only be births
            return {index: self.births(count, chain, index) if chain else count for index, chain in chains.items()}
        sides = dict.fromkeys(chain[0] for chain in chains.values())
        events = set(map(_event, sides))
        if len(events) != 1 or not (len(sides) == 2 or events.pop().names() & set(self.rates)):
            return self.one_route_each(count, chains)
        amounts: dict[int, Expr] = {}
        for side in sides:
            rest = {index: chain[1:] for index, chain in chains.items() if chain[0] is side}
            amounts |= self.survivors(self.through(count, side), rest)
        return amounts

    def one_route_each(self, count: Expr, chains: Chains) -> dict[int, Expr]:
        """A multinomial. Routes that take the total above 1 cannot be survival, and are drawn apart."""
        amounts: dict[int, Expr] = {}
        left, unused = count, literal(1.0)
        for index, chain in chains.items():
            chance = self.value(combine("multiply", chain))
            fits, share = Expr("at_most", chance, unused + ROUNDING), chance / Expr("max", unused, TINY)
            among = _either(fits, left, count), _either(fits, Expr("min", share, 1.0), chance)
            amounts[index] = Expr("thin", *(among if amounts else (count, chance)), value=index)
            left, unused = left - amounts[index], unused - chance
        return amounts

    def births(self, count: Expr, chain: list[Expr], index: int) -> Expr:
        population, size = self.population, self.population.flows[index].size
        inherited = size is not None and any(map(population.has_size, (size.mean, *size.spread)))
        if index not in self.surviving and not any(factor.names() & set(self.rates) for factor in chain):
            return Expr("poisson", self.expected(count, self.value(combine("multiply", chain))), value=index)
        shared = {_event(factor) for own in self.surviving.values() for factor in own}
        for position, factor in enumerate(chain):
            # Once sizes no longer matter, one draw serves them all.
            later = chain[position + 1 :]
            pooled = not (
                inherited or any(_event(own) in shared or population.has_size(self.value(own)) for own in later)
            )
            count = self.counted(count, factor, pooled) if self.counts_in(factor) else self.through(count, factor)
            count = population.summed(count) if pooled else count
        return count

    def counted(self, parents: Expr, factor: Expr, pooled: bool) -> Expr:
        """The sum of a count over the parents. A Poisson-lognormal is drawn as the negative binomial of equal variance,
        and a count that cannot be zero as 1 more than one that can."""
        rate, mean = self.rates.get(factor.value) if factor.op == "name" else None, self.value(factor)
        certain = Expr("at_most", 1.0, mean) if rate and rate.zero_truncated else None
        expected = self.expected(parents, mean - certain if certain else mean)
        if rate and rate.spread:
            spread = name(spread_name(self.population.study, factor.value))
            shape = (
                spread if rate.family == "negative_binomial" else literal(1.0) / (Expr("exp", spread * spread) - 1.0)
            )
            expected *= Expr("gamma", parents * shape, value=factor.value)
        gather = self.population.summed if pooled else lambda part: part
        drawn = Expr("poisson", gather(expected))
        return drawn + gather(parents * certain) if certain else drawn


def drawn_amounts(population: Population) -> list[Expr]:
    """The individuals that take each flow, by their present size where that still matters."""
    present = {state: name(state) for state in population.cycle.states}
    for index, effect in enumerate(population.effects):
        shares = {state: population.removed_share(effect, state) for state in population.cycle.states}
        taken = {state: share for state, share in shares.items() if share is not None}
        if effect.how == "remove":
            expected = {state: present[state] * share for state, share in taken.items()}
            removed = in_whole_numbers(population, expected, f"effect {index}")
        else:
            removed = {
                state: Expr("thin", present[state], own, value=f"effect {index}") for state, own in taken.items()
            }
        present |= {state: present[state] - own for state, own in removed.items()}
    amounts = {i: own for state, n in present.items() for i, own in _Fates(population, state).amounts(n).items()}
    return [amounts[index] for index in range(len(population.flows))]
