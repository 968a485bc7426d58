"""What a law may not use or do, because it could not mean the same in every engine."""

import datetime
import enum
import heapq
import operator
import os
import time
import types
from collections import abc
from typing import Any

import numpy as np

from kinetochore_abm.model.laws.ownership import module_of

_WHY = "since the engines call it many times in a step, also in states that they then discard"
RANDOM = (
    f"draws random numbers. A law must not be random, {_WHY}. For a fluctuating force, declare "
    "a variable() with a noise or a jump, for which the engine draws the numbers. Under @v.start "
    "or @v.on, take the argument `normal` or `uniform`."
)
_OUTSIDE = (
    "reads the machine's clock or its process. A law must depend on nothing but its arguments, "
    "fields and constants. For the simulated time, take the argument `time`."
)
STATE = (
    f"changes {{}}. A law must not keep state, {_WHY}. Declare a variable() "
    "for it, which the engine keeps."
)
NO_SOURCE = (
    "That cannot be checked without the law's source, which Python does not have: it was typed at "
    "a prompt, or its file was edited after the import. Save it in a file and import it anew."
)
_RANDOM_MODULES = ("random", "_random", "secrets", "uuid", "numpy.random")
_OUTSIDE_FUNCTIONS = (
    *(time.time, time.time_ns, time.monotonic, time.perf_counter, time.process_time),
    *(time.monotonic_ns, time.perf_counter_ns, os.getpid),
    *(datetime.datetime.now, datetime.datetime.today, datetime.date.today),
)
CHANGEABLE = (abc.MutableSequence, abc.MutableMapping, abc.MutableSet, np.ndarray, abc.Iterator)
_CHANGING_METHODS = {
    *("add", "append", "appendleft", "clear", "discard", "extend", "extendleft", "fill", "insert"),
    *("partition", "pop", "popitem", "popleft", "put", "remove", "resize", "reverse", "rotate"),
    *("send", "setdefault", "sort", "update", "__delitem__", "__iadd__", "__next__", "__setitem__"),
}
_CHANGE_THEIR_FIRST_ARGUMENT = (
    *(setattr, delattr, next, object.__setattr__, operator.setitem, operator.delitem),
    *(np.copyto, np.place, np.put, np.putmask, np.fill_diagonal, heapq.heappush, heapq.heappop),
)


def fault_of_using(value: Any) -> str | None:
    """The fault, if this is a source of random numbers or a clock."""
    owner = getattr(value, "__self__", None) if callable(value) else None
    modules = [f"{module_of(one)}." for one in (value, owner)]
    is_random = any(m.startswith(f"{one}.") for m in modules for one in _RANDOM_MODULES)
    if is_random or value is os.urandom:
        return RANDOM
    return _OUTSIDE if _is_among(value, _OUTSIDE_FUNCTIONS) else None


def changed_by(function: Any, given: list[list[Any]]) -> list[Any]:
    """What a library's function changes. `given` holds what each of its arguments may be."""
    owner, name = getattr(function, "__self__", None), getattr(function, "__name__", "")
    changes_owner = name in _CHANGING_METHODS and isinstance(owner, CHANGEABLE)
    if changes_owner or (name == "__setattr__" and owner is not None):
        return [owner]
    if given and _is_among(function, _CHANGE_THEIR_FIRST_ARGUMENT):
        return given[0]
    if isinstance(function, np.ufunc) and len(given) > function.nin:
        return given[function.nin]
    return []


def is_text(value: Any) -> bool:
    is_label = isinstance(value, enum.Enum) and not isinstance(value, int | float)
    return is_label or isinstance(value, str | bytes)


def _is_among(value: Any, functions: tuple[Any, ...]) -> bool:
    is_built_in = isinstance(value, types.BuiltinMethodType)  # A class's are made anew each time.
    return any(value is other or (is_built_in and value == other) for other in functions)
