"""The program that takes a life cycle's numbers from one year to the next."""

from collections.abc import Mapping

from vitalaxes.population.compiled.chance import FOLLOWED, FOLLOWED_ALIKE
from vitalaxes.population.compiled.program import Program, moved
from vitalaxes.population.fates import drawn_amounts
from vitalaxes.population.model import TINY, NextSize, Population
from vitalaxes.population.next_census import completed
from vitalaxes.spec.expression import Expr, combine, literal, name


class Forward(Program):
    """Its outputs are the year's growth, and then what is `recorded`."""

    def __init__(self, population: Population, recorded: Mapping[str, Expr], *, rescale: bool, drawn: bool) -> None:
        super().__init__(population)
        self.drawn = drawn
        states = population.cycle.states
        amounts = drawn_amounts(population) if drawn else [flow.weight * name(flow.source) for flow in population.flows]
        following = completed(population, {state: self._next(state, amounts) for state in states}, drawn=drawn)
        total = combine("add", [population.summed(numbers) for numbers in following.values()])
        before = combine("add", [population.summed(name(state)) for state in states])
        growth = total if rescale else total / Expr("max", before, TINY)
        factor = literal(1.0) / Expr("max", total, TINY) if rescale else literal(1.0)
        scaled = {state: (numbers, factor) for state, numbers in following.items()}
        self.wire(scaled, population.inputs(recorded), [growth, *recorded.values()])

    def _next(self, state: str, by_flow: list[Expr]) -> Expr:
        """Flows that share a distribution of next size are added up before they are moved."""
        amounts: dict[NextSize | None, list[Expr]] = {}
        for flow, amount in zip(self.population.flows, by_flow, strict=True):
            if flow.target == state:
                keeps_size = flow.size is not None and any(map(self.has_size, (flow.size.mean, *flow.size.spread)))
                amounts.setdefault(flow.size, []).append(amount if keeps_size else self.population.summed(amount))
        sums = {size: combine("add", parts) for size, parts in amounts.items()}
        move = self._scattered if self.drawn else moved
        return combine("add", [move(numbers, size) if size else numbers for size, numbers in sums.items()])

    def _scattered(self, numbers: Expr, size: NextSize) -> Expr:
        """Give each individual its next size. Of n of one size, k are drawn. Each stands for sqrt(n / k), and the rest
        move as expected: that has the multinomial's total, mean and covariance, at a cost that does not grow with n."""
        drawn = Expr("min", numbers, FOLLOWED if self.has_size(numbers) else FOLLOWED_ALIKE)
        rest = numbers - Expr("sqrt", numbers * drawn)
        offset = Expr("uniform", self.population.summed(numbers))
        return Expr("whole", moved(numbers, size, "scatter") + moved(rest, size), offset)
