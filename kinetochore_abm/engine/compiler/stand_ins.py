"""What a law's functions are bound to when it is compiled, to mean what they do in Python.

These replace functions that numba lacks, treats differently, or has only in a form that keeps a
loop from vectorising.
"""

import ctypes
import functools
import math
import sys
from typing import Any

import llvmlite.binding
import numpy as np
from numba import types
from numba.extending import get_cython_function_address, overload

from kinetochore_abm.engine.compiler.jit import INLINE_OPTIONS, inlined
from kinetochore_abm.engine.compiler.scalar_math import larger, polynomial_exp, smaller

_SCALARS = (types.Float, types.Integer, types.Boolean)
_SPECIAL = "scipy.special.cython_special"


def stand_in(function: Any) -> Any:
    """What compiled code calls in the place of this function: in most cases, itself."""
    for original, replacement in _STAND_INS.items():
        if original is function:
            return replacement
    special = sys.modules.get("scipy.special")
    name = getattr(function, "__name__", None)
    if isinstance(name, str) and getattr(special, name, None) is function:
        return _special_function(name) or function
    return function


def _on_scalars(original: Any, replacement: Any, checked: slice = slice(1)) -> Any:
    """A function that numba reads as `replacement`, or as `original` when given an array."""

    def function(*arguments: Any) -> Any:
        return original(*arguments)

    compiled = inlined(replacement)

    def choose(*arguments: Any) -> Any:
        is_scalar = all(isinstance(argument, _SCALARS) for argument in arguments[checked])
        chosen = compiled if is_scalar else original
        return lambda *arguments: chosen(*arguments)

    function.__name__ = function.__qualname__ = original.__name__
    overload(function, strict=False, jit_options=INLINE_OPTIONS)(choose)
    return function


def _interpolate(x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None) -> Any:
    if len(xp) != len(fp) or len(xp) == 0 or xp[0] > xp[-1]:
        return math.nan  # This stops the run, and plain Python then says why.
    if x < xp[0]:
        return fp[0] if left is None else left
    if x >= xp[-1]:
        return fp[-1] if right is None or x == xp[-1] else right
    low, high = 0, len(xp) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if xp[middle] <= x else (low, middle)
    return fp[low] + (fp[high] - fp[low]) * (x - xp[low]) / (xp[high] - xp[low])


def _interpolate_array(x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None) -> Any:
    """numba's own `np.interp` takes no `left` or `right`."""
    values = np.interp(x, xp, fp)
    if left is not None:
        values = np.where(np.asarray(x) < xp[0], left, values)
    if right is not None:
        values = np.where(np.asarray(x) > xp[-1], right, values)
    return values


@overload(_interpolate, strict=False, jit_options=INLINE_OPTIONS)  # type: ignore[untyped-decorator]
def _choose_interpolation(x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None) -> Any:
    return _interpolate if isinstance(x, _SCALARS) else _interpolate_array


def _clip(x: Any, low: Any, high: Any) -> Any:
    above = x if low is None else np.maximum(x, low)
    return above if high is None else np.minimum(above, high)


def _heaviside(x: Any, at_zero: Any) -> Any:
    return 1.0 if x > 0 else 0.0 if x < 0 else at_zero if x == 0 else math.nan


def _extreme(original: Any, of_two: Any) -> Any:
    """Python's `max` and `min` pass over a NaN unless it comes first. numba's need not."""

    def of_many(first: Any, *others: Any) -> Any:
        return original(first, *others)

    def choose(first: Any, *others: Any) -> Any:
        if not others or not all(isinstance(x, _SCALARS) for x in (first, *others)):
            return of_many
        if len(others) == 1:
            return lambda first, *others: of_two(first, others[0])
        return lambda first, *others: of_many(of_two(first, others[0]), *others[1:])

    of_many.__name__ = of_many.__qualname__ = original.__name__
    overload(of_many, strict=False, jit_options=INLINE_OPTIONS)(choose)
    return of_many


@functools.cache
def _special_function(name: str) -> Any:
    """scipy's own machine code for real arguments, linked by a name that a saved kernel keeps."""
    from scipy.special import cython_special

    if name == "factorial":
        gamma = _special_function("gamma")
        return inlined(lambda n: gamma(n + 1.0) if n >= 0 else 0.0)
    if name == "comb":
        binomial = _special_function("binom")
        return inlined(lambda n, k: binomial(n, k) if 0 <= k <= n else 0.0)
    if name == "softplus":
        return inlined(lambda x: np.logaddexp(0.0, x))
    if name == "zeta":
        zeta_less_one = _special_function("zetac")
        return inlined(lambda x: 1.0 + zeta_less_one(x))
    signature_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)
    for symbol, capsule in cython_special.__pyx_capi__.items():
        if symbol.removeprefix("__pyx_fuse_").lstrip("0123456789_") != name:
            continue
        signature = signature_of(("PyCapsule_GetName", ctypes.pythonapi))(capsule).decode()
        count = signature.count(",")
        if signature == f"double ({'double, ' * count}int __pyx_skip_dispatch)":
            address = get_cython_function_address(_SPECIAL, symbol)
            llvmlite.binding.add_symbol(f"scipy_special_{name}", address)
            return _calling(name, count)
    return None


def _calling(name: str, count: int) -> Any:
    signature = types.float64(*[types.float64] * count, types.intc)
    external = types.ExternalFunction(f"scipy_special_{name}", signature)

    def call(*arguments: Any) -> Any:
        return external(*(*arguments, np.intc(0)))

    call.__name__ = call.__qualname__ = name
    return inlined(call)


_exp = _on_scalars(np.exp, lambda x: polynomial_exp(x))
_STAND_INS = {
    math.exp: _exp,
    np.exp: _exp,
    np.interp: _interpolate,
    np.clip: _on_scalars(np.clip, _clip),
    np.where: _on_scalars(np.where, lambda condition, a, b: a if condition else b),
    np.heaviside: _on_scalars(np.heaviside, _heaviside),
    max: _extreme(max, larger),
    min: _extreme(min, smaller),
}
