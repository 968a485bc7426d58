"""What a law may not do, because it could not mean the same in both engines and the theory."""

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

from kinetochore_abm.engine.law_code.ownership import module_of
from kinetochore_abm.engine.law_code.tracing import Argument, Known, Traced, Tracer
from kinetochore_abm.model.laws.hooks import ARGUMENTS

_WHY = "since the engines call it many times in a step, also in states that they then discard"
_RANDOM = (
    f"draws random numbers. A law must not be random, {_WHY}. For a fluctuating force, declare "
    "a variable() with a noise or a jump, for which the engine draws the numbers."
)
_OUTSIDE = (
    "reads the machine's clock or its process. A law must depend on nothing but its arguments, "
    "fields and constants. For the simulated time, take the argument `time`."
)
_STATE = (
    f"changes {{}}. A law must not keep state, {_WHY}. Declare a variable() "
    "for it, which the engine keeps."
)
_RANDOM_MODULES = ("random", "_random", "secrets", "uuid", "numpy.random")
_OUTSIDE_FUNCTIONS = (
    *(time.time, time.time_ns, time.monotonic, time.perf_counter, time.process_time),
    *(time.monotonic_ns, time.perf_counter_ns, os.getpid),
    *(datetime.datetime.now, datetime.datetime.today, datetime.date.today),
)
_CHANGEABLE = (abc.MutableSequence, abc.MutableMapping, abc.MutableSet, np.ndarray, abc.Iterator)
_CHANGING_METHODS = {
    *("add", "append", "appendleft", "clear", "discard", "extend", "extendleft", "fill", "insert"),
    *("partition", "pop", "popitem", "popleft", "put", "remove", "resize", "reverse", "rotate"),
    *("send", "setdefault", "sort", "update", "__delitem__", "__iadd__", "__next__", "__setitem__"),
}
_CHANGE_THEIR_FIRST_ARGUMENT = (
    *(setattr, delattr, next, object.__setattr__, operator.setitem, operator.delitem),
    *(np.copyto, np.place, np.put, np.putmask, np.fill_diagonal, heapq.heappush, heapq.heappop),
)


def impurities(law: types.MethodType, arguments: tuple[str, ...]) -> list[str]:
    """A sentence, with its file and line, for each such thing in any branch of a plugin's law."""
    rules = _Rules()
    Tracer(rules).call(law, [[Argument(name)] for name in arguments], {})
    return [f"({file}, line {line}) {fault}" for (file, line), fault in rules.faults.items()]


class _Rules:
    def __init__(self) -> None:
        self.place = ("", 0)
        self.faults: dict[tuple[str, int], str] = {}

    def uses(self, value: Any, name: str) -> None:
        owner = getattr(value, "__self__", None) if callable(value) else None
        modules = [f"{module_of(one)}." for one in (value, owner)]
        is_random = any(m.startswith(f"{one}.") for m in modules for one in _RANDOM_MODULES)
        if is_random or name == "rvs" or value is os.urandom:
            self._refuse(_RANDOM)
        elif _is_among(value, _OUTSIDE_FUNCTIONS):
            self._refuse(_OUTSIDE)

    def assigns(self, name: str) -> None:
        self._refuse(_STATE.format(f"the variable {name}, which outlasts the call"))

    def changes(self, target: Traced, in_place: bool = False) -> None:
        lasting = [one for one in target if isinstance(one, Known)]
        # `x += 1` changes an array or a list, but makes a new number.
        makes_new = any(one.is_part or not isinstance(one.value, _CHANGEABLE) for one in lasting)
        if lasting and not (in_place and makes_new):
            kind = type(lasting[0].value).__name__
            self._refuse(_STATE.format(f"an object that outlasts the call ({kind})"))

    def calls(self, function: Any, given: list[Traced], named: dict[str, Traced]) -> None:
        owner, name = getattr(function, "__self__", None), getattr(function, "__name__", "")
        first = given[0] if given else []
        changes_owner = name in _CHANGING_METHODS and isinstance(owner, _CHANGEABLE)
        if changes_owner or (name == "__setattr__" and owner is not None):
            self.changes([Known(owner)])
        elif _is_among(function, _CHANGE_THEIR_FIRST_ARGUMENT):
            self.changes(first, in_place=function is next)
        elif function is iter:
            self.changes([one for one in first if isinstance(one[0], abc.Iterator)])
        elif isinstance(function, np.ufunc) and len(given) > function.nin:
            self.changes(given[function.nin], in_place=True)
        self.changes(named.get("out", []), in_place=True)

    def compares(self, left: Traced, right: Traced) -> None:
        arguments = [one.name for one in left if isinstance(one, Argument)]
        known = [one.value for one in right if isinstance(one, Known)]
        texts = [value for value in known if _is_text(value)]
        if arguments and texts and len(arguments) == len(left):
            name = arguments[0]
            self._refuse(
                f"compares {name} with {texts[0]!r}, which it never equals: "
                f"{name} is {ARGUMENTS[name].meaning if name in ARGUMENTS else 'a number'}."
            )

    def _refuse(self, fault: str) -> None:
        self.faults.setdefault(self.place, fault)


def _is_text(value: Any) -> bool:
    is_label = isinstance(value, enum.Enum) and not isinstance(value, int | float)
    return is_label or isinstance(value, str | bytes)


def _is_among(value: Any, functions: tuple[Any, ...]) -> bool:
    is_built_in = isinstance(value, types.BuiltinMethodType)  # A class's are made anew each time.
    return any(value is other or (is_built_in and value == other) for other in functions)
