"""The model's own methods, compiled on numpy records that stand for its objects.

A record names its class by a field "is_CLASS". Each method is compiled from a copy of its code in
which the names of methods have a prefix, since numba knows a method for all records or for none,
and it would hide any field of that name.
"""

import functools
import inspect
import types as python_types
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import intrinsic, overload_attribute, overload_method
from numba.np.numpy_support import as_dtype

from kinetochore_abm.engine.compiler import jit
from kinetochore_abm.engine.compiler.hook_calls import HOOKS, AnyLaws
from kinetochore_abm.engine.compiler.scalar_math import larger, smaller
from kinetochore_abm.model import Kinetochore, Linker, Microtubule, Spindle, stepping
from kinetochore_abm.model.event_clock import EventClock
from kinetochore_abm.model.laws.generated_sums import FLAGS, LIMITS, UNLIMITED
from kinetochore_abm.model.state import variables_state
from kinetochore_abm.model.variable_values import Variables

CLASSES = (EventClock, Variables, Linker, Microtubule, Kinetochore, Spindle)
_METHODS = {
    name
    for cls in CLASSES
    for name, x in vars(cls).items()
    if inspect.isfunction(x) and "__" not in name
}
_LISTS = ("microtubules", "kinetochores")
_RENAMED = {*_METHODS, *_LISTS, "values", *LIMITS, *UNLIMITED}
_PREFIX = "_model_"
# numba's own lookup on a record raises for a name that is no field. The target puts ours before it,
# also in a process that has used numba already.
_OF_RECORD = {"target": "cpu", "strict": False, "jit_options": jit.MERGED}
_GIVES_ARRAY = _OF_RECORD | {"jit_options": jit.MERGED | {"_nrt": True}}
# Called from several places, or seldom. Merging these into their callers would only slow compiling.
_KEPT_APART = (
    *("linker_force", "_jump", "_draw", "_record"),
    *("_fastest_variable", "_safe_step", "_tally"),
)


def marker(cls: type) -> tuple[str, str]:
    """The field that makes a record stand for this class."""
    return (f"is_{cls.__name__}", "i8")


def list_fields(name: str, item: np.dtype[Any]) -> list[tuple[str, Any]]:
    """The fields by which a record refers to an array of records, of any length."""
    return [(f"{name}_address", "u8"), (f"{name}_length", "i8"), (f"{name}_example", item)]


@functools.cache
def compiled_copy(function: Callable[..., Any]) -> Any:
    """One of the model's functions or methods, for numba."""
    code = function.__code__
    scope: dict[str, Any] = {"__name__": __name__, "max": larger, "min": smaller}
    for name in set(code.co_names) & set(function.__globals__):
        value = _COMPILED_AS.get(name, function.__globals__[name])
        scope[_renamed(name)] = compiled_copy(value) if inspect.isfunction(value) else value
    copy = python_types.FunctionType(
        code.replace(co_names=tuple(map(_renamed, code.co_names))), scope
    )
    return (jit.routine if function.__name__ in _KEPT_APART else jit.inlined)(copy)


def _take_step(spindle: Any, laws: Any, time_step: float) -> None:
    spindle._step(laws, time_step)


_COMPILED_AS = {stepping.take_step.__name__: _take_step}


def _renamed(name: str) -> str:
    return _PREFIX + name if name in _RENAMED else name


def _declare_method(name: str) -> None:
    def resolve(record: Any, *arguments: Any) -> Any:
        cls = next(cls for cls in CLASSES if marker(cls)[0] in record.fields)
        method = compiled_copy(vars(cls)[name])
        return lambda record, *arguments: method(record, *arguments)

    overload_method(types.Record, _renamed(name), **_OF_RECORD)(resolve)


def _declare_law(name: str) -> None:
    def resolve(laws: Any, *arguments: Any) -> Any:
        function = HOOKS[name]
        if name not in LIMITS:
            return lambda laws, *arguments: function(laws, *arguments)
        low, high = LIMITS[name]

        def checked(laws: Any, *arguments: Any) -> Any:
            value = function(laws, *arguments)
            if not low <= value <= high:
                raise ValueError("a law has a value that cannot be")  # Plain Python says which.
            return value

        return checked

    overload_method(AnyLaws, _renamed(name), strict=False, jit_options=jit.MERGED)(resolve)


def _declare_flag(name: str) -> None:
    flag = HOOKS[name]
    overload_attribute(AnyLaws, name, jit_options=jit.MERGED)(lambda laws: lambda laws: flag(laws))


_pointer = intrinsic(
    lambda context, address: (
        types.voidptr(address),
        lambda context, builder, signature, values: builder.inttoptr(
            values[0], context.get_value_type(types.voidptr)
        ),
    )
)


def _declare_list(name: str) -> None:
    address, length, example = (field for field, _ in list_fields(name, np.dtype([])))

    def resolve(record: Any) -> Any:
        dtype = as_dtype(record.typeof(example))
        return lambda record: numba.carray(_pointer(record[address]), record[length], dtype)

    overload_attribute(types.Record, _renamed(name), **_GIVES_ARRAY)(resolve)


# As a plain array, since numba cannot put an array that lies within a record into a tuple.
overload_attribute(types.Record, _renamed("values"), **_GIVES_ARRAY)(
    lambda record: lambda record: record["values"][:]
)

for _declare, _names in (
    (_declare_method, _METHODS),
    (_declare_law, (*LIMITS, *UNLIMITED)),
    (_declare_flag, FLAGS),
    (_declare_list, _LISTS),
):
    for _name in _names:
        _declare(_name)


@functools.cache
def variables_dtype(width: int) -> np.dtype[Any]:
    """The record of a `Variables` with at most this many."""
    return np.dtype([marker(Variables), *variables_state(width)], align=True)
