"""Tables laid over each other: one unchecked document that remembers where each key came from."""

import copy
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.toml import MOST_LEVELS, too_deep
from kinetochore_abm.scenario.keys import PLUGIN_KEYS
from kinetochore_abm.scenario.plugins.sources import PluginSource, anchored
from kinetochore_abm.scenario.spread import is_unset, spread_entries


@attrs.frozen
class DisabledPlugin:
    """What a scenario keeps of a plugin that it disables, for a change that enables it again."""

    table: Mapping[str, Any]
    source: PluginSource | None


@attrs.define
class Draft:
    """A scenario's tables before they are checked."""

    name: str
    folder: Path
    document: dict[str, Any] = attrs.Factory(dict)
    origins: dict[str, str] = attrs.Factory(dict)
    sources: dict[str, PluginSource] = attrs.Factory(dict)
    disabled: dict[str, DisabledPlugin] = attrs.Factory(dict)
    """Plugins that were disabled before, and that the document no longer lists."""
    switched_on: dict[str, str] = attrs.Factory(dict)
    """The plugins that were disabled until a key of theirs was set, and where that was."""
    set_after_interval: frozenset[str] = frozenset()
    """The plugins' tables in files that inherit `spindle.noise_interval` without stating it."""

    def origin(self, key: str) -> str:
        """The file that last set a key, or the nearest table around it."""
        while key and key not in self.origins:
            key = key.rpartition(".")[0]
        return self.origins.get(key, self.name)

    def overlay(self, tables: Mapping[str, Any], origin: str, folder: Path) -> None:
        """Lay tables over ours, key by key. A list of events, or a sweep, replaces ours."""
        if _states_interval(tables):
            self.set_after_interval = frozenset()
        ranges = self.document.get("ranges")
        if isinstance(tables.get("events"), list) and isinstance(ranges, dict):
            # Events that are replaced take their ranges with them.
            kept = (key for key in ranges if not key.startswith("events."))
            self.document["ranges"] = {key: ranges[key] for key in kept}
        for name, value in tables.items():
            if name == "plugins" and isinstance(value, dict):
                for plugin, table in value.items():
                    self._overlay_plugin(plugin, table, origin, folder)
            elif name in ("spread", "radial") and isinstance(value, dict):
                self._overlay_entries(name, value, origin)
            elif name == "events" and _is_by_name(value):
                for event, table in value.items():
                    self._overlay_event(event, table, origin)
            elif name == "ranges" and isinstance(value, dict):
                self._merge(self.document, name, name, _by_plain_key(value), origin)
            elif name != "sweep" and isinstance(value, dict):
                self._merge(self.document, name, name, value, origin)
            else:
                self.document[name], self.origins[name] = value, origin

    def overlay_file(self, tables: Mapping[str, Any], origin: str, folder: Path) -> None:
        """As `overlay`, and note the plugins that this file sets without a noise interval."""
        self.overlay(tables, origin, folder)
        if isinstance(plugins := tables.get("plugins"), dict) and not _states_interval(tables):
            self.set_after_interval |= {f"plugins.{name}" for name in plugins}

    def change(self, changes: Mapping[str, Any], origin: str) -> None:
        """Set dotted keys. A plugin's `enabled` has the last word, wherever it stands."""
        switches: dict[str, dict[str, Any]] = {}
        for key, value in changes.items():
            if key.count(".") >= MOST_LEVELS:
                raise too_deep(f"{origin}: {key[:40]}...")
            first, _, rest = key.partition(".")
            if first == "sweep" and rest:
                value = {**self.document.get("sweep", {}), rest.strip("\"'"): value}
            else:
                for part in reversed(rest.split(".") if rest else []):
                    value = {part: value}
            # A plugin's file is looked for beside the scenario, and else in the working folder.
            is_use = isinstance(changes[key], str) and key.endswith(".use")
            beside = is_use and (self.folder / changes[key].rpartition(":")[0]).is_file()
            self.overlay({first: value}, origin, self.folder if beside else Path.cwd())
            if first == "plugins" and isinstance(value, dict):
                switches |= {
                    name: {"enabled": table["enabled"]}
                    for name, table in value.items()
                    if isinstance(table, dict) and "enabled" in table
                }
        plugins = self.document.get("plugins")
        if not isinstance(plugins, dict):
            return  # There are none, or the check reports it.
        for name, switch in switches.items():
            # A plugin object has no table to hold the switch, and is enabled as it is.
            if _is_disabled(switch) or isinstance(plugins.get(name), dict):
                self._overlay_plugin(name, switch, origin, self.folder)

    def disabled_plugins(self) -> dict[str, DisabledPlugin]:
        """All plugins that are disabled, by name."""
        plugins = self.document.get("plugins")
        tables = plugins if isinstance(plugins, dict) else {}
        return self.disabled | {
            name: DisabledPlugin(table, self.sources.get(name))
            for name, table in tables.items()
            if _is_disabled(table)
        }

    def _overlay_event(self, name: str, table: Mapping[str, Any], origin: str) -> None:
        """Change the event of this name, or add it."""
        events = self.document.get("events", [])
        if not isinstance(events, list):
            return  # The check reports it.
        events = self.document["events"] = list(map(copy.copy, events))  # They may be a caller's.
        named = {
            x["name"]: x for x in events if isinstance(x, dict) and isinstance(x.get("name"), str)
        }
        if name not in named:
            named[name] = {"name": name}
            events.append(named[name])
        event, old, new = named[name], named[name].get("set"), table.get("set")
        event.update(table)
        if isinstance(old, dict) and isinstance(new, dict):
            both = flatten(old) | _by_plain_key(new)
            event["set"] = {key: value for key, value in both.items() if not is_unset(value)}
        self.origins["events"] = origin

    def _overlay_entries(self, name: str, table: Mapping[str, Any], origin: str) -> None:
        """Of [spread] or [radial]. A new `sd` or `cv` replaces whichever was inherited."""
        entries, inherited = spread_entries(table), self.document.get(name)
        for key, entry in entries.items():
            earlier = inherited.get(key) if isinstance(inherited, dict) else None
            only_unsets = isinstance(entry, dict) and entry and all(map(is_unset, entry.values()))
            if only_unsets and isinstance(earlier, dict):
                entries[key] = earlier | entry
        self._merge(self.document, name, name, entries, origin)

    def _overlay_plugin(self, name: str, table: Any, origin: str, folder: Path) -> None:
        if not isinstance(self.document.get("plugins"), dict):
            self.document["plugins"] = {}
        plugins = self.document["plugins"]
        earlier = self.disabled.pop(name, None)
        if not isinstance(table, dict):
            plugins[name], self.origins[f"plugins.{name}"] = table, origin
            return
        if "enabled" in table:
            self.switched_on.pop(name, None)
        elif earlier or _is_disabled(plugins.get(name)):
            self.switched_on[name] = origin
        if earlier and "use" not in table:
            plugins[name] = dict(earlier.table)
            if earlier.source:
                self.sources[name] = earlier.source
        table = {"enabled": True, **table}  # To list a plugin again is to want it again.
        if isinstance(table.get("use"), str):
            table["use"] = anchored(table["use"].strip(), folder)
            self.sources.pop(name, None)
        self._merge(plugins, name, f"plugins.{name}", table, origin)

    def _merge(
        self, parent: dict[str, Any], name: str, key: str, table: dict[str, Any], origin: str
    ) -> None:
        inherited = parent.get(name)
        parent[name] = {**(inherited if isinstance(inherited, dict) else {}), **table}
        self.origins.update({key: origin} | {f"{key}.{field}": origin for field in table})


def _by_plain_key(table: Mapping[str, Any]) -> dict[str, Any]:
    """The values by dotted key, without any quotes that a key was typed with."""
    return {re.sub("[\"']", "", key): value for key, value in flatten(table).items()}


def _states_interval(tables: Mapping[str, Any]) -> bool:
    return isinstance(spindle := tables.get("spindle"), dict) and "noise_interval" in spindle


def _is_by_name(events: Any) -> bool:
    """Whether these are tables [events.NAME], and not one event under [events]."""
    is_table = isinstance(events, dict) and "set" not in events
    return is_table and all(isinstance(table, dict) for table in events.values())


def _is_disabled(table: Any) -> bool:
    try:
        return isinstance(table, dict) and not PLUGIN_KEYS["enabled"].read(table.get("enabled"))
    except InputError:  # The check reports a value that is neither true nor false.
        return False


def flatten(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Dotted keys for nested tables: TOML nests a dotted key that is not in quotes."""
    flat = {}
    for name, value in table.items():
        if isinstance(value, dict):
            flat.update(flatten(value, f"{prefix}{name}."))
        else:
            flat[f"{prefix}{name}"] = copy.copy(value)
    return flat
