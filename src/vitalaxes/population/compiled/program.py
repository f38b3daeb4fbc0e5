"""Turn expressions into instructions for machine.py.

Whatever is the same every year is worked out once per draw, in NumPy. Sums and products are regrouped so
that as little as possible is left to do for each size, each year.
"""

from collections.abc import Mapping
from functools import cache

from vitalaxes.population.compiled.gaussian import BLOCK
from vitalaxes.population.compiled.machine import INSTRUCTION_WIDTH, OPCODES
from vitalaxes.population.compiled.shaped import FAMILIES, MOST_TERMS
from vitalaxes.population.compiled.tables import longest_reach, table_rows
from vitalaxes.population.fates import RANDOM
from vitalaxes.population.model import MOVES, NextSize, Population
from vitalaxes.spec.expression import Expr, combine, literal, name
from vitalaxes.spec.vital_rate import SIZE, TRANSLATED_FAMILIES

# Each factor of exp(a + b) = exp(a) exp(b) is kept finite, so that the product is never 0 x infinity.
LARGEST_EXPONENT = 340.0


def _finite_exp(exponent: Expr) -> Expr:
    return Expr("exp", Expr("max", Expr("min", exponent, LARGEST_EXPONENT), -LARGEST_EXPONENT))


def moved(numbers: Expr, size: NextSize, op: str = "move") -> Expr:
    """With "gather", the transpose: the mean of `numbers` over the sizes that each size leads to."""
    return Expr(op, numbers, size.mean, *size.spread, value=size.family)


class Program:
    """The instructions of a year. A subclass says what they compute, with `wire`."""

    def __init__(self, population: Population) -> None:
        self.population = population
        self.points = population.mesh.points
        self.padded = -(-self.points // BLOCK) * BLOCK
        values = population.parameters.values
        self.per_trajectory = [key for key in values if values[key].ndim > 1]
        self._fixed_names = {SIZE, *values} - set(self.per_trajectory)
        self.is_fixed, self.has_size = cache(self._is_fixed), cache(self._has_size)

        self.code: list[list[int]] = []
        self.fixed: dict[Expr, slice] = {}
        self.bases: list[tuple[slice, int]] = []  # the rows of each factored kernel's means, and of its SD
        self.tables: list[tuple[NextSize, Expr | None]] = []  # a distribution in a year of no shift, and its shift
        self.scratch, self.length = (
            0,
            2 * self.padded + MOST_TERMS + table_rows(self.points, longest_reach(self.points)),
        )
        self._rows: dict[Expr, int] = {}

    def wire(self, following: Mapping[str, tuple[Expr, Expr]], inputs: list[str], outputs: list[Expr]) -> None:
        """`following` has two factors of the next value of each name that is carried from year to year."""
        self.carried_rows = [row for key in [*following, *self.per_trajectory] for row in self.span(name(key))]
        self.input_rows = [row for key in inputs for row in self.span(name(key))]
        self.output_rows = [row for tree in outputs for row in self.span(tree)]
        self.next_rows: list[int] = []
        for key, factors in following.items():
            # Always a new register, so that copying one value back cannot overwrite another's source.
            rows = len(self.span(name(key)))
            first = self._emit("multiply", rows, list(factors))
            self.next_rows += range(first, first + rows)

    def _has_size(self, node: Expr) -> bool:
        return self.population.has_size(node)

    def _is_fixed(self, node: Expr) -> bool:
        if node.op == "name":
            return node.value in self._fixed_names
        return node.op not in (*MOVES, *RANDOM, "gather") and all(map(self.is_fixed, node.args))

    def _allocate(self, rows: int) -> int:
        self.length += 1 if rows == 1 else self.padded
        return self.length - (1 if rows == 1 else self.padded)

    def span(self, node: Expr) -> range:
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
        if node.op in (*MOVES, "gather"):
            return self._move(node)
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

    def _move(self, node: Expr) -> int:
        """Operands: columns, amount, mean and stride, shift, three parts of the spread with strides, family, and the
        number of a base or a table."""
        op, (amount, mean, *spread), family = node.op, node.args, node.value
        base, shift = self._base_and_shift(mean) if family in TRANSLATED_FAMILIES else (mean, literal(0))
        fixed, number = all(map(self.is_fixed, (base, *spread))), -1
        plain = (
            family == "gaussian" and not self.has_size(spread[0]) and self.population.mesh.correct_eviction != "ends"
        )
        columns = len(self.span(amount))
        if op == "gather":
            columns = self.points if self.has_size(node) else 1
        elif op == "move" and plain:
            columns = len(self.span(base))
        if plain and op != "scatter":
            if fixed:
                means = self.span(base)
                kernel = slice(means.start, means.stop), self.place(spread[0])
                self.bases += [kernel] * (kernel not in self.bases)
                number = self.bases.index(kernel)
        elif op != "gather":
            if fixed and (op == "move" or self.is_fixed(shift)):  # a draw needs each column whole
                self.tables.append((NextSize(family, base, tuple(spread)), None if self.is_fixed(shift) else shift))
                number = len(self.tables) - 1
            op = "move_shaped" if op == "move" else op
        parts = [(self.place(part), int(self.has_size(part))) for part in (base, *(spread * 3)[:3])]
        operands = [self.place(amount), *parts[0], self.place(shift), *parts[1], *parts[2], *parts[3]]
        return self._instruction(op, self._allocate(self.padded), columns, *operands, FAMILIES.index(family), number)
