"""What outlives a visit to the page: each scenario's setting, and the watch on the user's files."""

import contextlib
import re
from collections.abc import Callable, Iterator
from pathlib import Path, PurePath

import attrs

from kinetochore_abm.apps.explorer.picture import View
from kinetochore_abm.apps.explorer.setting import Setting
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.scenario import Scenario, bundled_scenarios, load_scenario
from kinetochore_abm.scenario.plugins.sources import names_file, split_file_use
from kinetochore_abm.scenario.recorded import plugin_records
from kinetochore_abm.scenario.scenario import from_draft


class Workspace:
    """`load` reads the user's own scenario. `choices` has its name, and then the bundled ones."""

    def __init__(self, load: Callable[[], Scenario]) -> None:
        self._load, own = load, load().seeded()
        self._own = self.chosen = PurePath(own.name).name
        self.choices = list(dict.fromkeys([self._own, *bundled_scenarios()]))
        self.settings = {self._own: Setting(own)}
        self.views: dict[str, View] = {}
        self.pinned: Setting | None = None
        self.drawn = own
        self._contents = self._read_files()

    def choose(self, name: str) -> Setting:
        """A scenario's setting, as it was last left."""
        if name not in self.settings:
            self.settings[name] = Setting(load_scenario(name).seeded())
        self.chosen = name
        return self.settings[name]

    def follow_files(self) -> None:
        """Read the user's scenario again if its file, or that of a plugin, has changed."""
        if (contents := self._read_files()) != self._contents:
            self._contents = contents
            self.reload(is_edited=True)

    def reload(self, is_edited: bool = False) -> None:
        """A plugin may have read files that are not watched, so this looks at what it computes."""
        setting = self.settings[self._own]
        try:
            fresh = self._load()
        except InputError as error:
            self.settings[self._own] = attrs.evolve(setting, problem=str(error))
            return
        if fresh.run.seed is None:
            fresh = fresh.replace({"run.seed": setting.base.run.seed})
        is_same = fresh == setting.base and plugin_records(fresh) == plugin_records(setting.base)
        if setting.problem or is_edited or not is_same:
            self.settings[self._own] = attrs.evolve(setting, base=fresh, problem="")

    def _read_files(self) -> dict[Path, bytes]:
        """By content, since some file systems keep times only to the second."""
        setting, contents = self.settings[self._own], {}
        files = [Path(setting.base.name)] if setting.base.name.endswith(".toml") else []
        files += _disabled_files(setting.base)
        for source in setting.base.sources.values():
            if source.kind == "file":
                file = Path(split_file_use(source.use)[0])
                files += [file, *(file.parent / helper for helper in source.helpers)]
        if setting.problem:  # The fault may lie in a plugin or a helper that is new.
            files += [file for folder in {x.parent for x in files} for file in folder.glob("*.py")]
            files += map(Path, re.findall(r"[^\s(]+\.py\b", setting.problem))
        for file in files:
            with contextlib.suppress(OSError):
                contents[file] = file.read_bytes()
        return contents


def _disabled_files(scenario: Scenario) -> Iterator[Path]:
    uses = (plugin.table.get("use", "") for plugin in scenario.disabled.values())
    return (Path(split_file_use(use)[0]) for use in uses if names_file(use))


def with_fresh_plugins(scenario: Scenario) -> Scenario:
    """With the code that its plugins' files hold now."""
    draft = scenario._draft(Path())
    for name, source in scenario.sources.items():
        if source.kind == "file":
            del draft.sources[name]
    for name, plugin in scenario.disabled.items():
        if plugin.source and plugin.source.kind == "file":
            draft.disabled[name] = attrs.evolve(plugin, source=None)
    return from_draft(draft)
