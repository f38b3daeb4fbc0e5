"""Turn a life cycle into instructions for machine.py.

Whatever is the same every year is worked out once per draw, in NumPy. Sums and products are regrouped so
that as little as possible is left to do for each size, each year.
"""

from collections.abc import Mapping
from functools import cache

from vitalaxes.population.compiled.chance import FOLLOWED, FOLLOWED_ALIKE
from vitalaxes.population.compiled.gaussian import BLOCK
from vitalaxes.population.compiled.machine import INSTRUCTION_WIDTH, OPCODES
from vitalaxes.population.compiled.shaped import FAMILIES, MOST_TERMS
from vitalaxes.population.compiled.tables import longest_reach, table_rows
from vitalaxes.population.fates import RANDOM, drawn_amounts
from vitalaxes.population.model import MOVES, TINY, NextSize, Population
from vitalaxes.population.next_census import completed
from vitalaxes.population.plain import GROWTH
from vitalaxes.spec.expression import Expr, combine, literal, name
from vitalaxes.spec.vital_rate import SIZE, TRANSLATED_FAMILIES

# Each factor of exp(a + b) = exp(a) exp(b) is kept finite, so that the product is never 0 x infinity.
LARGEST_EXPONENT = 340.0


def _finite_exp(exponent: Expr) -> Expr:
    return Expr("exp", Expr("max", Expr("min", exponent, LARGEST_EXPONENT), -LARGEST_EXPONENT))


def _moved(numbers: Expr, size: NextSize, op: str = "move") -> Expr:
    return Expr(op, numbers, size.mean, *size.spread, value=size.family)


