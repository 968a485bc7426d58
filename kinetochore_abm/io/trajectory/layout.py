"""The trajectory format, version 1: its axes and its root attributes."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kinetochore_abm._version import __version__
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.engine.engine import method_for
from kinetochore_abm.model.samples import Recorded, Sampling
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.scenario.recorded import plugin_records

FORMAT_VERSION = 1

AXES = {
    "replica": {"units": "1", "long_name": "replica"},
    "time": {"units": "s", "long_name": "time"},
    "side": {"units": "1", "long_name": "side: 0 left, 1 right"},
    "microtubule": {"units": "1", "long_name": "microtubule"},
}
FLAGS = ("tip_growing", "tip_attached")


def axes_of(array: Recorded) -> tuple[str, ...]:
    return tuple(AXES)[: {"pair": 2, "kinetochore": 3, "microtubule": 4}[array.per]]


def description(array: Recorded) -> dict[str, str]:
    return {"units": array.units, "long_name": array.long_name}


def declared_variables(attributes: Mapping[str, Any]) -> dict[str, Recorded]:
    """The plugins' variables, as the root attribute describes them."""
    described = json.loads(attributes.get("variables", "{}"))
    return {
        name: Recorded("f8", x["units"], x["long_name"], x["per"]) for name, x in described.items()
    }


def axis_lengths(sampling: Sampling, replicas: int) -> dict[str, int]:
    lengths = {"replica": replicas, "time": sampling.count, "side": sampling.sides}
    return lengths | ({"microtubule": sampling.microtubules} if sampling.record_tips else {})


def sample_times(interval: float, start: int, stop: int) -> NDArray[np.float64]:
    return np.arange(start, stop, dtype=np.float64) * np.float64(interval)


def file_size(scenario: Scenario) -> int:
    """About how many bytes a scenario's trajectory takes."""
    sampling = scenario.sampling
    return sampling.count * (scenario.run.replicas * sampling.bytes_per_sample + 8) + 20_000


def root_attributes(scenario: Scenario, steered: bool) -> dict[str, Any]:
    """What is known of a run when it starts."""
    reasons = ["Python callbacks steered this run"] if steered else []
    reasons += [
        f"plugins.{name} was passed in as a Python object"
        for name, source in scenario.sources.items()
        if source.kind == "object"
    ]
    note = f"The scenario alone does not reproduce it: {'; '.join(reasons)}." if reasons else ""
    events = [
        {"time": e.at, "set": e.set} | ({"over": e.over} if e.over else {})
        for e in scenario.events
        if e.at <= scenario.run.duration
    ]
    variables = {
        name: description(x) | {"per": x.per} for name, x in scenario.sampling.variables.items()
    }
    return {
        "format_version": FORMAT_VERSION,
        "package_version": __version__,
        "scenario": scenario.to_toml(),
        "plugins": json.dumps(plugin_records(scenario)),
        "events": json.dumps(events),
        "warmup": float(scenario.run.warmup),
        "method": method_for(scenario.run.engine),
        "order": 2,
        "variables": json.dumps(variables),
        "steered": int(steered),
        "reproducibility": note or "The scenario reproduces it.",
    } | ({"spread": json.dumps(_drawn(scenario))} if scenario.spread else {})


def _drawn(scenario: Scenario) -> dict[str, Any]:
    drawn: dict[str, Any] = {k: {"units": scenario.unit(k), "values": []} for k in scenario.spread}
    for own in map(scenario.for_replica, range(scenario.run.replicas)):
        for key, record in drawn.items():
            record["values"].append(own.get(key))
    return drawn


def drawn_values(attributes: Mapping[str, Any]) -> dict[str, tuple[NDArray[Any], dict[str, str]]]:
    """For each key of a run's spread, the replicas' values and their description."""
    return {
        key: (np.array(x["values"], float), {"units": x["units"], "long_name": f"drawn {key}"})
        for key, x in json.loads(attributes.get("spread", "{}")).items()
    }


def check_format(attributes: Mapping[str, Any], label: object) -> None:
    """Refuse what is not a trajectory that this version can read."""
    version = attributes.get("format_version")
    if not isinstance(version, int | np.integer) or version < 1 or "scenario" not in attributes:
        raise InputError(f"{label}: is not a kinetochore-abm trajectory.")
    refuse_newer_format(int(version), FORMAT_VERSION, label)


def refuse_newer_format(version: int, newest_known: int, label: object) -> None:
    if version > newest_known:
        raise InputError(
            f"{label}: has format version {version}, and kinetochore-abm {__version__} reads up "
            f"to version {newest_known}. Upgrade kinetochore-abm."
        )
