"""From a draft to checked objects, with all of its problems reported at once."""

import re
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from kinetochore_abm.core.errors import InputError, suggest
from kinetochore_abm.core.parameters import Parameter, Quantity, parameters_of, written_values
from kinetochore_abm.scenario.consistency import cell_tables, conflicts
from kinetochore_abm.scenario.derived_keys import EDGE
from kinetochore_abm.scenario.draft import Draft, flatten
from kinetochore_abm.scenario.keys import (
    BIORIENTATION,
    PLUGIN_KEYS,
    POLE_DISTANCE,
    TABLES,
    Event,
    dotted_parameters,
)
from kinetochore_abm.scenario.plugins.mistakes import instance_mistakes
from kinetochore_abm.scenario.plugins.sources import (
    PluginSource,
    find_plugin,
    installed_names,
    plugin_of_object,
)
from kinetochore_abm.scenario.ranges import Range, read_range, variable_parameters
from kinetochore_abm.scenario.spread import (
    WIDTHS,
    Spread,
    is_unset,
    spread_entries,
    spreadable,
    widths_of,
)
from kinetochore_abm.scenario.timeline import course_problems, order_problems, with_values

_TOP_LEVEL = (
    "extends",
    "title",
    "credit",
    *TABLES,
    "plugins",
    "spread",
    "radial",
    "ranges",
    "events",
    "sweep",
)
_CHANGEABLE = ("kinetochore.", "microtubule.", "linker.", "plugins.")
_TITLE = Parameter("title", "title", str, "1", "", {})
_CREDIT = Parameter("credit", "credit", str, "1", "", {})


def check(draft: Draft) -> dict[str, Any]:
    """The fields of a `Scenario`, or an InputError that lists every problem."""
    return _Checker(draft).run()


