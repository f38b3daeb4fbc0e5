"""The small expression language of study files. Text is parsed into a tree and never run as code."""

from __future__ import annotations

import ast
import re
import unicodedata
import warnings
from collections.abc import Callable, Iterator, Mapping
from functools import cache, lru_cache, partial, reduce
from textwrap import shorten
from threading import Lock
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
import scipy

from vitalaxes.errors import suggest

LONGEST_EXPRESSION, DEEPEST, MOST_PARTS = 2000, 100, 20_000
LONGEST_CHAIN = 64  # a longer sum or product is a tree, and not a chain as deep as it is long
QUOTED = r""""[^"]*"|'[^']*'"""


def _test(compare: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *sides: np.asarray(compare(*sides), dtype=float)


OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": np.add,
    "subtract": np.subtract,
    "multiply": np.multiply,
    "divide": np.divide,
    "power": np.power,
    "min": np.minimum,
    "max": np.maximum,
    "exp": np.exp,
    "log": np.log,
    "log10": np.log10,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "round": np.rint,  # halves go to the even number, so that a sum is not pushed up
    "logistic": lambda x: scipy.special.expit(x),  # loaded on first use, which spares the jobs that draw
    "normal_cdf": lambda x: scipy.special.ndtr(x),
    "when": lambda condition, value: np.where(condition != 0, value, 0.0),  # 0 even where the value is undefined
    "less": _test(np.less),
    "at_most": _test(np.less_equal),
    "equal": _test(lambda left, right: left == right),
}
ARGUMENT_COUNTS = dict.fromkeys(["exp", "log", "log10", "sqrt", "abs", "round", "logistic", "normal_cdf"], 1)
ARGUMENT_COUNTS |= {"total": 1, "min": 2, "max": 2, "if": 3, "ifelse": 3}
_ARITHMETIC = {ast.Add: "add", ast.Sub: "subtract", ast.Mult: "multiply", ast.Div: "divide", ast.Pow: "power"}


class Expr:
    """An immutable node. Equal trees are one object, so shared parts are computed once and compared at no cost."""

    __slots__ = ("__weakref__", "_names", "args", "depth", "op", "parts", "value")
    _existing: WeakValueDictionary[tuple[Any, ...], Expr] = WeakValueDictionary()
    _making = Lock()
    op: str
    args: tuple[Expr, ...]
    value: Any
    depth: int
    parts: int  # with shared ones counted each time
    _names: set[str] | None

    def __new__(cls, op: str, *args: Expr | float, value: Any = None) -> Expr:
        key = (op, tuple(a if isinstance(a, Expr) else literal(a) for a in args), value)
        with cls._making:
            if (node := cls._existing.get(key)) is None:
                node = cls._existing[key] = super().__new__(cls)
                node.op, node.args, node.value, node._names = *key, None
                node.depth = 1 + max((part.depth for part in node.args), default=0)
                node.parts = 1 + sum(part.parts for part in node.args)
        return node

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Expr, value=self.value), (self.op, *self.args)

    def __repr__(self) -> str:
        return f"{self.op}{self.args!r}" if self.args else str(self.value)

    def __add__(self, other: Expr | float) -> Expr:
        return Expr("add", self, other)

    def __sub__(self, other: Expr | float) -> Expr:
        return Expr("subtract", self, other)

    def __rsub__(self, other: float) -> Expr:
        return Expr("subtract", other, self)

    def __mul__(self, other: Expr | float) -> Expr:
        return Expr("multiply", self, other)

    def __truediv__(self, other: Expr | float) -> Expr:
        return Expr("divide", self, other)

    def walk(self) -> Iterator[Expr]:
        yield self
        for argument in self.args:
            yield from argument.walk()

    def names(self) -> set[str]:
        if self._names is None:
            self._names = {self.value} if self.op == "name" else set().union(*(a.names() for a in self.args))
        return set(self._names)

    def operands(self, op: str) -> list[Expr]:
        """The terms of a sum or the factors of a product, from left to right."""
        return [part for a in self.args for part in a.operands(op)] if self.op == op else [self]

    def substitute(self, lookup: Callable[[str], Expr]) -> Expr:
        if self.op == "name":
            return lookup(self.value)
        return Expr(self.op, *(a.substitute(lookup) for a in self.args), value=self.value)


def literal(value: float | str) -> Expr:
    return Expr("literal", value=unicodedata.normalize("NFC", value) if isinstance(value, str) else float(value))


def name(text: str) -> Expr:
    return Expr("name", value=text)


def combine(op: str, parts: list[Expr]) -> Expr:
    """The sum ("add") or product ("multiply") of any number of parts."""
    return reduce(lambda a, b: Expr(op, a, b), parts) if parts else literal(op == "multiply")


