"""The base laws and a scenario's plugins, summed and checked."""

import functools
import inspect
import math
import traceback
import types
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, Self

import attrs

from kinetochore_abm.core.errors import RunError
from kinetochore_abm.model.laws import plain_python
from kinetochore_abm.model.laws.base_laws import LinkerLaws, MicrotubuleLaws
from kinetochore_abm.model.laws.generated_sums import LIMITS, Declared, Term, methods_of, sums_for
from kinetochore_abm.model.laws.hooks import ARGUMENTS, PASSED, HookArgument
from kinetochore_abm.model.laws.variables import Variable, variables_of


class LawError(RunError):
    """A law failed, or gave a value that cannot be."""


@attrs.frozen
class Law:
    """One method of a plugin. `plugin` is the scenario table that it comes from."""

    plugin: str
    name: str
    arguments: tuple[str, ...]
    function: Callable[..., Any]
    owner: object

    def call(self, values: Iterable[Any]) -> str:
        """A call with these values, as messages show it."""
        pairs = zip(self.arguments, map(_brief, values), strict=True)
        return f"[{self.plugin}] {self.name}({', '.join(map('='.join, pairs))})"

    def described(self, name: str) -> HookArgument:
        """One of its arguments, which may be a variable."""
        for known in variables_of(type(self.owner)):
            if known.name == name:
                reach = 2 + abs(known.initial)
                low, high = max(known.low, -reach), min(known.high, reach)
                return HookArgument(float, f"a variable for each {known.per}", low, high)
        return ARGUMENTS[name]


