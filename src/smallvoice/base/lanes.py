"""A kernel can hold sixteen float32 numbers in vector registers, and treat them as one.

numba vectorises single loops, and cannot keep a tile of sums in registers as a matrix product must. These operations
are LLVM's portable vector instructions, so they compile to AVX2, AVX-512 or NEON as the computer has them.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

LANES = 16
_FLOATS, _INTEGERS = ir.VectorType(ir.FloatType(), LANES), ir.VectorType(ir.IntType(32), LANES)
_FRACTION_BITS, _BIAS = 23, 127  # of a float32


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__("lanes")


@register_model(_Lanes)
class _InRegisters(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        super().__init__(manager, kind, _FLOATS)


_LANES = _Lanes()
Typed = tuple[Any, Callable[..., Any]]  # a signature, and what generates the instructions


def _all(value: float) -> ir.Constant:
    return ir.Constant(_INTEGERS if isinstance(value, int) else _FLOATS, [value] * LANES)


def _call(builder: Any, name: str, *values: Any) -> Any:
    kind = ir.FunctionType(_FLOATS, [_FLOATS] * len(values))
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f32"), values)


def _larger(builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", one, other), one, other)


def _polynomial(builder: Any, x: Any, *coefficients: float) -> Any:
    """Evaluate a polynomial in each lane. The coefficient of the highest power comes first."""
    total = _all(coefficients[0])
    for coefficient in coefficients[1:]:
        total = _call(builder, "fmuladd", total, x, _all(coefficient))
    return total


def _row(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.gep(builder.bitcast(data, _FLOATS.as_pointer()), [arguments[1]])


@intrinsic
def _load(_: Any, array: Any, row: Any) -> Typed:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_row(context, builder, signature, arguments), align=4)

    return _LANES(array, types.int64), generate


@intrinsic
def _store(_: Any, array: Any, row: Any, value: Any) -> Typed:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _row(context, builder, signature, arguments), align=4)

    return types.void(array, types.int64, value), generate


@intrinsic
def _filled(_: Any, value: Any) -> Typed:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(_all(0.0), arguments[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, _all(0))

    return _LANES(types.float32), generate


def _operation(count: int, build: Callable[..., Any]) -> Any:
    """Return a function for kernels that takes `count` vectors, and whose instructions `build` emits."""
    typed = _LANES(*[_LANES] * count), lambda context, builder, signature, arguments: build(builder, *arguments)
    arities = {1: lambda _, a: typed, 2: lambda _, a, b: typed, 3: lambda _, a, b, c: typed}
    return intrinsic(arities[count])


def _exp(builder: Any, x: Any) -> Any:
    """Emit exp(x) for x <= 0, by the series of `kernels.fast_exp`."""
    scaled = builder.fmul(_larger(builder, x, _all(-80.0)), _all(1.442695041))
    whole = _call(builder, "rint", scaled)
    rest = builder.fmul(builder.fsub(scaled, whole), _all(0.693147181))
    power = builder.shl(builder.add(builder.fptosi(whole, _INTEGERS), _all(_BIAS)), _all(_FRACTION_BITS))
    series = _polynomial(builder, rest, 1 / 120, 1 / 24, 1 / 6, 1 / 2, 1.0, 1.0)
    return builder.fmul(series, builder.bitcast(power, _FLOATS))


def _log(builder: Any, x: Any) -> Any:
    """Emit ln x = whole · ln 2 + 2 artanh((f - 1) / (f + 1)), where x = 2^whole · f and f is within √2 of 1."""
    bits = builder.bitcast(x, _INTEGERS)
    whole = builder.ashr(builder.sub(bits, _all(0x3F3504F3)), _all(_FRACTION_BITS))  # those are the bits of 1/√2
    fraction = builder.bitcast(builder.sub(bits, builder.shl(whole, _all(_FRACTION_BITS))), _FLOATS)
    ratio = builder.fdiv(builder.fsub(fraction, _all(1.0)), builder.fadd(fraction, _all(1.0)))
    series = builder.fmul(ratio, _polynomial(builder, builder.fmul(ratio, ratio), 2 / 7, 2 / 5, 2 / 3, 2.0))
    return _call(builder, "fmuladd", builder.sitofp(whole, _FLOATS), _all(0.693147181), series)


# `load(array, n)` and `store(array, n, lanes)` take a C-contiguous float32 array as rows of sixteen, without any check.
load: Any = _load
store: Any = _store
filled: Any = _filled  # one number in every lane
add = _operation(2, lambda builder, a, b: builder.fadd(a, b))
subtract = _operation(2, lambda builder, a, b: builder.fsub(a, b))
multiply_add = _operation(3, lambda builder, a, b, c: _call(builder, "fmuladd", a, b, c))  # a b + c
maximum = _operation(2, _larger)
exp = _operation(1, _exp)  # of numbers up to 0, to five digits
log = _operation(1, _log)  # of positive numbers
