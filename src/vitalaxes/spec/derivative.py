"""The derivative of an expression, as another expression."""

from math import pi, sqrt

from vitalaxes.spec.expression import Expr, combine, literal


def differentiate(node: Expr, variable: str) -> Expr:
    """At a kink of min, max or abs, one side's slope is taken. Comparisons have none."""
    if node.op == "name" or variable not in node.names():
        return literal(node.value == variable and node.op == "name")
    a, b, one = node.args[0], node.args[-1], literal(1.0)
    if node.op == "when":
        return Expr("when", a, differentiate(b, variable))
    partials = {
        "add": [one, one],
        "subtract": [one, literal(-1.0)],
        "multiply": [b, a],
        "divide": [one / b, node / b * -1.0],
        "power": [b * Expr("power", a, b - 1.0), node * Expr("log", a)],
        "min": [Expr("at_most", a, b), Expr("less", b, a)],
        "max": [Expr("at_most", b, a), Expr("less", a, b)],
        "exp": [node],
        "log": [one / a],
        "log10": [one / (a * Expr("log", 10.0))],
        "sqrt": [literal(0.5) / node],
        "abs": [1.0 - Expr("less", a, 0.0) * 2.0],
        "logistic": [node * (1.0 - node)],
        "normal_cdf": [Expr("exp", a * a * -0.5) / sqrt(2 * pi)],
    }
    pairs = zip(partials.get(node.op, []), node.args, strict=False)
    terms = [partial * differentiate(part, variable) for partial, part in pairs if variable in part.names()]
    return combine("add", terms)
