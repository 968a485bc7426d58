"""Scalar functions that numba lacks, or has only in a form that keeps a loop from vectorising."""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from kinetochore_abm.engine.compiler.jit import inlined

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
    # Estrin's scheme, whose chain of dependent operations is half as long as Horner's.
    terms, power = [double(float(coefficient)) for coefficient in (1, 1, *_TAIL)], r
    while len(terms) > 1:
        terms = [multiply_add(b, power, a) for a, b in zip(terms[::2], terms[1::2], strict=True)]
        power = builder.fmul(power, power, flags=flags)
    scale = builder.bitcast(builder.shl(builder.bitcast(rounded, word), word(52)), double)
    return builder.fmul(terms[0], scale, flags=("nsz",))


polynomial_exp = intrinsic(lambda context, x: (types.float64(types.float64), _emit_exp))


@inlined
def larger(a: float, b: float) -> float:
    """One instruction, unlike `max`. A NaN in `a` is kept."""
    return b if b > a else a


@inlined
def smaller(a: float, b: float) -> float:
    """One instruction, unlike `min`. A NaN in `a` is kept."""
    return b if b < a else a
