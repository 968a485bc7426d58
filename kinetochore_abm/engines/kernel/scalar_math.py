"""Scalar functions that numba lacks, or has only in a form that keeps a loop from vectorising."""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload

from kinetochore_abm.engines.kernel.jit import OPTIONS, inlined

# exp(r) = 1 + r + r² P(r) for |r| <= ln(2) / 2, with a relative error under 1e-9.
_HALF_RANGE = math.log(2) / 2
_TAIL = (
    np.polynomial.Chebyshev.interpolate(
        lambda r: (np.expm1(r) - r) / r**2, 5, domain=(-_HALF_RANGE, _HALF_RANGE)
    )
    .convert(kind=np.polynomial.Polynomial)
    .coef.round(13)  # Linear algebra libraries differ in the last bits; the kernel must not.
)
# Adding this rounds to a whole number, and leaves it with the exponent's bias in the low bits.
_ROUNDER = 1.5 * 2.0**52 + 1023


def _emit_exp(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """exp(x) = 2^k exp(r), in IR, so that no fast-math flag can undo the rounding trick."""
    double, word = ir.DoubleType(), ir.IntType(64)
    flags = ("contract",)

    def multiply_add(a: Any, b: Any, c: Any) -> Any:
        return builder.fadd(builder.fmul(a, b, flags=flags), c, flags=flags)

    # At these limits 2^k is exactly 0 and infinity. A NaN passes through both.
    x, lowest, highest = arguments[0], double(-709.0), double(709.9)
    x = builder.select(builder.fcmp_ordered("<", x, lowest), lowest, x)
    x = builder.select(builder.fcmp_ordered(">", x, highest), highest, x)
    rounded = multiply_add(x, double(1 / math.log(2)), double(_ROUNDER))
    k = builder.fsub(rounded, double(_ROUNDER), flags=flags)
    r = multiply_add(k, double(-math.log(2)), x)
    series = double(float(_TAIL[-1]))
    for coefficient in (*_TAIL[-2::-1], 1, 1):
        series = multiply_add(series, r, double(float(coefficient)))
    scale = builder.bitcast(builder.shl(builder.bitcast(rounded, word), word(52)), double)
    return builder.fmul(series, scale, flags=("nsz",))


_polynomial_exp = intrinsic(lambda context, x: (types.float64(types.float64), _emit_exp))
lowest_set_bit = intrinsic(
    lambda context, bits: (
        types.int64(types.int64),
        lambda context, builder, signature, values: builder.cttz(values[0], ir.IntType(1)(0)),
    )
)


@inlined
def larger(a: float, b: float) -> float:
    """One instruction, unlike `max`. A NaN in `a` is kept."""
    return b if b > a else a


@inlined
def smaller(a: float, b: float) -> float:
    """One instruction, unlike `min`. A NaN in `a` is kept."""
    return b if b < a else a


def _interpolate(x: Any, xp: Any, fp: Any) -> Any:
    if len(xp) != len(fp) or len(xp) == 0:
        return math.nan  # This stops the run, and numpy then says why.
    if x <= xp[0] or len(xp) == 1:
        return fp[0]
    if x >= xp[-1]:
        return fp[-1]
    low, high = 0, len(xp) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if xp[middle] <= x else (low, middle)
    return fp[low] + (fp[high] - fp[low]) * (x - xp[low]) / (xp[high] - xp[low])


def _stand_in(original: Any, on_scalars: Any) -> Any:
    """A function that numba reads as `on_scalars`, or as `original` when given an array."""

    def function(*arguments: Any) -> Any:
        return original(*arguments)

    compiled = inlined(on_scalars)

    def choose(*arguments: Any) -> Any:
        is_scalar = isinstance(arguments[0], types.Float | types.Integer | types.Boolean)
        chosen = compiled if is_scalar else original
        return lambda *arguments: chosen(*arguments)

    overload(function, strict=False, jit_options=OPTIONS | {"forceinline": True})(choose)
    return function


_exp = _stand_in(np.exp, lambda x: _polynomial_exp(x))

# What a law's own names for these functions are bound to when it is compiled.
STAND_INS = {
    math.exp: _exp,
    np.exp: _exp,
    np.interp: _stand_in(np.interp, _interpolate),
    np.clip: _stand_in(np.clip, lambda x, low, high: smaller(larger(x, low), high)),
    np.where: _stand_in(np.where, lambda condition, a, b: a if condition else b),
    np.heaviside: _stand_in(np.heaviside, lambda x, at_0: at_0 if x == 0 else 1.0 * (x > 0)),
}
