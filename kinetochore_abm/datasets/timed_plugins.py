"""Plugins that change a run's conditions without an event, as an ablation does."""

import contextlib
import json
import tomllib

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.io.trajectory import Trajectory
from kinetochore_abm.scenario.plugins.mistakes import laws_of
from kinetochore_abm.scenario.plugins.sources import installed_plugin


def timed_plugins(run: Trajectory) -> list[str]:
    """The installed plugins whose laws of tips or variables read the time. No file is run."""
    records, found = json.loads(run.attributes.get("plugins", "{}")), []
    for name, table in tomllib.loads(run.scenario_text).get("plugins", {}).items():
        if records.get(name, {}).get("kind") != "installed":
            continue
        with contextlib.suppress(InputError):  # The samples can be read without the plugin.
            laws = laws_of(installed_plugin(table.get("use", name)).cls)
            # A force that reads the time is often constant, as external_force is without a ramp.
            if any("time" in read for law, read in laws.items() if law != "kinetochore_force"):
                found.append(name)
    return found
