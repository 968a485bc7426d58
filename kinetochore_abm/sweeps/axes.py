"""The [sweep] table: from lists and ranges to the axes of a grid."""

import json
import math
from collections.abc import Collection, Iterable, Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from kinetochore_abm.core.errors import InputError, collected, prefixed, suggest
from kinetochore_abm.core.parameters import Parameter, parameters_of
from kinetochore_abm.core.units import format_quantity
from kinetochore_abm.scenario import Scenario, parse_settings
from kinetochore_abm.scenario.derived_keys import derived_parameters
from kinetochore_abm.scenario.draft import flatten
from kinetochore_abm.scenario.keys import PLUGIN_KEYS, TABLES
from kinetochore_abm.scenario.plugins.sources import anchored, installed_names, installed_plugin
from kinetochore_abm.scenario.spread import is_unset, widths_of

MOST_POINTS = 100_000
_TOGETHER = "together"
_RANGE_KEYS = ("from", "to", "count", "scale")
_COUNT = Parameter("count", "count", int, "1", 1, {"at least": 1, "at most": MOST_POINTS})


def _as_tuple(values: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(values)


@attrs.frozen
class Axis:
    """A swept key and its values: all numbers in `unit`, all booleans, or all texts.

    The keys of its `followers` vary together with it, value by value.
    """

    key: str
    unit: str
    values: tuple[Any, ...] = attrs.field(converter=_as_tuple)
    scale: str = "linear"
    followers: tuple["Axis", ...] = ()

    @property
    def is_numeric(self) -> bool:
        return type(self.values[0]) in (int, float)

    def setting(self, value: Any) -> str:
        """The KEY=VALUE from which `parse_settings` reads exactly this value."""
        if isinstance(value, float):
            return f"{self.key}={format_quantity(value, self.unit)}"
        return f"{self.key}={value if isinstance(value, str) else json.dumps(value)}"

    def text(self, value: Any) -> str:
        """A value as messages and titles show it, to six digits."""
        if isinstance(value, float):
            value = format_quantity(float(f"{value:.6g}"), self.unit)
        return self.setting(value).partition("=")[2]

    def describe(self, value: Any) -> str:
        return f"{self.key} = {self.text(value)}"

    def __str__(self) -> str:
        first, last = self.text(self.values[0]), self.text(self.values[-1])
        if len(self.values) == 1:
            return f"1 value, {first}"
        return f"{len(self.values)} values, {first} to {last}" + ", log" * (self.scale == "log")


def read_axes(scenario: Scenario) -> tuple[Axis, ...]:
    """The axes in the order of the table, or an InputError with every problem."""
    entries = _entries(scenario.sweep)
    if not entries:
        raise InputError(
            f"{scenario.name}: has no [sweep] table. Add one with a line such as "
            '"linker.stiffness" = ["10 pN/um", "20 pN/um"].'
        )
    axes: dict[str, Axis] = {}
    problems: list[str] = []
    for key, entry in entries.items():
        with collected(problems), prefixed(f"{scenario.name}: sweep: {key}"):
            parameter = _parameter(scenario, key, entries)
            if isinstance(entry, dict):
                axes[key] = _range(key, parameter, entry)
            else:
                axes[key] = _listed(key, parameter, entry, Path(scenario.name).parent)
    if problems:
        raise InputError(*problems)
    with prefixed(f"{scenario.name}: sweep: {_TOGETHER}"):
        for leader, *followers in _groups(scenario.sweep.get(_TOGETHER, []), axes):
            axes[leader] = _joined(axes[leader], [axes.pop(key) for key in followers])
    return tuple(attrs.evolve(axis, values=_distinct(axis.values)) for axis in axes.values())


def _groups(entry: Any, swept: Collection[str]) -> list[list[str]]:
    """The lists of keys that vary together. One list needs no outer brackets."""
    is_nested = isinstance(entry, list) and all(isinstance(x, list) for x in entry)
    groups: list[Any] = entry if is_nested else [entry]
    if not all(isinstance(group, list) and len(group) > 1 for group in groups):
        raise InputError(
            f'found {entry!r:.80}. Write two or more swept keys, as in ["KEY", "KEY"].'
        )
    keys = [key for group in groups for key in group]
    for key in keys:
        if not isinstance(key, str) or key not in swept:
            raise InputError(f"{key} has no values in [sweep]. {suggest(str(key), swept)}")
        if keys.count(key) > 1:
            raise InputError(f"{key} stands twice. Put all that vary with it in one list.")
    return groups


def _joined(leader: Axis, followers: list[Axis]) -> Axis:
    for axis in followers:
        if len(axis.values) != len(leader.values):
            raise InputError(
                f"{leader.key} has {len(leader.values)} values and {axis.key} has "
                f"{len(axis.values)}. Give them equally many."
            )
    if _distinct(leader.values) != leader.values:
        raise InputError(f"{leader.key} repeats a value. Name first a key whose values all differ.")
    return attrs.evolve(leader, followers=tuple(followers))


def swept_keys(scenario: Scenario) -> set[str]:
    return set(_entries(scenario.sweep))


def _entries(table: Mapping[str, Any]) -> dict[str, Any]:
    """Each key's list or range, however it was quoted or nested. A later spelling wins."""
    entries: dict[str, Any] = {}
    for dotted, value in flatten(_with_empty_tables_as_lists(table)).items():
        parts = [part.strip("\"' ") for part in dotted.split(".")]
        if parts == [_TOGETHER]:
            continue
        length = _key_length(parts)
        key, field = ".".join(parts[:length]), ".".join(parts[length:])
        if field:
            earlier = entries.get(key)
            value = (earlier if isinstance(earlier, dict) else {}) | {field: value}
        entries[key] = value
    return entries


def _key_length(parts: list[str]) -> int:
    """How many of these parts are the key. The rest are a range's."""
    match parts:
        case ["spread" | "radial", *varied]:  # as in spread.TABLE.NAME.sd
            return 2 + _key_length(varied)
        case ["events", _, "set", *changed]:  # as in events.NAME.set.TABLE.NAME
            return 3 + _key_length(changed)
        case ["events" | "plugins", *_]:  # as in events.NAME.at
            return 3
        case _:
            return 2


def _with_empty_tables_as_lists(table: Mapping[str, Any]) -> dict[str, Any]:
    """Flattening would drop `KEY = {}` without a word."""
    return {
        name: (_with_empty_tables_as_lists(value) or []) if isinstance(value, dict) else value
        for name, value in table.items()
    }


def _parameter(scenario: Scenario, key: str, swept: Mapping[str, Any]) -> Parameter:
    owners = {name: parameters_of(cls) for name, cls in TABLES.items()}
    for name, source in scenario.sources.items():
        owners[f"plugins.{name}"] = parameters_of(source.cls) | PLUGIN_KEYS
    table = key.rpartition(".")[0]
    if table not in owners and (name := table.removeprefix("plugins.")) in installed_names():
        # A scenario forgets the values of a plugin that it disables, so none may be left to that.
        own = parameters_of(installed_plugin(name).cls)
        if any(f"{table}.{field}" not in swept for field in own):
            raise InputError(
                f"the scenario has no enabled [plugins.{name}]. List it there, with its parameters."
            )
        owners[table] = own | PLUGIN_KEYS
    known = {f"{owner}.{name}": p for owner, found in owners.items() for name, p in found.items()}
    if key.startswith("spread."):
        known = {
            f"spread.{varied}.{name}": width
            for varied, parameter in known.items()
            if parameter.kind is float and not varied.startswith("run.")
            for name, width in widths_of(parameter).items()
        }
    elif key.startswith(("radial.", "events.")):
        known = derived_parameters(scenario._owners(), scenario.events)
    if key not in known:
        raise InputError(f"this is not a key that can be swept. {suggest(key, known)}")
    return known[key]


def _listed(key: str, parameter: Parameter, entry: Any, folder: Path) -> Axis:
    items = entry.tolist() if isinstance(entry, np.ndarray) else entry
    if not (isinstance(items, list | tuple) and items):
        raise InputError(
            f"found {items!r:.80}. Write a list of values in [brackets], or a range: "
            '{ from = ..., to = ..., count = 10, scale = "linear" }.'
        )
    values: list[Any] = []
    problems: list[str] = []
    for item in items:
        with collected(problems):
            is_left_out = parameter.default is None and is_unset(item)
            values.append(None if is_left_out else parameter.read(item))
    if problems:
        raise InputError(*problems)
    if parameter is PLUGIN_KEYS["use"]:
        values = [anchored(str(use).strip(), folder) for use in values]
    if parameter.kind in (float, int, bool) and all(isinstance(x, int | float) for x in values):
        return Axis(key, parameter.unit, values)
    return Axis(key, "1", [_text(parameter.write(value)) for value in values])


def _distinct(values: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(dict.fromkeys(values))


def _text(value: Any) -> str:
    """The plainest text that `parse_settings` reads as this value."""
    if value is None:
        return "none"
    value = list(value) if isinstance(value, tuple) else value
    for text in (str(value), json.dumps(value, ensure_ascii=False, default=str)):
        if text and parse_settings([f"key={text}"])["key"] == value:
            return text
    raise InputError(f"found {value!r:.80}. Write numbers, texts, true, false or lists of those.")


def _range(key: str, parameter: Parameter, entry: Mapping[str, Any]) -> Axis:
    if parameter.kind not in (float, int):
        raise InputError("only a number has a range. Write a list of values in [brackets].")
    problems = [
        f"a range has no '{name}'. {suggest(name, _RANGE_KEYS)}"
        for name in entry
        if name not in _RANGE_KEYS
    ]
    read = {}
    strict = attrs.evolve(parameter, default=attrs.NOTHING, per_side=False)
    for name, reader in (("from", strict), ("to", strict), ("count", _COUNT)):
        if name not in entry:
            problems.append(f"the range lacks '{name}'. It needs from, to and count.")
            continue
        with collected(problems), prefixed(name):
            read[name] = reader.read(entry[name])
    scale = entry.get("scale", "linear")
    if scale not in ("linear", "log"):
        problems.append(f'scale: found {scale!r:.80}. Write "linear" or "log".')
    if problems:
        raise InputError(*problems)
    start, end, count = read.values()
    if count == 1 and start != end:
        raise InputError("count: 1 value cannot reach from one end to the other. Write 2 or more.")
    if scale == "log" and not (min(start, end) > 0 or max(start, end) < 0):
        raise InputError('a log range cannot reach or cross zero. Write scale = "linear".')
    inner = [_between(start, end, Fraction(n, count - 1), scale) for n in range(1, count - 1)]
    values: list[float]
    if parameter.kind is int:
        values = [math.floor(value + Fraction(1, 2)) for value in inner]
    else:  # 12 digits keep round numbers round: 10, not 10.000000000000002.
        values = [float(f"{float(value):.12g}") for value in inner]
    return Axis(key, parameter.unit, (start, *values, end)[:count], scale)


def _between(start: float, end: float, share: Fraction, scale: str) -> Fraction:
    """The value that lies a share of the way along. Exact if linear, so that it can hit zero."""
    if scale == "log":
        power = (1 - share) * math.log(abs(start)) + share * math.log(abs(end))
        return Fraction(math.copysign(math.exp(power), start))
    return (1 - share) * Fraction(repr(start)) + share * Fraction(repr(end))
