import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from vitalaxes.spec.derivative import differentiate
from vitalaxes.spec.expression import evaluate, parse


@given(st.floats(0.1, 9), st.floats(0.1, 9))
def test_expressions_mean_what_they_say(x, y):
    answers = {
        "2 * x^2 - y / 4": 2 * x**2 - y / 4,
        "-x^2": -(x**2),
        "logistic(x) * exp(-y)": math.exp(-y) / (1 + math.exp(-x)),
        "min(x, y) +\n log10(sqrt(abs(y)))": min(x, y) + math.log10(y) / 2,
        "1 < x <= 5 and not y > 3": 1 < x <= 5 and not y > 3,
        "x >= y or x != x": x >= y,
        "x in [1, 2] or y not in (3,)": x in [1, 2] or y != 3,
    }
    for text, answer in answers.items():
        assert evaluate(parse(text), {"x": x, "y": y}) == pytest.approx(float(answer)), text


@pytest.mark.parametrize(
    "text",
    [
        "open('f')",
        "exp(x).real",
        "x.mean()",
        "x[0]",
        "lambda: 1",
        "x if y else 1",
        "x = 1",
        "",
        "min(1)",
        "(" * 500,
        "x + " * 999 + "1",
    ],
)
def test_anything_else_is_refused(text):
    with pytest.raises(ValueError, match=r"unknown function|not allowed|cannot read|takes 2|at most"):
        parse(text)


@pytest.mark.parametrize(
    "text",
    [
        "x * (1 - x) / (2 + x)",
        "x^3 + 2^x",
        "min(x, 1) * max(x^2, 0.1)",
        "exp(x) * log(x) + log10(x)",
        "sqrt(x) * abs(-x) * logistic(x) * (x > 0)",
    ],
)
def test_derivatives(text):
    above, below = (evaluate(parse(text), {"x": 0.7 + step}) for step in (1e-6, -1e-6))
    assert evaluate(differentiate(parse(text), "x"), {"x": 0.7}) == pytest.approx((above - below) / 2e-6)
