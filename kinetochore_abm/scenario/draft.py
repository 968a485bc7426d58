"""From files and changes to one unchecked document that remembers where each key came from."""

import contextlib
import copy
import importlib.resources
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import attrs

from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.errors import InputError, suggest
from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.core.files.text_files import read_text
from kinetochore_abm.core.files.toml import MOST_LEVELS, TooDeepError, load_toml, too_deep
from kinetochore_abm.scenario.keys import PLUGIN_KEYS
from kinetochore_abm.scenario.plugins.sources import PluginSource, anchored
from kinetochore_abm.scenario.spread import is_unset, spread_entries

MAX_FILE_BYTES = 1_000_000
_BARE_NUMBER = re.compile(r"[-+−]?[\d.,]+(?:[eE][-+]?\d+)?")
_ODD_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u3000]")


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
                entries = {re.sub("[\"']", "", key): x for key, x in flatten(value).items()}
                self._merge(self.document, name, name, entries, origin)
            elif name != "sweep" and isinstance(value, dict):
                self._merge(self.document, name, name, value, origin)
            else:
                self.document[name], self.origins[name] = value, origin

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
        for name, switch in switches.items() if isinstance(plugins, dict) else ():
            # A plugin object has no table to hold the switch, and is enabled as it is.
            if _is_disabled(switch) or isinstance(self.document["plugins"].get(name), dict):
                self._overlay_plugin(name, switch, origin, self.folder)

    def disabled_plugins(self) -> dict[str, DisabledPlugin]:
        """All plugins that are disabled, by name."""
        plugins = self.document.get("plugins")
        return self.disabled | {
            name: DisabledPlugin(table, self.sources.get(name))
            for name, table in (plugins.items() if isinstance(plugins, dict) else ())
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
            changes = {re.sub("[\"']", "", key): x for key, x in flatten(new).items()}
            event["set"] = {k: x for k, x in (flatten(old) | changes).items() if not is_unset(x)}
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


def bundled_scenarios() -> dict[str, Path]:
    """List the scenarios that come with the package.

    Returns
    -------
    dict of str to Path
        Each one's file, by its name.

    Examples
    --------
    >>> "ptk1" in kabm.bundled_scenarios()
    True
    """
    folder = Path(str(importlib.resources.files("kinetochore_abm_scenarios")))
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def read_draft(source: StrPath) -> Draft:
    """A scenario file laid over all that it extends."""
    path, label = _locate(str(source), Path(), "")
    draft = Draft(label, path.resolve().parent)
    chain: dict[Path, tuple[str, dict[str, Any]]] = {}
    while True:
        _refuse_trajectory(path, label)
        tables = parse_toml(read_text(path, MAX_FILE_BYTES), label)
        if not tables:
            raise InputError(f"{label}: is empty. `kinetochore-abm new scenario` writes a start.")
        chain[path.resolve()] = (label, tables)
        if (parent := tables.pop("extends", None)) is None:
            break
        where = f"{label}: extends: "
        if not isinstance(parent, str):
            raise InputError(f'{where}found {parent}. Write a name or a path, as in "minimal".')
        path, label = _locate(parent.strip().replace("\\", "/"), path.parent, where)
        if path.resolve() in chain:
            loop = " -> ".join([*(name for name, _ in chain.values()), label])
            raise InputError(f"{where}the files extend each other in a loop: {loop}. Break it.")
    for path, (label, tables) in reversed(chain.items()):
        draft.overlay(tables, label, path.parent)
        if isinstance(plugins := tables.get("plugins"), dict) and not _states_interval(tables):
            draft.set_after_interval |= {f"plugins.{name}" for name in plugins}
    return draft


def _refuse_trajectory(path: Path, label: str) -> None:
    with contextlib.suppress(OSError), path.open("rb") as file:
        if file.read(4) == b"\x89HDF":
            raise InputError(
                f"{label}: is an HDF5 file, not a scenario. To get a trajectory's scenario: "
                f"kinetochore-abm show {label} > scenario.toml"
            )


def _locate(name: str, folder: Path, where: str) -> tuple[Path, str]:
    """A bare bundled name means the bundled file; anything else is a path."""
    bundled = bundled_scenarios()
    if name in bundled:
        return bundled[name], name
    try:
        path = folder / Path(name).expanduser()
        for candidate in (path, Path(f"{path}.toml")):
            if candidate.is_file():
                return candidate, str(candidate)
    except (OSError, ValueError, RuntimeError):
        path = folder / name[:100]
    raise InputError(
        f"{where}'{path}' is neither a file nor a bundled scenario. "
        f"{suggest(Path(name).stem, bundled)}"
    )


def parse_toml(text: str, label: str) -> dict[str, Any]:
    """Parse TOML, and show the line with a hint where it is not."""
    try:
        return load_toml(text, label)
    except tomllib.TOMLDecodeError:
        pass
    # Text pasted from a page or a word processor: mend what can mean only one thing.
    text = _ODD_SPACES.sub(" ", text).replace("\u200b", "").rstrip("\x1a")
    text = re.sub(r'(?m)^([^"#\n]*=\s*)[“„”]([^"“”\n]*)[“”]', r'\1"\2"', text)
    lines = text.split("\n")
    problems: list[str] = []
    while len(problems) < 20:
        try:
            tables = load_toml("\n".join(lines), label)
        except tomllib.TOMLDecodeError as error:
            reason, _, place = str(error).rpartition(" (at ")
            found = re.match(r"line (\d+)", place)
            number = int(found[1]) if found else len(lines)
            line = lines[number - 1].strip()
            problems.append(f"{label}, line {number}: {reason} in `{line[:100]}`.{_hint(line)}")
            if not (found and "=" in line and line.count("[") == line.count("]")):
                break
            lines[number - 1] = ""  # Go on, to report the other lines too.
        else:
            if not problems:
                return tables
            break
    raise InputError(*problems)


def _hint(line: str) -> str:
    key, equals, value = (part.strip() for part in line.partition("#")[0].partition("="))
    if not equals:
        return ' Write key = "value", [table] or # comment.'
    if "\\" in value:
        return " Write paths with / in place of \\."
    if value.lower() in ("true", "false"):
        return f" Write {key} = {value.lower()}, once in its table."
    if not value or value[0] in "\"'[{" or re.fullmatch(r"-?\d+(\.\d+)?", value):
        return ""
    return f' Write {key} = "{value}", in straight quotes.'


def parse_settings(settings: Iterable[str]) -> dict[str, Any]:
    """The changes that texts such as KEY=VALUE ask for. A value is TOML, or else a bare text."""
    changes: dict[str, Any] = {}
    for setting in settings:
        key, equals, text = (part.strip() for part in setting.partition("="))
        if not (key and equals):
            raise InputError(
                f'{argument("changes")} {setting}: write KEY=VALUE, as in "run.duration=2 h".'
            )
        label = f"{argument('changes')} {key[:100]}"
        is_bare_text = key in ("title", "credit") and text[:1] not in "\"'"
        changes[key] = text if is_bare_text else _setting_value(text, label)
    return changes


def _setting_value(text: str, label: str) -> Any:
    try:
        (value,) = load_toml(f"value = {text}", label).values()
    except TooDeepError:
        raise
    except ValueError:
        return text
    return value


def parse_range(text: str, flag: str) -> tuple[str, str, str]:
    """The three parts of an option's KEY=LOW:HIGH. A unit after HIGH alone holds for both."""
    key, _, bounds = (part.strip() for part in text.partition("="))
    ends = [end.strip().strip("\"'") for end in bounds.split(":")]
    if not key or len(ends) != 2 or not all(ends):
        example = f'{flag} "linker.stiffness=5 pN/um:50 pN/um"'
        raise InputError(f"{flag} takes KEY=LOW:HIGH, as in {example}, not '{text}'.")
    low, high = ends
    if _BARE_NUMBER.fullmatch(low) and (number := _BARE_NUMBER.match(high)):
        low += high[number.end() :]
    return key, low, high


def flatten(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Dotted keys for nested tables: TOML nests a dotted key that is not in quotes."""
    flat = {}
    for name, value in table.items():
        if isinstance(value, dict):
            flat.update(flatten(value, f"{prefix}{name}."))
        else:
            flat[f"{prefix}{name}"] = copy.copy(value)
    return flat
