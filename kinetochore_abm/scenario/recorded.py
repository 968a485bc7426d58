"""The scenario that a trajectory holds. Such a file may come from anyone, so it runs no code."""

import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.core.parameters import written_values
from kinetochore_abm.core.units import format_quantity
from kinetochore_abm.engine.law_code.fingerprint import PYTHON, fingerprint
from kinetochore_abm.model.variable_values import NOISE_INTERVAL
from kinetochore_abm.scenario.draft import Draft, flatten
from kinetochore_abm.scenario.keys import TABLES
from kinetochore_abm.scenario.plugins.sources import (
    OBJECT_PREFIX,
    PluginSource,
    find_plugin,
    names_file,
    split_file_use,
)
from kinetochore_abm.scenario.scenario import Scenario, from_draft
from kinetochore_abm.scenario.scenario_files import parse_toml

Record = Mapping[str, str]


def plugin_records(scenario: Scenario) -> dict[str, dict[str, str]]:
    """Each plugin's origin, the hash of its source and its fingerprint, as files store them."""
    return {
        name: {
            "kind": source.kind,
            "origin": source.origin,
            "sha256": source.sha256,
            "fingerprint": fingerprint(scenario.plugins[name]),
            "python": PYTHON,
        }
        for name, source in scenario.sources.items()
    }


def plugin_change(label: str, source: PluginSource, then: Record, now: Record) -> str | None:
    """How a plugin differs from its earlier record. The oldest records have no fingerprint.

    Its file and its fingerprint must be the same, and so Python's minor version too.
    """
    # A built-in's file may change with an upgrade, as the engine's do; not its law.
    if source.is_built_in:
        return None
    if then["sha256"] != now["sha256"]:
        return f"the source of {label} ({now['origin']}) has changed"
    if then.get("fingerprint", now["fingerprint"]) == now["fingerprint"]:
        return None
    if then.get("python") != now["python"]:
        return f"{label} was run with Python {then.get('python')}, not {now['python']}"
    return f"a helper, a constant or data that {label} ({now['origin']}) uses has changed"


def recorded_scenario(
    text: str, label: str, records: Mapping[str, Any], plugin_files: Iterable[StrPath]
) -> Scenario:
    """Check a recorded scenario. Of plugin files, only those in `plugin_files` are run."""
    offered = {Path(file).name: Path(file).resolve() for file in plugin_files}
    document = parse_toml(text, label)
    draft = Draft(label, Path(), document)
    plugins, from_files = document.get("plugins", {}), []
    for name, table in plugins.items() if isinstance(plugins, dict) else ():
        use = table.get("use", name) if isinstance(table, dict) else name
        if not isinstance(use, str) or not (names_file(use) or use.startswith(OBJECT_PREFIX)):
            continue
        path, class_name = split_file_use(use)
        wanted = path.replace("\\", "/").rpartition("/")[2]
        # A class that was passed in as an object, or a file since renamed, is in the only file.
        file = offered.get(wanted) or (next(iter(offered.values())) if len(offered) == 1 else None)
        if file is None:
            what = f"the file {path}" if names_file(use) else f"a file with the class {class_name}"
            raise InputError(
                f"{label}: plugins.{name} needs {what}, and a trajectory never runs code by "
                f"itself. If you trust that file, name it with {argument('plugin_files')}."
            )
        draft.sources[name] = find_plugin(f"{file}:{class_name}")
        if names_file(use):
            from_files.append(name)
    scenario = from_draft(draft)
    for name, now in plugin_records(scenario).items():
        then = {"sha256": "", **records.get(name, {})}
        is_comparable = name in from_files or (name in records and now["kind"] == "installed")
        source = scenario.sources[name]
        if is_comparable and (change := plugin_change(f"plugins.{name}", source, then, now)):
            warnings.warn(f"The laws may differ from those of {label}: {change}.", stacklevel=2)
    return scenario


def differences(text: str, records: Mapping[str, Any], scenario: Scenario) -> list[str]:
    """How a scenario differs from a recorded one, in all that bears on the samples."""
    then, now = (_comparable(toml) for toml in (text, scenario.to_toml()))
    changes = [
        f"{key} was {then.get(key, 'not set')} and is now {now.get(key, 'not set')}"
        for key in then | now
        if then.get(key) != now.get(key)
    ]
    for name, record in plugin_records(scenario).items():
        # A changed parameter changes the fingerprint too, and is named already.
        is_named = any(change.startswith(f"plugins.{name}.") for change in changes)
        if name in records and not is_named:
            source = scenario.sources[name]
            if change := plugin_change(f"plugins.{name}", source, records[name], record):
                changes.append(change)
    return changes


def without_contact_range(document: Mapping[str, Any]) -> list[str]:
    """The built-in boundaries of a scenario that was recorded before they had a range."""
    return [
        name
        for name, table in document.get("plugins", {}).items()
        if table["use"] in ("waiting_boundary", "reflecting_boundary")
        and "contact_range" not in table
    ]


def _comparable(text: str) -> dict[str, Any]:
    document = parse_toml(text, "the recorded scenario")
    document["spindle"].setdefault("noise_interval", format_quantity(NOISE_INTERVAL, "s"))
    for name in ("spindle", "linker", "initial"):  # They have gained keys.
        document[name] = written_values(TABLES[name]()) | document[name]
    for name in without_contact_range(document):
        document["plugins"][name]["contact_range"] = format_quantity(0, "um")
    for key in ("credit", "sweep", "ranges"):
        document.pop(key, None)
    plugins = document.get("plugins", {})
    for table in plugins.values():
        # A plugin file may move, since its hash stands for it.
        table["use"] = table["use"].rpartition(":")[2]
    return flatten(document) | {"the list of plugins": list(plugins)}