def evaluate(
    node: Expr,
    values: Mapping[str, Any],
    known: dict[Expr, Any] | None = None,
    operations: Mapping[str, Callable[..., Any]] = OPERATIONS,
) -> Any:
    """The value of a tree, with NumPy broadcasting. `known` remembers subtrees between calls."""
    if node.op == "literal":
        return node.value
    if node.op == "name":
        return values[node.value]
    known = {} if known is None else known
    if node not in known:
        known[node] = operations[node.op](*(evaluate(a, values, known, operations) for a in node.args))
    return known[node]


@cache
def parse(text: str) -> Expr:
    """Parse arithmetic, comparisons, `and`, `or`, `not`, `in [...]` and the listed functions."""
    if len(text) > LONGEST_EXPRESSION:
        raise ValueError(f"an expression may have at most {LONGEST_EXPRESSION} characters")
    # Ecologists write powers as R does, and `if` as spreadsheets do. Quoted text is left alone.
    spelling = {"^": "**", "if": "ifelse"}
    source = re.sub(rf"({QUOTED})|\^|\bif(?=\s*\()|\s", lambda found: found[1] or spelling.get(found[0], " "), text)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of Python's own habits, such as 1if
            tree = _convert(ast.parse(source.strip(), mode="eval").body)
    except (SyntaxError, RecursionError, MemoryError, OverflowError, UnicodeError):
        raise ValueError(f"cannot read the expression '{shorten(text, 200)}'") from None
    if tree.depth > DEEPEST or tree.parts > MOST_PARTS:
        raise ValueError(f"an expression may be at most {DEEPEST} operations deep, with {MOST_PARTS:,} parts")
    return tree


def _chained(op: str, parts: list[Expr]) -> Expr:
    if len(parts) <= LONGEST_CHAIN:
        return combine(op, parts)
    return combine(op, [combine(op, parts[first : first + 32]) for first in range(0, len(parts), 32)])


@lru_cache(maxsize=4096)  # the middle of a < b < c is met twice
def _convert(node: ast.expr) -> Expr:
    match node:
        case ast.Constant(value=int() | float() | str() as value):
            return literal(value)
        case ast.Name(id=text):
            return name(text)
        case ast.Attribute(value=ast.Name() | ast.Attribute() as owner, attr=part):
            return name(f"{_convert(owner).value}.{part}")  # a parameter, such as growth.sd
        case ast.BinOp(op=ast.Add() | ast.Mult() as op):
            terms: list[ast.expr] = []
            while isinstance(node, ast.BinOp) and type(node.op) is type(op):
                terms.insert(0, node.right)
                node = node.left
            return _chained(_ARITHMETIC[type(op)], list(map(_convert, [node, *terms])))
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _ARITHMETIC:
            return Expr(_ARITHMETIC[type(op)], _convert(left), _convert(right))
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return _convert(operand) * -1.0
        case ast.UnaryOp(op=ast.Not(), operand=operand):
            return Expr("equal", _convert(operand), 0.0)
        case ast.BoolOp(op=op, values=sides):
            return _chained("min" if isinstance(op, ast.And) else "max", [_convert(s) for s in sides])
        case ast.Compare(left=left, ops=ops, comparators=rights):
            return _chained("min", list(map(_comparison, [left, *rights], ops, rights)))
        case ast.Call(func=ast.Name(id=function), args=arguments, keywords=[]):
            if function not in ARGUMENT_COUNTS:
                raise ValueError(f"unknown function '{function}'; {suggest(function, ARGUMENT_COUNTS)}")
            if len(arguments) != ARGUMENT_COUNTS[function]:
                raise ValueError(f"{function}() takes {ARGUMENT_COUNTS[function]} argument(s)")
            if function == "ifelse":
                condition, yes, no = map(_convert, arguments)
                return Expr("when", condition, yes) + Expr("when", Expr("equal", condition, 0.0), no)
            return Expr(function, *map(_convert, arguments))
    raise ValueError(f"'{ast.unparse(node)}' is not allowed in an expression")


def _comparison(left: ast.expr, op: ast.cmpop, right: ast.expr) -> Expr:
    if isinstance(op, ast.In | ast.NotIn) and isinstance(right, ast.List | ast.Tuple):
        value = _convert(left)
        found = _chained("max", [Expr("equal", value, _convert(item)) for item in right.elts])
        return found if isinstance(op, ast.In) else 1.0 - found
    a, b = _convert(left), _convert(right)
    tests = {
        ast.Lt: Expr("less", a, b),
        ast.Gt: Expr("less", b, a),
        ast.LtE: Expr("at_most", a, b),
        ast.GtE: Expr("at_most", b, a),
        ast.Eq: Expr("equal", a, b),
        ast.NotEq: 1.0 - Expr("equal", a, b),
    }
    if type(op) not in tests:
        raise ValueError("compare with <, <=, >, >=, ==, != or 'in [...]'")
    return tests[type(op)]
