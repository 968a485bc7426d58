"""A plugin's variables: state that the engine keeps, and that the plugin's pure laws drive."""

import functools
import inspect
import math
from collections.abc import Callable
from typing import Any, Literal, NamedTuple, TypeVar, get_args

from kinetochore_abm.core.errors import InputError, suggest
from kinetochore_abm.core.units import in_unit

Method = TypeVar("Method", bound=Callable[..., Any])
Found = TypeVar("Found")
Scope = Literal["microtubule", "kinetochore", "pair"]
SCOPES: tuple[Scope, ...] = get_args(Scope)
"""From the narrowest to the widest."""
MICROTUBULE, KINETOCHORE, PAIR = range(len(SCOPES))
TipEvent = Literal["catastrophe", "rescue", "attach", "detach"]
TIP_EVENTS: tuple[TipEvent, ...] = get_args(TipEvent)
CATASTROPHE, RESCUE, ATTACH, DETACH = range(len(TIP_EVENTS))

_RULES = "kinetochore_abm_rules"


class Rule(NamedTuple):
    """A method's part in a variable's motion. A jump goes to `to` if that is set."""

    variable: "Variable"
    role: Literal["drift", "noise", "jump", "start"] | TipEvent
    method: str = ""
    by: float = 0.0
    to: float | None = None


class Variable:
    """A declared variable, whose decorators mark the methods that move it. See `variable`."""

    def __init__(self, unit: str, per: Scope, initial: float, low: float, high: float) -> None:
        self.unit, self.per, self.initial, self.low, self.high = unit, per, initial, low, high
        self.name = ""

    def drift(self, method: Method) -> Method:
        """Mark the method that returns dv/dt.

        Parameters
        ----------
        method : callable
            It returns the variable's unit per second.

        Returns
        -------
        callable
            The same method.
        """
        return _marked(method, Rule(self, "drift"))

    def noise(self, method: Method) -> Method:
        """Mark the method that returns b in dv = b dW, in the sense of Itô.

        Parameters
        ----------
        method : callable
            It returns the variable's unit per root of a second.

        Returns
        -------
        callable
            The same method.
        """
        return _marked(method, Rule(self, "noise"))

    def start(self, method: Method) -> Method:
        """Mark the method that returns the first value, in place of `initial`.

        Parameters
        ----------
        method : callable
            It may take `normal` and `uniform`, one standard draw each, and `side`.

        Returns
        -------
        callable
            The same method.
        """
        return _marked(method, Rule(self, "start"))

    def jump(
        self, by: str | float | None = None, to: str | float | None = None
    ) -> Callable[[Method], Method]:
        """Mark a method that returns the rate of one jump, in 1/s. There may be several.

        Parameters
        ----------
        by, to : str or float
            The change, or else the new value: a number in the variable's unit, or a text with one.

        Returns
        -------
        callable
            The decorator.
        """
        size = to if by is None else by
        if (by is None) == (to is None) or not isinstance(size, str | int | float):
            raise InputError("a jump takes one number, as in @v.jump(by=1) or @v.jump(to=0)")
        value = _finite(size, self.unit)
        rule = Rule(self, "jump", by=value) if to is None else Rule(self, "jump", to=value)
        return lambda method: _marked(method, rule)

    def on(self, event: TipEvent) -> Callable[[Method], Method]:
        """Mark a method that returns a microtubule's variable's new value at an event of its tip.

        The method sees the state just before the event. It may also take `normal` and `uniform`,
        one standard draw each.

        Parameters
        ----------
        event : {"catastrophe", "rescue", "attach", "detach"}
            The event. Those at a pole and at the kinetochore count too.

        Returns
        -------
        callable
            The decorator.
        """
        if event not in TIP_EVENTS:
            raise InputError(f'@v.on takes one of {", ".join(TIP_EVENTS)}, as in @v.on("rescue")')
        if self.per != "microtubule":
            raise InputError('@v.on needs a variable with per="microtubule"')
        return lambda method: _marked(method, Rule(self, event))

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, plugin: object, owner: type | None = None) -> "Variable":
        if plugin is not None:
            raise AttributeError(
                f"{self.name} is a variable, so name it as an argument in place of self.{self.name}"
            )
        return self

    def __repr__(self) -> str:
        return f"Variable{self.name, self.unit, self.per, self.initial, self.low, self.high}"


def variable(
    unit: str,
    *,
    per: Scope,
    initial: str | float = 0.0,
    at_least: str | float | None = None,
    at_most: str | float | None = None,
) -> Variable:
    """Declare a plugin's variable, in its class and without an annotation.

    Methods marked with its `drift`, `noise`, `jump`, `on` and `start` say how it moves. Any law of
    the plugin reads it by naming it as an argument, if its scope is the law's own or wider.

    Parameters
    ----------
    unit : str
        Built from "um", "s" and "pN". "1" is a pure number.
    per : {"microtubule", "kinetochore", "pair"}
        Its scope: each of these has a value of its own.
    initial : str or float
        The first value: a number in `unit`, or a text with a unit.
    at_least, at_most : str or float, optional
        Bounds at which the value is held, given in the same way.

    Returns
    -------
    Variable
        To be assigned in the body of a class marked `@attrs.frozen`.

    Examples
    --------
    >>> import attrs
    >>> @attrs.frozen
    ... class Fatigue:
    ...     wear = kabm.variable("1", per="kinetochore", at_least=0)
    ...
    ...     @wear.drift
    ...     def build_up(self, wear, velocity):
    ...         return abs(velocity) - wear / 100
    """
    if per not in SCOPES:
        raise InputError(f"a variable cannot be per={per!r}. {suggest(str(per), SCOPES)}")
    low = -math.inf if at_least is None else in_unit(at_least, unit)
    high = math.inf if at_most is None else in_unit(at_most, unit)
    if not low <= high:
        raise InputError(f"a variable cannot be at least {low:g} and at most {high:g}")
    return Variable(unit, per, _finite(initial, unit), low, high)


def _once_for_each_class(function: Callable[[type], Found]) -> Callable[[type], Found]:
    return functools.lru_cache(maxsize=256)(function)


@_once_for_each_class
def variables_of(cls: type) -> tuple[Variable, ...]:
    """A plugin class's variables, in the order of their names."""
    return tuple(x for _, x in inspect.getmembers_static(cls) if isinstance(x, Variable))


@_once_for_each_class
def rules_of(cls: type) -> tuple[Rule, ...]:
    """The rules of those variables, in the order of their methods' names."""
    return tuple(
        rule._replace(method=name)
        for name, member in inspect.getmembers_static(cls)
        for rule in getattr(getattr(member, "__func__", member), "__dict__", {}).get(_RULES, ())
    )


def _marked(method: Method, rule: Rule) -> Method:
    if not callable(method):
        raise InputError(f"@v.{rule.role} goes above a method, with no arguments of its own")
    setattr(method, _RULES, (*getattr(method, _RULES, ()), rule))
    return method


def _finite(value: str | float, unit: str) -> float:
    number = in_unit(value, unit)
    if not math.isfinite(number):
        raise InputError(f"a variable's values must be finite, not {value}")
    return number