class Laws:
    """One method for each hook, which gives the checked sum of all contributions.

    A hook offers more than its method takes. `on_side`, `at_tip` and `at_kinetochore` give a view
    of the laws that knows the rest.

    A plugin with a `cuts_from`, the time in s before which its laws give 0, frees even permanent
    linkers. `cuts` holds those times by scenario table.
    """

    def __init__(
        self, microtubule: MicrotubuleLaws, linker: LinkerLaws, plugins: Mapping[str, object]
    ) -> None:
        self.microtubule = microtubule
        self.linker = linker
        self.plugins = types.MappingProxyType(dict(plugins))
        self._owners = tuple(self.tables().values())
        self.sums = sums_for(methods_of(self._owners))
        self._functions = self.sums.plain()
        self._laws: dict[Term, Law] = {}
        self.cuts = {
            key: x.cuts_from for key, x in self.tables().items() if hasattr(x, "cuts_from")
        }
        self.detachable = bool(linker.detachable)
        self.bonds_change = self.detachable or bool(self.cuts)
        boundaries = self.implementations("tips_stop_at_kinetochore")
        self.tips_stop_at_kinetochore = any(law.function() for law in boundaries)
        flags = (self.detachable, self.bonds_change, self.tips_stop_at_kinetochore)
        self._bound = (*self._owners, *flags, *self.sums.unbound())

    def tables(self) -> dict[str, object]:
        """Everything that has laws, by its scenario table, in the order of summing."""
        plugins = {f"plugins.{name}": plugin for name, plugin in self.plugins.items()}
        return {"microtubule": self.microtubule, "linker": self.linker, **plugins}

    def implementations(self, hook: str) -> tuple[Law, ...]:
        """The contributions to a hook, in the order of summing."""
        return tuple(map(self.law, self.sums.terms[hook]))

    def every_law(self) -> Iterator[Law]:
        """Those of the summed hooks, and those that move variables."""
        for hook in PASSED:
            yield from self.implementations(hook)
        yield from map(self.law, dict.fromkeys(self.sums.rules))

    def law(self, term: Term) -> Law:
        if term not in self._laws:
            owner, table = self._owners[term.owner], list(self.tables())[term.owner]
            function = plain_python.as_compiled(getattr(owner, term.method))
            self._laws[term] = Law(table, term.method, term.arguments, function, owner)
        return self._laws[term]

    def variables(self) -> dict[str, Declared]:
        """The plugins' variables by their recorded names, in the order of their numbers."""
        names = ["", "", *self.plugins]
        return {f"{names[x.owner]}_{x.variable.name}": x for x in self.sums.variables}

    def obstacle(self, method: str, hooks: Iterable[str] = PASSED) -> str | None:
        """What keeps "theory" or "adaptive" from these hooks' laws, if anything does."""
        laws = [(law, PASSED[hook]) for hook in hooks for law in self.implementations(hook)]
        if method == "adaptive":
            laws += [(self.law(term), ()) for term in self.sums.rules]
            for name, known in self.variables().items():
                if known.variable.per == "microtubule":
                    return f"{name} is a variable for each microtubule"
        for law, passed in laws:
            for name in law.arguments:
                is_variable = name not in ARGUMENTS
                known_to = ("adaptive",) if is_variable else ARGUMENTS[name].known_to
                if name not in passed and method not in known_to:
                    read = f"the variable {name}" if is_variable else name
                    return f"the {law.name} of [{law.plugin}] reads {read}"
        return None

    def unchecked(self, hook: str, raising: bool = False) -> Callable[..., float]:
        """A hook's sum, whatever its value. With `raising` an overflow stays an error."""
        return functools.partial(self.sums.plain(raising)[hook], self._bound)

    def kinetochore_force(
        self, position: float, separation: float, side: int, time: float
    ) -> float:
        return self._checked("kinetochore_force", position, separation, side, time)

    def tip_velocity(
        self, growing: bool, attached: bool, tension: float, length: float, time: float
    ) -> float:
        return self._checked("tip_velocity", growing, attached, tension, length, time)

    def switch_rate(
        self, growing: bool, attached: bool, tension: float, length: float, time: float
    ) -> float:
        return self._checked("switch_rate", growing, attached, tension, length, time)

    def linker_tension(self, extension: float, time: float) -> float:
        return self._checked("linker_tension", extension, time)

    def bond_rate(
        self, growing: bool, attached: bool, tension: float, extension: float, time: float
    ) -> float:
        return self._checked("bond_rate", growing, attached, tension, extension, time)

    def contact_catastrophe_rate(self, free_rate: float) -> float:
        return self._checked("contact_catastrophe_rate", free_rate)

    def on_side(
        self, side: int, attached_count: int, linker_force: float, own: Any, shared: Any
    ) -> Self:
        """`own` and `shared` are the values of the kinetochore's variables and of the pair's."""
        return self._view("on_side", side, attached_count, linker_force, own, shared)

    def at_tip(
        self, growing: bool, attached: bool, extension: float, length: float, own: Any
    ) -> Self:
        return self._view("at_tip", growing, attached, extension, length, own)

    def at_kinetochore(
        self,
        position: float,
        separation: float,
        centre: float,
        velocity: float,
        separation_velocity: float,
    ) -> Self:
        return self._view(
            "at_kinetochore", position, separation, centre, velocity, separation_velocity
        )

    def reads_totals(self) -> bool:
        """Whether any law reads `attached_count` or `linker_force`."""
        return bool(self._functions["reads_totals"](self._bound))

    def variable_drift(self, number: int, values: Any, time: float) -> float:
        """`values` are those of the variable's own scope."""
        return self._checked("variable_drift", number, values, time)

    def variable_noise(self, number: int, values: Any, time: float) -> float:
        return self._checked("variable_noise", number, values, time)

    def jump_count(self, number: int) -> int:
        return int(self._functions["jump_count"](self._bound, number))

    def jump_rate(self, number: int, jump: int, values: Any, time: float) -> float:
        return self._checked("jump_rate", number, jump, values, time)

    def after_jump(self, number: int, jump: int, value: float) -> float:
        return float(self._functions["after_jump"](self._bound, number, jump, value))

    def bounded(self, number: int, value: float) -> float:
        return self._checked("bounded", number, value)

    def _view(self, binder: str, *values: Any) -> Self:
        bound = self._functions[binder](self._bound, *values)
        if bound is self._bound:
            return self
        view = object.__new__(type(self))
        view.__dict__ = self.__dict__ | {"_bound": bound}
        return view

    def _checked(self, name: str, *values: Any) -> float:
        try:
            total: float = self._functions[name](self._bound, *values)
        except LawError:
            raise
        except Exception as error:
            raise LawError(self._culprit(name, values)) from error
        low, high = LIMITS[name]
        if not low <= total <= high:
            raise LawError(self._culprit(name, values))
        return total

    def _culprit(self, name: str, values: tuple[Any, ...]) -> str:
        """Call each contribution alone, to name the one at fault."""
        if name in PASSED:
            terms, scope = self.sums.terms[name], ""
            given = dict(zip(PASSED[name], values, strict=True))
        else:
            label, known = list(self.variables().items())[values[0]]
            if name == "bounded":
                return (
                    f"the variable {label} has become {values[1]}. Look for a drift that feeds on "
                    "it."
                )
            role = "jump" if name == "jump_rate" else name.removeprefix("variable_")
            rule = [rule for rule in known.rules if rule.role == role][
                values[1] if role == "jump" else 0
            ]
            terms, scope = (self.sums.term(known, rule),), known.variable.per
            given = {"time": values[-1], "values": values[-2]}
        contributions: dict[str, float] = {}
        for term in terms:
            names = {**self._functions, **given, "laws": self._bound}
            names["base"] = next(iter(contributions.values()), math.nan)
            state = [
                eval(self.sums.argument(x, term.owner, [*given], scope), names)
                for x in term.arguments
            ]
            law = self.law(term)
            try:
                value = law.function(*state)
            except Exception as error:
                return f"{law.call(state)} {_what_was_raised(error)}"
            if fault := _fault(value, LIMITS[name][1]):
                return f"{law.call(state)} {fault}"
            contributions[law.call(state)] = value
        parts = "; ".join(f"{call} gave {value:.4g}" for call, value in contributions.items())
        if name == "jump_rate":
            return f"the rate of a jump cannot be negative: {parts}."
        return f"the summed {name} is {sum(contributions.values()):.4g}, which cannot be: {parts}."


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


def _brief(value: Any) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)
