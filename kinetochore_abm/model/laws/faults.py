"""Naming the law at fault, once a sum of laws has failed or has given a value that cannot be."""

from __future__ import annotations

import inspect
import math
import traceback
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from kinetochore_abm.model.laws import plain_python
from kinetochore_abm.model.laws.generated_sums import LIMITS, Term
from kinetochore_abm.model.laws.hooks import PASSED
from kinetochore_abm.model.laws.variables import SCOPES, TIP_EVENTS, Variable

if TYPE_CHECKING:
    from kinetochore_abm.model.laws.summed_laws import Laws


def culprit(laws: Laws, name: str, values: tuple[Any, ...]) -> str:
    """What went wrong when the method of `laws` with this name was called with these values."""
    if name not in PASSED:
        return _culprit_of_variable(laws, name, *values)
    given = dict(zip(PASSED[name], values, strict=True))
    fault, parts = _each_alone(laws, name, laws.sums.terms[name], given, "")
    total = sum(parts.values())
    return fault or f"the summed {name} is {total:.4g}, which cannot be: {_listed(parts)}."


def _culprit_of_variable(laws: Laws, name: str, scope_number: int, index: int, *rest: Any) -> str:
    scope = SCOPES[scope_number]
    if name == "jump_rate":
        known, rule = laws.sums.jumps(scope)[index]
    else:
        known = [x for x in laws.sums.variables if x.variable.per == scope][index]
    label = next(label for label, x in laws.variables().items() if x is known)
    if name == "bounded":
        return f"the variable {label} has become {rest[0]}. Look for a drift that feeds on it."
    if name == "followable":
        return _too_fast(label, rest[0])

    given = dict(zip(("values", "time", "event", "normal", "uniform"), rest, strict=False))
    if name != "jump_rate":
        is_at_event = name == "value_after"
        role = TIP_EVENTS[given["event"]] if is_at_event else name.removeprefix("variable_")
        rule = next(rule for rule in known.rules if rule.role == role)
    fault, parts = _each_alone(laws, name, [laws.sums.term(known, rule)], given, scope)
    if fault:
        return fault
    rate = sum(parts.values())
    if rate < 0:
        return f"the rate of a jump cannot be negative: {_listed(parts)}."
    return _too_fast(label, rate)


def _each_alone(
    laws: Laws, name: str, terms: Iterable[Term], given: dict[str, Any], scope: str
) -> tuple[str, dict[str, float]]:
    """Call each contribution, to name the one at fault. Returns that, and what they gave."""
    contributions: dict[str, float] = {}
    for term in terms:
        names = {**laws._functions, **given, "laws": laws._bound}
        names["base"] = next(iter(contributions.values()), math.nan)
        expressions = (laws.sums.argument(x, term.owner, [*given], scope) for x in term.arguments)
        state = [eval(expression, names) for expression in expressions]
        law = laws.law(term)
        try:
            value = law.function(*state)
        except Exception as error:
            return f"{law.call(state)} {_what_was_raised(error)}", {}
        if fault := _fault(value, LIMITS[name][1]):
            return f"{law.call(state)} {fault}", {}
        contributions[law.call(state)] = value
    return "", contributions


def _listed(contributions: dict[str, float]) -> str:
    return "; ".join(f"{call} gave {value:.4g}" for call, value in contributions.items())


def _too_fast(variable: str, rate: float) -> str:
    return (
        f"the variable {variable} changes within {1 / rate:.2g} s, which is too fast for any step. "
        "Look for a rate in the wrong unit, or write its equilibrium value into the laws that read "
        "it."
    )


def place_of(error: Exception) -> str:
    """The file and line of a law at which it raised this."""
    frames = traceback.extract_tb(error.__traceback__)
    ours = (plain_python.__file__, inspect.getfile(Variable))
    line = [frame for frame in frames if frame.filename not in ours][-1]
    return f"{line.filename}, line {line.lineno}"


def _what_was_raised(error: Exception) -> str:
    if isinstance(error, OverflowError):
        return "overflows. A force or an extension is far too large for this law."
    return f"raised {error!r} ({place_of(error)})."


def _fault(value: Any, largest: float) -> str | None:
    if value is None:
        return "returned nothing. Every path through a law must return a number."
    try:
        if math.isfinite(value) or value == largest:
            return None
    except TypeError:
        return f"returned {value!r}, which is not a real number."
    return (
        f"returned {value}. A law must return a finite number: look for an overflow, a division by "
        "zero, or a root or logarithm of a negative."
    )
