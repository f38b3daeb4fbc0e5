"""A numba type that holds one number for each of 16 trajectories or points, in the processor's vector registers.

numba's own loops over views of one workspace are not vectorised reliably, because the views might overlap.
LLVM splits these vectors to fit any processor.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from vitalaxes.machine_code import compiled

LANES = 16
_DOUBLES = ir.VectorType(ir.DoubleType(), LANES)
_INTEGERS = ir.VectorType(ir.IntType(64), LANES)
_FACTORIALS = tuple(float(math.factorial(power)) for power in range(13, -1, -1))


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_lanes = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _DOUBLES)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    row = context.cast(builder, arguments[1], signature.args[1], types.int64)
    return builder.gep(builder.bitcast(data, _DOUBLES.as_pointer()), [row])


@intrinsic
def _load(_: Any, array: Any, row: Any) -> Any:
    """Row `row` of a C-contiguous array of doubles that is LANES wide. Bounds are not checked."""
    return _lanes(array, row), lambda c, builder, s, a: builder.load(_address(c, builder, s, a), align=8)


@intrinsic
def _store(_: Any, array: Any, row: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)

    return types.none(array, row, value), generate


def _as_lanes(context: Any, builder: Any, value: Any, numba_type: Any) -> Any:
    if numba_type == _lanes:
        return value
    number = context.cast(builder, value, numba_type, types.float64)
    first = builder.insert_element(ir.Constant(_DOUBLES, None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), LANES), None))


def _generator(build: Callable[..., Any]) -> Callable[..., Any]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        operands = [_as_lanes(context, builder, *pair) for pair in zip(arguments, signature.args, strict=True)]
        return build(builder, *operands)

    return generate


def _unary(build: Callable[..., Any]) -> Any:
    return intrinsic(lambda _, a: (_lanes(a), _generator(build)))


def _binary(build: Callable[..., Any]) -> Any:
    return intrinsic(lambda _, a, b: (_lanes(a, b), _generator(build)))


def _overload(python_operator: Any, instruction: str) -> None:
    # "contract" lets a product and a sum fuse where the processor can do that.
    operation = _binary(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=["contract"]))
    overload(python_operator)(lambda a, b: (lambda a, b: operation(a, b)) if _lanes in (a, b) else None)


for _pair in [(operator.add, "fadd"), (operator.sub, "fsub"), (operator.mul, "fmul"), (operator.truediv, "fdiv")]:
    _overload(*_pair)


def _select(builder: Any, comparison: str, a: Any, b: Any) -> Any:
    """As in NumPy, NaN on either side is passed on."""
    take_a = builder.or_(builder.fcmp_ordered(comparison, a, b), builder.fcmp_unordered("uno", a, a))
    return builder.select(take_a, a, b)


def _round(builder: Any, x: Any) -> Any:
    signature = ir.FunctionType(_DOUBLES, [_DOUBLES])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, f"llvm.rint.v{LANES}f64"), [x])


def _two_to_the(builder: Any, whole: Any) -> Any:
    # Adding 2^52 moves the biased exponent into the low bits, from where it is shifted into place.
    bits = builder.bitcast(builder.fadd(whole, ir.Constant(_DOUBLES, [2.0**52 + 1023] * LANES)), _INTEGERS)
    return builder.bitcast(builder.shl(bits, ir.Constant(_INTEGERS, [52] * LANES)), _DOUBLES)


def _exponent_of(builder: Any, x: Any) -> Any:
    """The reverse of `_two_to_the`, for a positive number."""
    biased = builder.lshr(builder.bitcast(x, _INTEGERS), ir.Constant(_INTEGERS, [52] * LANES))
    shifted = builder.bitcast(builder.or_(biased, ir.Constant(_INTEGERS, [(1023 + 52) << 52] * LANES)), _DOUBLES)
    return builder.fsub(shifted, ir.Constant(_DOUBLES, [2.0**52 + 1023] * LANES))


# An intrinsic is called without its first argument, which type checkers cannot know.
load: Any = _load
store: Any = _store
fill = _unary(lambda _, a: a)
minimum = _binary(lambda builder, a, b: _select(builder, "<", a, b))
maximum = _binary(lambda builder, a, b: _select(builder, ">", a, b))
_nearest_whole = _unary(_round)
_power_of_two = _unary(_two_to_the)
_exponent = _unary(_exponent_of)


@compiled(forceinline=True)
def exp(x: Any) -> Any:
    """exp(x) = 2^k exp(r) with |r| < 0.35, by a Taylor series. It is 0 below -708.8, and infinite above 709.5."""
    x = minimum(maximum(x, -709.0), 710.0)
    k = _nearest_whole(x * 1.4426950408889634)
    r = x - k * 0.6931471803691238 - k * 1.9082149292705877e-10
    series = fill(1 / _FACTORIALS[0])
    for factorial in _FACTORIALS[1:]:
        series = series * r + 1 / factorial
    return series * _power_of_two(k)


@compiled(forceinline=True)
def log(x: Any) -> Any:
    """log(x) = k log(2) + 2 artanh(s) with |s| < 0.18, by a series. Only for x from 1e-300 to 1e300."""
    k = _exponent(x * 1.4142135623730951)
    near_one = x * _power_of_two(0.0 - k)
    s = (near_one - 1.0) / (near_one + 1.0)
    series = fill(2 / 21)
    for power in range(19, 0, -2):
        series = series * (s * s) + 2 / power
    return series * s + k * 0.6931471805599453
