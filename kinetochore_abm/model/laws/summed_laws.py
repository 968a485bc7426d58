"""The base laws and a scenario's plugins, summed and checked."""

import functools
import itertools
import math
import types
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, Self

import attrs

from kinetochore_abm.core.errors import InputError, RunError
from kinetochore_abm.model.laws import plain_python
from kinetochore_abm.model.laws.base_laws import LinkerLaws, MicrotubuleLaws
from kinetochore_abm.model.laws.faults import culprit, place_of
from kinetochore_abm.model.laws.generated_sums import (
    LIMITS,
    SETTINGS,
    Declared,
    Sums,
    Term,
    methods_of,
    sums_for,
)
from kinetochore_abm.model.laws.hooks import ARGUMENTS, CELL_ARGUMENTS, PASSED, HookArgument
from kinetochore_abm.model.laws.variables import variables_of

# µm. With a shorter contact range, the time in contact hangs on each small leap of the kinetochore.
_SHARP_WALL = 0.004
_STEADY = (*CELL_ARGUMENTS, "wrong")
_DRAWS = {
    "normal": HookArgument(float, "a random number", -3, 3),
    "uniform": HookArgument(float, "a random number", 0, 1),
}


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
        return _DRAWS[name] if name in _DRAWS else ARGUMENTS[name]