class Program:
    def __init__(self, population: Population, recorded: Mapping[str, Expr], *, rescale: bool, drawn: bool) -> None:
        self.population, self.drawn = population, drawn
        self.points = population.mesh.points
        self.padded = -(-self.points // BLOCK) * BLOCK
        values = population.parameters.values
        self.per_trajectory = [key for key in values if values[key].ndim > 1]
        self._fixed_names = {SIZE, *values} - set(self.per_trajectory)
        self.is_fixed, self.has_size = cache(self._is_fixed), population.has_size

        self.code: list[list[int]] = []
        self.fixed: dict[Expr, slice] = {}
        self.bases: list[tuple[slice, int]] = []  # the rows of each factored kernel's means, and of its SD
        self.tables: list[tuple[NextSize, Expr | None]] = []  # a distribution in a year of no shift, and its shift
        self.scratch, self.length = (
            0,
            2 * self.padded + MOST_TERMS + table_rows(self.points, longest_reach(self.points)),
        )
        self._rows: dict[Expr, int] = {}

        states = population.cycle.states
        amounts = drawn_amounts(population) if drawn else [flow.weight * name(flow.source) for flow in population.flows]
        following = completed(population, {state: self._next(state, amounts) for state in states}, drawn=drawn)
        total = combine("add", [population.summed(numbers) for numbers in following.values()])
        before = combine("add", [population.summed(name(state)) for state in states])
        growth = total if rescale else total / Expr("max", before, TINY)
        # Always a new register, so that copying one state back cannot overwrite another's source.
        factor = literal(1.0) / Expr("max", total, TINY) if rescale else literal(1.0)
        self.carried_rows = [row for key in [*states, *self.per_trajectory] for row in self._span(name(key))]
        self.input_rows = [self.place(name(key)) for key in population.inputs(recorded)]
        self.output_rows = [self.place(tree) for tree in ({GROWTH: growth} | dict(recorded)).values()]
        self.next_rows: list[int] = []
        for state, numbers in following.items():
            rows = len(self._span(name(state)))
            first = self._emit("multiply", rows, [numbers, factor])
            self.next_rows += range(first, first + rows)

    def _is_fixed(self, node: Expr) -> bool:
        if node.op == "name":
            return node.value in self._fixed_names
        return node.op not in (*MOVES, *RANDOM) and all(map(self.is_fixed, node.args))

    def _next(self, state: str, by_flow: list[Expr]) -> Expr:
        """Flows that share a distribution of next size are added up before they are moved."""
        amounts: dict[NextSize | None, list[Expr]] = {}
        for flow, amount in zip(self.population.flows, by_flow, strict=True):
            if flow.target == state:
                keeps_size = flow.size is not None and any(map(self.has_size, (flow.size.mean, *flow.size.spread)))
                amounts.setdefault(flow.size, []).append(amount if keeps_size else self.population.summed(amount))
        sums = {size: combine("add", parts) for size, parts in amounts.items()}
        move = self._scattered if self.drawn else _moved
        return combine("add", [move(numbers, size) if size else numbers for size, numbers in sums.items()])

    def _scattered(self, numbers: Expr, size: NextSize) -> Expr:
        """Give each individual its next size. Of n of one size, k are drawn. Each stands for sqrt(n / k), and the rest
        move as expected: that has the multinomial's total, mean and covariance, at a cost that does not grow with n."""
        drawn = Expr("min", numbers, FOLLOWED if self.has_size(numbers) else FOLLOWED_ALIKE)
        rest = numbers - Expr("sqrt", numbers * drawn)
        offset = Expr("uniform", self.population.summed(numbers))
        return Expr("whole", _moved(numbers, size, "scatter") + _moved(rest, size), offset)

    def _allocate(self, rows: int) -> int:
        self.length += 1 if rows == 1 else self.padded
        return self.length - (1 if rows == 1 else self.padded)

    def _span(self, node: Expr) -> range:
        first = self.place(node)
        return range(first, first + (self.points if self.has_size(node) else 1))

    def place(self, node: Expr) -> int:
        """The first workspace row of a node's value, after emitting whatever computes it."""
        if node not in self._rows:
            self._rows[node] = self._compile(node)
        return self._rows[node]

    def _compile(self, node: Expr) -> int:
        rows = self.points if self.has_size(node) else 1
        if self.is_fixed(node) or node.op == "name":
            first = self._allocate(rows)
            if self.is_fixed(node):
                self.fixed[node] = slice(first, first + rows)
            return first
        if node.op in MOVES:
            amount, mean, *spread = node.args
            if (
                (node.op, node.value) == ("move", "gaussian")
                and not self.has_size(spread[0])
                and self.population.mesh.correct_eviction != "ends"
            ):
                return self._move(amount, mean, spread[0])
            return self._move_shaped(amount, NextSize(node.value, mean, tuple(spread)), drawn=node.op == "scatter")
        if node.op == "total":
            return self._emit("total", self.points, [node.args[0]])
        if node.op in ("add", "multiply"):
            return self._emit(node.op, rows, list(self._regrouped(node).args))
        if node.op in ("exp", "logistic"):
            by_size, by_year = self._split(node.args[0])
            if self.is_fixed(by_size) and self.has_size(by_size):
                middle = Expr("total", by_size) / self.points
                sign = 1.0 if node.op == "exp" else -1.0
                factors = [_finite_exp((by_size - middle) * sign), _finite_exp((by_year + middle) * sign)]
                return self._emit("multiply" if node.op == "exp" else "odds_against", rows, factors)
            if node.op == "logistic":
                return self._emit("odds_against", rows, [Expr("exp", node.args[0] * -1.0), literal(1.0)])
        return self._emit(node.op, rows, list(node.args))

    def _regrouped(self, node: Expr) -> Expr:
        """The same sum or product, with single numbers and fixed parts combined first."""

        # A part that is already in the workspace is reused whole.
        def flatten(part: Expr) -> list[Expr]:
            opens = part is node or (part.op == node.op and part not in self._rows)
            return [leaf for argument in part.args for leaf in flatten(argument)] if opens else [part]

        ordered = sorted(flatten(node), key=lambda part: (self.has_size(part), not self.is_fixed(part)))
        groups = [[part for part in ordered if self.has_size(part) == sized] for sized in (True, False)]
        return combine(node.op, [combine(node.op, group) for group in groups if group])

    def _split(self, predictor: Expr) -> tuple[Expr, Expr]:
        """A sum as its terms in size, and the rest."""
        terms = predictor.operands("add")
        by_size = [term for term in terms if self.has_size(term)]
        return combine("add", by_size), combine("add", [term for term in terms if term not in by_size])

    def _emit(self, op: str, rows: int, operands: list[Expr]) -> int:
        pairs = [(self.place(operand), int(self.has_size(operand))) for operand in operands]
        target = self._allocate(1 if op == "total" else rows)
        return self._instruction(op, target, rows, *pairs[0], *pairs[-1])

    def _instruction(self, op: str, target: int, *operands: int) -> int:
        self.code.append([OPCODES.index(op), target, *operands] + [0] * (INSTRUCTION_WIDTH - 2 - len(operands)))
        return target

    def _base_and_shift(self, mean: Expr) -> tuple[Expr, Expr]:
        """The base holds every fixed term, so that the shift stays small."""
        terms = mean.operands("add")
        held = [term for term in terms if self.has_size(term) or self.is_fixed(term)]
        return combine("add", held), combine("add", [term for term in terms if term not in held])

    def _move_shaped(self, amount: Expr, size: NextSize, *, drawn: bool) -> int:
        """Operands: columns, amount, mean and stride, shift, three parts of the spread with strides, family, table."""
        base, shift = self._base_and_shift(size.mean) if size.family in TRANSLATED_FAMILIES else (size.mean, literal(0))
        tabled = all(map(self.is_fixed, (base, *size.spread)))
        tabled &= not drawn or self.is_fixed(shift)  # a draw needs each column whole
        if tabled:
            self.tables.append((NextSize(size.family, base, size.spread), None if self.is_fixed(shift) else shift))
        parts = [(self.place(part), int(self.has_size(part))) for part in (base, *(size.spread * 3)[:3])]
        operands = [self.place(amount), *parts[0], self.place(shift), *parts[1], *parts[2], *parts[3]]
        operands += [FAMILIES.index(size.family), len(self.tables) - 1 if tabled else -1]
        op = "scatter" if drawn else "move_shaped"
        return self._instruction(op, self._allocate(self.padded), len(self._span(amount)), *operands)

    def _move(self, amount: Expr, mean: Expr, sd: Expr) -> int:
        base, shift = self._base_and_shift(mean)
        means = self._span(base)
        operands = [self.place(amount), means.start, self.place(shift), self.place(sd)]
        factored = self.is_fixed(base) and self.is_fixed(sd)
        if factored:
            self.bases.append((slice(means.start, means.stop), self.place(sd)))
        target, base_number = self._allocate(self.padded), len(self.bases) - 1 if factored else -1
        return self._instruction("move", target, len(means), *operands, base_number)
