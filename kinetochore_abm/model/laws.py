"""The base laws and a scenario's plugins, summed through pluggy."""

import inspect
import math
import traceback
import types
from collections.abc import Callable, Mapping
from typing import Any

import attrs
import pluggy

from kinetochore_abm.errors import RunError
from kinetochore_abm.hooks import HOOK_ARGUMENTS, PROJECT, Hooks
from kinetochore_abm.model.base_laws import LinkerLaws, MicrotubuleLaws


class LawError(RunError):
    """A law failed, or gave a value that cannot be."""


@attrs.frozen
class Law:
    """One contribution to a hook. `plugin` is the scenario table that it comes from."""

    plugin: str
    arguments: tuple[str, ...]
    function: Callable[..., Any]


class Laws:
    """One method for each hook, which gives the checked sum of all contributions."""

    def __init__(
        self, microtubule: MicrotubuleLaws, linker: LinkerLaws, plugins: Mapping[str, object]
    ) -> None:
        self.microtubule = microtubule
        self.linker = linker
        self.plugins = types.MappingProxyType(dict(plugins))
        manager = pluggy.PluginManager(PROJECT)
        manager.add_hookspecs(Hooks)
        # pluggy calls the last registered first, and refuses two plugins that compare equal.
        for table, owner in reversed(self.tables().items()):
            manager.register(_Registered(owner), table)
        self._hooks = {hook: getattr(manager.hook, hook) for hook in HOOK_ARGUMENTS}
        self._counts = {hook: len(self.implementations(hook)) for hook in HOOK_ARGUMENTS}
        self.tips_stop_at_kinetochore = any(self._hooks["tips_stop_at_kinetochore"]())

    def tables(self) -> dict[str, object]:
        """Everything that has laws, by its scenario table, in the order of summing."""
        plugins = {f"plugins.{name}": plugin for name, plugin in self.plugins.items()}
        return {"microtubule": self.microtubule, "linker": self.linker, **plugins}

    def implementations(self, hook: str) -> tuple[Law, ...]:
        """The contributions to a hook, in the order of summing."""
        return tuple(
            Law(found.plugin_name, found.argnames, found.function)
            for found in reversed(self._hooks[hook].get_hookimpls())
        )

    def kinetochore_force(
        self, position: float, separation: float, side: int, time: float
    ) -> float:
        return self._sum("kinetochore_force", position, separation, side, time)

    def tip_velocity(
        self, growing: bool, attached: bool, tension: float, length: float, time: float
    ) -> float:
        return self._sum("tip_velocity", growing, attached, tension, length, time)

    def switch_rate(
        self, growing: bool, attached: bool, tension: float, length: float, time: float
    ) -> float:
        return self._sum("switch_rate", growing, attached, tension, length, time)

    def linker_tension(self, extension: float, time: float) -> float:
        return self._sum("linker_tension", extension, time)

    def bond_rate(
        self, growing: bool, attached: bool, tension: float, extension: float, time: float
    ) -> float:
        return self._sum("bond_rate", growing, attached, tension, extension, time)

    def contact_catastrophe_rate(self, free_rate: float) -> float:
        if not self._counts["contact_catastrophe_rate"]:
            return free_rate
        return self._sum("contact_catastrophe_rate", free_rate)

    def _sum(self, hook: str, *values: Any) -> float:
        arguments = dict(zip(HOOK_ARGUMENTS[hook], values, strict=True))
        try:
            contributions = self._hooks[hook](**arguments)
            total = float(sum(contributions))
        except Exception as error:
            raise LawError(self._culprit(hook, arguments)) from error
        # pluggy drops a None, so a law that returned nothing shows only in the count.
        if len(contributions) < self._counts[hook] or not _is_possible(hook, total):
            raise LawError(self._culprit(hook, arguments))
        return total

    def _culprit(self, hook: str, arguments: Mapping[str, Any]) -> str:
        """Call each contribution alone, to name the one at fault."""
        contributions = {}
        for law in self.implementations(hook):
            given = {name: arguments[name] for name in law.arguments}
            state = ", ".join(f"{name}={_brief(value)}" for name, value in given.items())
            call = f"[{law.plugin}] {hook}({state})"
            try:
                value = law.function(**given)
            except OverflowError:
                return f"{call} overflows. A force or an extension is far too large for this law."
            except Exception as error:
                line = traceback.extract_tb(error.__traceback__)[-1]
                return f"{call} raised {error!r} ({line.filename}, line {line.lineno})."
            if value is None:
                return f"{call} returned nothing. Every path through a law must return a number."
            try:
                if not (math.isfinite(value) or _is_possible(hook, value)):
                    return f"{call} returned {value}. A law must return a finite number."
            except TypeError:
                return f"{call} returned {value!r}, which is not a real number."
            contributions[call] = value
        parts = "; ".join(f"{call} gave {value:.4g}" for call, value in contributions.items())
        return f"the summed {hook} is {sum(contributions.values()):.4g}, which cannot be: {parts}."


class _Registered:
    """A plugin's hook methods, in an object that equals no other."""

    def __init__(self, owner: object) -> None:
        for hook in HOOK_ARGUMENTS:
            if inspect.ismethod(method := getattr(owner, hook, None)):
                setattr(self, hook, method)


def _is_possible(hook: str, total: float) -> bool:
    if hook == "contact_catastrophe_rate":
        return total >= 0
    return math.isfinite(total) and (total >= 0 or not hook.endswith("_rate"))


def _brief(value: Any) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)
