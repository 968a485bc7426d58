"""How the kernel's functions are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from kinetochore_abm.engine.compiler.unoptimised import Unoptimised

Function = TypeVar("Function", bound=Callable[..., Any])

# No flag here assumes that numbers are finite: a NaN must stay visible.
_ARITHMETIC = frozenset({"contract", "arcp", "nsz"})
_OPTIONS = {
    "error_model": "numpy",
    "fastmath": set(_ARITHMETIC),
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}
INLINE_OPTIONS = _OPTIONS | {"forceinline": True}
_MERGED = INLINE_OPTIONS | {"_nrt": False, "pipeline_class": Unoptimised}


def _compiled(function: Function, **options: Any) -> Function:
    return cast(Function, numba.njit(**(_MERGED | options))(function))


def routine(function: Function) -> Function:
    """Compiled without reference counting, which would cost more than the arithmetic."""
    return _compiled(function, forceinline=False)


def inlined(function: Function) -> Function:
    """Merged into its callers, so that a loop around it can vectorise."""
    return _compiled(function)


def summing(function: Function) -> Function:
    """A loop whose sums may be reordered, so that it can vectorise."""
    return _compiled(function, fastmath={*_ARITHMETIC, "reassoc"})


def law(function: Function) -> Function:
    """A plugin's code: inlined, free to make arrays, and stopped at an index beyond one.

    In a tip's law, `exp` and arithmetic vectorise, and both sides of a branch are then worked out.
    Other functions are several times slower, and a checked index about doubles a run's time.
    """
    return cast(Function, numba.njit(**INLINE_OPTIONS, boundscheck=True, _nrt=True)(function))


def built_in_law(function: Function) -> Function:
    """The same, and quicker to compile, for laws that neither print nor compute on whole arrays."""
    return _compiled(function, boundscheck=True, _nrt=True)