class Laws:
    """One method for each hook, which gives the checked sum of all contributions.

    A hook offers more than its method takes. `in_cell`, `of_pair`, `on_side`, `at_kinetochore`,
    `in_fibre` and `at_tip` give a view of the laws that knows the rest.

    A plugin with a `cuts_from`, the time in s before which its laws give 0, frees even permanent
    linkers. `cuts` holds those times by scenario table.
    """

    detached_tips_respond: bool  # whether a tip's velocity or switching reads its extension
    reads_totals: bool  # whether any law reads a fibre's counts or its `linker_force`
    tips_read_totals: bool
    has_variables: bool
    has_white_noise: bool
    tips_have_noise: bool
    has_neighbours: bool
    expects_wrong_fibres = True  # The kernel for a spindle without any is told so.

    def __init__(
        self,
        microtubule: MicrotubuleLaws,
        linker: LinkerLaws,
        plugins: Mapping[str, object],
        sums: Sums | None = None,
    ) -> None:
        """`sums` saves time where only values differ from those of other laws."""
        self.microtubule = microtubule
        self.linker = linker
        self.plugins = types.MappingProxyType(dict(plugins))
        of_plugins = {f"plugins.{name}": plugin for name, plugin in plugins.items()}
        self._tables: dict[str, Any] = {"microtubule": microtubule, "linker": linker, **of_plugins}
        self._owners = tuple(self._tables.values())
        self.sums = sums or sums_for(methods_of(self._owners))
        vars(self).update(self.sums.traits)
        self._functions = self.sums.plain()
        self._laws: dict[Term, Law] = {}
        self._is_strict = True
        self.cuts = {key: x.cuts_from for key, x in of_plugins.items() if hasattr(x, "cuts_from")}
        self.detachable = bool(linker.detachable)
        self.bonds_change = self.detachable or bool(self.cuts)
        boundaries = (self._owners[x.owner] for x in self.sums.terms["tips_stop_at_kinetochore"])
        walls = [x for x in boundaries if x.tips_stop_at_kinetochore()]
        self.tips_stop_at_kinetochore = bool(walls)
        self.contact_range = float(getattr(walls[0], "contact_range", 0)) if walls else 0.0
        self.wall_is_sharp = bool(walls) and self.contact_range < _SHARP_WALL
        self.capture_range = linker.capture_range if self.bonds_change else math.inf
        self.wrong_attach_factor = linker.wrong_attach_factor
        self.settings = tuple(getattr(self, name) for name in SETTINGS)
        self._bound = (*self._owners, *self.settings, self.sums.unbound())

    def __deepcopy__(self, memo: Any) -> Self:
        """Laws never change, so copies of a spindle share them."""
        return self

    def tables(self) -> dict[str, object]:
        """Everything that has laws, by its scenario table, in the order of summing."""
        return dict(self._tables)

    def implementations(self, hook: str) -> tuple[Law, ...]:
        """The contributions to a hook, in the order of summing."""
        return tuple(map(self.law, self.sums.terms[hook]))

    def every_law(self) -> Iterator[Law]:
        """Those of the summed hooks, and those that move variables."""
        for hook in PASSED:
            yield from self.implementations(hook)
        yield from map(self.law, dict.fromkeys(self.sums.rules))

    def readers_of(self, argument: str) -> set[str]:
        """The tables of which a law takes this argument."""
        tables = list(self.tables())
        terms = itertools.chain(*self.sums.terms.values(), self.sums.rules)
        return {tables[term.owner] for term in terms if argument in term.arguments}

    def law(self, term: Term) -> Law:
        if term not in self._laws:
            owner, table = self._owners[term.owner], list(self.tables())[term.owner]
            function = plain_python.as_compiled(getattr(owner, term.method))
            self._laws[term] = Law(table, term.method, term.arguments, function, owner)
        return self._laws[term]

    def variables(self) -> dict[str, Declared]:
        """The plugins' variables by their recorded names, in the order of their numbers."""
        names = [table.removeprefix("plugins.") for table in self._tables]
        return {f"{names[x.owner]}_{x.variable.name}": x for x in self.sums.variables}

    def first_value(self, known: Declared, draws: Mapping[str, float]) -> float:
        """A variable's `initial`, or what its start rule makes of these draws."""
        for rule in known.rules:
            if rule.role == "start":
                law = self.law(self.sums.term(known, rule))
                state = [draws[name] for name in law.arguments]
                try:
                    return float(law.function(*state))
                except Exception as error:
                    raise InputError(
                        f"{law.call(state)} raised {error!r} ({place_of(error)})."
                    ) from None
        return known.variable.initial

    def read_from_context(self, hooks: Iterable[str] = PASSED) -> str | None:
        """The first thing that a law of these hooks reads, and that changes unknown to its sum."""
        for hook in hooks:
            for law in self.implementations(hook):
                variables = [known.name for known in variables_of(type(law.owner))]
                for name in law.arguments:
                    if name in variables or name not in (*PASSED[hook], *_STEADY, "base"):
                        read = f"the variable {name}" if name in variables else name
                        return f"the {law.name} of [{law.plugin}] reads {read}"
        return None

    def lenient(self) -> Self:
        """A view that gives any value, as compiled laws do: a step may try states that it drops."""
        return self._with(_is_strict=False)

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

    def neighbour_force(
        self, offset: float, offset_velocity: float, distance: float, time: float
    ) -> float:
        return self._checked("neighbour_force", offset, offset_velocity, distance, time)

    def pole_force(
        self, spindle_length: float, spindle_length_velocity: float, time: float
    ) -> float:
        return self._checked("pole_force", spindle_length, spindle_length_velocity, time)

    def of_chromosome(self, chromosome: Any) -> "Laws":
        """Its own laws, if it has any. Compiled, these with the values in its `_parameters`."""
        own: Laws | None = chromosome.laws
        return self if own is None else own._with(_is_strict=self._is_strict)

    def in_cell(self, radius: float, pole_distance: float, elongation: float) -> Self:
        return self._view("in_cell", radius, pole_distance, elongation)

    def of_pair(self, centre: float, values: Any) -> Self:
        """`values` are those of the pair's variables, as below of a kinetochore's or a tip's."""
        return self._view("of_pair", centre, values)

    def on_side(
        self, side: int, attached: int, growing: int, wrong: int, linker_force: float, values: Any
    ) -> Self:
        return self._view("on_side", side, attached, growing, wrong, linker_force, values)

    def with_more(
        self, attached: float, growing: float, wrong: float, linker_force: float, separation: float
    ) -> Self:
        return self._view("with_more", attached, growing, wrong, linker_force, separation)

    def at_kinetochore(
        self, position: float, separation: float, velocity: float, separation_velocity: float
    ) -> Self:
        return self._view("at_kinetochore", position, separation, velocity, separation_velocity)

    def in_fibre(self, wrong: bool) -> Self:
        return self._view("in_fibre", wrong)

    def at_tip(
        self, growing: bool, attached: bool, extension: float, length: float, values: Any
    ) -> Self:
        return self._view("at_tip", growing, attached, extension, length, values)

    # A variable or a jump is known by the number of its scope, and its index within that.

    def variable_count(self, scope: int) -> int:
        return int(self._functions["variable_count"](self._bound, scope))

    def variable_drift(self, scope: int, index: int, values: Any, time: float) -> float:
        return self._checked("variable_drift", scope, index, values, time)

    def variable_noise(self, scope: int, index: int, values: Any, time: float) -> float:
        return self._checked("variable_noise", scope, index, values, time)

    def has_noise(self, scope: int, index: int) -> bool:
        return bool(self._functions["has_noise"](self._bound, scope, index))

    def holds_noise(self, scope: int, index: int) -> bool:
        """Whether it has noise, and a force reads it."""
        return bool(self._functions["holds_noise"](self._bound, scope, index))

    def bounded(self, scope: int, index: int, value: float) -> float:
        return self._checked("bounded", scope, index, value)

    def followable(self, scope: int, index: int, rate: float) -> float:
        """The rate at which a variable changes, unless no step could follow it."""
        return self._checked("followable", scope, index, rate)

    def jump_count(self, scope: int) -> int:
        return int(self._functions["jump_count"](self._bound, scope))

    def jump_rate(self, scope: int, index: int, values: Any, time: float) -> float:
        return self._checked("jump_rate", scope, index, values, time)

    def take_jump(self, scope: int, index: int, values: Any) -> None:
        self._functions["take_jump"](self._bound, scope, index, values)

    def reacts(self, scope: int, index: int, event: int) -> bool:
        return bool(self._functions["reacts"](self._bound, scope, index, event))

    def value_after(
        self,
        scope: int,
        index: int,
        values: Any,
        time: float,
        event: int,
        normal: float,
        uniform: float,
    ) -> float:
        return self._checked("value_after", scope, index, values, time, event, normal, uniform)

    def _view(self, binder: str, *values: Any) -> Self:
        bound = self._functions[binder](self._bound, *values)
        return self if bound is self._bound else self._with(_bound=bound)

    def _with(self, **changes: Any) -> Self:
        view = object.__new__(type(self))
        view.__dict__ = self.__dict__ | changes
        return view

    def _checked(self, name: str, *values: Any) -> float:
        try:
            total: float = self._functions[name](self._bound, *values)
        except LawError:
            raise
        except Exception as error:
            raise LawError(culprit(self, name, values)) from error
        if self._is_strict and not LIMITS[name][0] <= total <= LIMITS[name][1]:
            raise LawError(culprit(self, name, values))
        return total


def _brief(value: Any) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)
