"""Calling one law compiled and in plain Python over a spread of states, to see that they agree.

They can differ, since compiled whole numbers have 64 bits, a list of numbers is an array, and the
sign of a zero may be lost. A law that differs in any of these states is refused.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from kinetochore_abm.model import Law

_STATES = 96  # for each combination of flags
# The compiled exp has an error of 1e-9, which a difference of two terms can magnify.
_TOLERANCE = 1e-6


def disagreement(law: Law, compiled: Callable[..., Any]) -> str | None:
    """A sentence on the first state in which the two differ, if there is one."""
    states = list(_states(law))
    with np.errstate(all="ignore"):
        values = np.array(
            [[_value(f, state) for f in (law.function, compiled)] for state in states]
        )
    finite = np.isfinite(values)
    typical = np.median(np.abs(values[finite])) if finite.any() else 0.0
    for state, (plain, fast) in zip(states, values.tolist(), strict=True):
        both_fail = not (math.isfinite(plain) or math.isfinite(fast))
        close = math.isclose(plain, fast, rel_tol=_TOLERANCE, abs_tol=_TOLERANCE * typical + 1e-14)
        if not (both_fail or close):
            return f"{law.call(state)} gives {plain:.9g} in Python and {fast:.9g} compiled."
    return None


def _states(law: Law) -> Iterator[tuple[Any, ...]]:
    """Every combination of flags, with numbers of all sizes. Zero is among them, as in any run."""
    random = np.random.default_rng(0)
    arguments = {name: law.described(name) for name in law.arguments}
    flags = [name for name, x in arguments.items() if x.kind is not float and x.high == 1]
    combinations = list(itertools.product((0, 1), repeat=len(flags)))
    for draw in range(_STATES if len(flags) < len(arguments) else 1):
        state = {}
        for name, argument in arguments.items():
            value = random.uniform(argument.low, argument.high)
            scale = random.choice([1, 1, 0.1, 0.01]) if draw else 0
            state[name] = value * scale
        for combination in combinations:
            state |= dict(zip(flags, combination, strict=True))
            yield tuple(arguments[name].kind(state[name]) for name in arguments)


def _value(function: Callable[..., Any], state: tuple[Any, ...]) -> float:
    try:
        return float(function(*state))
    except Exception:  # An error ends a run just as a NaN does.
        return math.nan