class _Checker:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.problems: list[str] = []
        self.faulty_keys: set[str] = set()

    def run(self) -> dict[str, Any]:
        document = self.draft.document
        for name in document:
            if name == "extends":
                self.report(name, "can stand only at the top of a scenario file.")
            elif name not in _TOP_LEVEL:
                self.report(name, f"unknown key. {_elsewhere(name) or suggest(name, _TOP_LEVEL)}")
        title = self.read("title", _TITLE, document.get("title", ""))
        credit = self.read("credit", _CREDIT, document.get("credit", ""))
        tables = {
            name: self.build(name, cls, self.table(name, document.get(name, {})))
            for name, cls in TABLES.items()
        }
        plugins, sources = self.plugins(self.table("plugins", document.get("plugins", {})))
        classes = {name: source.cls for name, source in sources.items()}
        for keys, message in conflicts(tables, classes, plugins):
            # A value that was refused stands at its default, which proves nothing.
            if not self.faulty_keys.intersection(keys):
                self.report(keys[0], message)
        owners = dict(tables)
        # A plugin that was refused stands as None, so that its events add no second message.
        owners |= dict.fromkeys(self.faulty_keys - set(owners))
        owners |= {f"plugins.{name}": plugins.get(name) for name in sources}
        spread = self.spread(self.table("spread", document.get("spread", {})), owners)
        radial = self.radial(self.table("radial", document.get("radial", {})), owners, classes)
        events = self.events(document.get("events", []), dict(owners))
        if not self.problems:
            self.report("events", *order_problems(events))
        if not self.problems and any(event.over for event in events):
            self.report("events", *course_problems(events, owners))
        ranges = self.ranges(self.table("ranges", document.get("ranges", {})), owners, events)
        sweep = self.table("sweep", document.get("sweep", {}))
        if self.problems:
            raise InputError(*self.problems)
        return {
            "title": title,
            "credit": credit,
            **tables,
            "plugins": plugins,
            "sources": sources,
            "spread": spread,
            "radial": radial,
            "ranges": ranges,
            "events": events,
            "sweep": sweep,
        }

    def report(self, key: str, *messages: str) -> None:
        self.faulty_keys.add(key)
        origin = self.draft.origin(key.partition("[")[0])
        self.problems += [f"{origin}: {key}: {message}" for message in messages]

    def read(self, key: str, parameter: Parameter, value: Any) -> Any:
        """A checked value, or NOTHING once its problem is reported."""
        if parameter.default is None and is_unset(value):
            return None
        try:
            return parameter.read(value)
        except InputError as error:
            self.report(key, *error.problems)
            return attrs.NOTHING

    def table(self, key: str, value: Any) -> dict[str, Any]:
        if isinstance(value, dict):
            return dict(value)
        self.report(key, f"found {value!r:.80}. Write a table: [{key}] on a line, then its keys.")
        return {}

    def build(self, key: str, cls: type, table: Mapping[str, Any]) -> Any:
        """An object with those values that are sound, or None if they are not enough."""
        parameters = parameters_of(cls)
        values = {}
        for name, value in table.items():
            if name not in parameters:
                close = suggest(name, parameters)
                hint = close if close.startswith("Did") and name not in _TOP_LEVEL else ""
                self.report(f"{key}.{name}", f"unknown key. {hint or _elsewhere(name) or close}")
            elif (read := self.read(f"{key}.{name}", parameters[name], value)) is not attrs.NOTHING:
                values[name] = read
        lacking = [p for p in parameters.values() if p.required and p.name not in values]
        for parameter in lacking:
            if parameter.name not in table:
                name, example = parameter.name, parameter.example
                if parameter.kind is np.ndarray:
                    example = f"[{example}, ...]"
                self.report(f"{key}.{name}", f"is missing. Write e.g. {name} = {example}.")
        try:
            return None if lacking else cls(**values)
        except Exception as error:  # The class's own validation.
            self.report(key, str(error.args[0]) if error.args else repr(error))
            return None

    def plugins(self, tables: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, PluginSource]]:
        plugins, sources = {}, {}
        for name, entry in tables.items():
            key = f"plugins.{name}"
            if not re.fullmatch(r"[\w -]+", name):
                self.report(key, "write a name of letters, digits, _ and - only.")
                continue
            is_object = hasattr(type(entry), "__attrs_attrs__") or hasattr(entry, "__dict__")
            table = {} if is_object else self.table(key, entry)
            switch = table.pop("enabled", True)
            if self.read(f"{key}.enabled", PLUGIN_KEYS["enabled"], switch) is not True:
                self.check_disabled(name, table)
                continue
            use = self.read(f"{key}.use", PLUGIN_KEYS["use"], table.pop("use", name))
            if use is attrs.NOTHING or key in self.faulty_keys:
                continue
            try:
                if is_object:
                    sources[name], table = plugin_of_object(entry), written_values(entry, Quantity)
                else:
                    sources[name] = self.draft.sources.get(name) or find_plugin(use)
            except InputError as error:
                self.report(key, *error.problems)
                continue
            if (plugin := self.build(key, sources[name].cls, table)) is not None:
                plugins[name] = plugin
                label = sources[name].cls.__name__
                for mistake in instance_mistakes(attrs.evolve(plugin)):
                    self.report(key, f"{label}: {mistake}")
        return plugins, sources

    def check_disabled(self, name: str, table: Mapping[str, Any]) -> None:
        """A misspelt name here would leave the plugin that was meant switched on."""
        known = {*installed_names(), *self.draft.document["plugins"]} - {name}
        if "use" not in table and name not in installed_names():
            self.report(
                f"plugins.{name}", f"there is no such plugin to disable. {suggest(name, known)}"
            )

    def spread(self, table: Mapping[str, Any], owners: Mapping[str, Any]) -> dict[str, Spread]:
        known, found = spreadable(owners), {}
        for key, entry in spread_entries(table).items():
            where = f"spread.{key}"
            if is_unset(entry):  # As an entry whose widths are all unset.
                entry = {"sd": None}
            is_table = isinstance(entry, dict) and bool(entry)
            given = {name: x for name, x in entry.items() if not is_unset(x)} if is_table else {}
            owner = key.rpartition(".")[0]
            was_refused = owners.get(owner, True) is None
            if was_refused or (is_table and not given and owner not in owners):
                continue
            if key not in known:
                self.report(where, _not_spreadable(key, known))
            elif not is_table or len(given) > 1 or not set(entry) <= set(WIDTHS):
                forms = f"{{ sd = {widths_of(known[key])['sd'].example} }} or {{ cv = 0.2 }}"
                self.report(where, f"found {entry!r:.80}. Write either {forms}.")
            else:
                for name, value in given.items():
                    width = self.read(f"{where}.{name}", widths_of(known[key])[name], value)
                    found[key] = Spread(**{name: width})
        return found

    def radial(
        self, table: Mapping[str, Any], owners: Mapping[str, Any], classes: Mapping[str, type]
    ) -> dict[str, float]:
        found = {}
        for key, entry in spread_entries(table).items():
            where, owner = f"radial.{key}", key.rpartition(".")[0]
            is_table = isinstance(entry, dict) and list(entry) == ["edge"]
            if is_unset(entry["edge"] if is_table else entry) or owners.get(owner, True) is None:
                continue
            if key not in (known := spreadable(owners)):
                self.report(where, _not_spreadable(key, known))
            elif owner in cell_tables(classes):
                self.report(
                    where, "this belongs to the whole cell, so it has no place in the plate."
                )
            elif not is_table:
                self.report(where, f"found {entry!r:.80}. Write a factor, as in {{ edge = 2 }}.")
            elif owners["spindle"].chromosomes is None:
                self.report(where, "a lone pair has no plate. Write e.g. spindle.chromosomes = 46.")
            else:
                found[key] = self.read(f"{where}.edge", EDGE, entry["edge"])
        return found

    def ranges(
        self, table: Mapping[str, Any], owners: Mapping[str, Any], events: tuple[Event, ...]
    ) -> dict[str, Range]:
        if not table:
            return {}
        known, found = variable_parameters(owners, events), {}
        # A plugin that is switched off takes its ranges with it.
        gone = [f"plugins.{name}." for name in self.draft.disabled_plugins()]
        gone += [f"{name}." for name, owner in owners.items() if owner is None]
        for key, entry in table.items():
            if is_unset(entry) and key in known:
                continue
            if re.sub(r"^(spread|radial)\.", "", key).startswith(tuple(gone)):
                continue
            try:
                if key not in known:
                    raise InputError(
                        "only a single number of the model, of an enabled plugin, of a spread or "
                        f"of a named event can have a range. {suggest(key, known)}"
                    )
                found[key] = read_range(key, known[key], entry)
            except InputError as error:
                self.report(f"ranges.{key}", *error.problems)
        return found

    def events(self, entries: Any, owners: dict[str, Any]) -> tuple[Event, ...]:
        if not (isinstance(entries, list) and all(isinstance(entry, dict) for entry in entries)):
            self.report("events", "write each event under [[events]], with two brackets.")
            return ()
        whole = [x.get("name") for x in entries if {"at", "set"} <= x.keys()]
        if lone := [x["name"] for x in entries if "name" in x and x["name"] not in whole]:
            known = suggest(str(lone[0]), [name for name in whole if isinstance(name, str)])
            self.report(f"events.{lone[0]}", f"a new event needs `at` and `set`. {known}")
            return ()
        built = {
            f"events[{number}]": self.build(f"events[{number}]", Event, entry)
            for number, entry in enumerate(entries, start=1)
        }
        names = [event.name for event in built.values() if event]
        for key, event in built.items():
            if event and event.after not in (None, BIORIENTATION):
                self.report(f"{key}.after", f'found "{event.after}". Write "{BIORIENTATION}".')
            if event and event.name is not None:
                if not re.fullmatch(r"[^\W\d][\w -]*", event.name) or event.name == "set":
                    self.report(f"{key}.name", 'write a word of your own, as in "anaphase".')
                elif names.count(event.name) > 1:
                    self.report(f"{key}.name", f"two events are named '{event.name}'. Rename one.")
        sound = [(key, event) for key, event in built.items() if event]
        in_order = sorted(sound, key=lambda each: (each[1].at, bool(each[1].after)))
        return tuple(self.event(key, event, owners) for key, event in in_order)

    def event(self, key: str, event: Event, owners: dict[str, Any]) -> Event:
        """Try an event on the parameters as they will be then, and bring `owners` up to date."""
        if not (isinstance(event.set, dict) and event.set):
            self.report(f"{key}.set", 'write e.g. set = { "linker.stiffness" = "30 pN/um" }.')
            return attrs.evolve(event, set={})
        changeable = {
            target: parameter
            for target, (owner, parameter) in dotted_parameters(owners).items()
            if parameter.kind in (float, np.ndarray)
            and getattr(owner, parameter.attribute) is not None
            and (target.startswith(_CHANGEABLE) or target == POLE_DISTANCE)
        }
        written: dict[str, Any] = {}
        values: dict[str, Any] = {}
        for target, value in flatten(event.set).items():
            where = f"{key}.set: {target}"
            if target == POLE_DISTANCE and owners["poles"].friction is not None:
                self.report(where, "forces move these poles. Leave this out, or poles.friction.")
            elif target in changeable:
                parameter = changeable[target]
                strict = attrs.evolve(parameter, default=attrs.NOTHING)
                if (read := self.read(where, strict, value)) is not attrs.NOTHING:
                    written[target] = parameter.write(read)
                    values[target] = read
            elif owners.get(target.rpartition(".")[0], True) is not None:
                self.report(
                    where,
                    "an event can change only a numeric parameter that a law or an enabled plugin "
                    "has, or the distance of poles, not a count or a run setting. "
                    f"{suggest(target, changeable)}",
                )
        try:
            owners |= with_values(owners, values)
        except InputError as error:
            self.report(f"{key}.set", *error.problems)
        return attrs.evolve(
            event, over=event.over or None, jitter=event.jitter or None, set=written
        )


def _not_spreadable(key: str, known: Mapping[str, Parameter]) -> str:
    return (
        "only a single number that the model or an enabled plugin has can vary between pairs, "
        f'not a count, a list or a run setting. {suggest(key, known)} The value "none" drops an '
        "inherited entry."
    )


def _elsewhere(name: str) -> str:
    """Where a key belongs that was written under the wrong heading."""
    if name in _TOP_LEVEL:
        return "It belongs at the top of the file, above the first [table]."
    homes = [table for table, cls in TABLES.items() if name in parameters_of(cls)]
    return f"It belongs under [{homes[0]}]." if homes else ""
