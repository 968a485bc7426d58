"""The trajectory format: its axes and its root attributes."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kinetochore_abm._version import __version__
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.engine.engine import method_for
from kinetochore_abm.model.samples import Recorded, Sampling
from kinetochore_abm.scenario import Scenario, draws
from kinetochore_abm.scenario.recorded import plugin_records

FORMAT_VERSION = 2
"""The newest, for a run with chromosomes, moving poles, sides of unequal numbers of microtubules,
wrong microtubules or an event that waits. Any other run is written as version 1."""

AXES = {
    "replica": {"units": "1", "long_name": "replica"},
    "chromosome": {"units": "1", "long_name": "chromosome"},
    "time": {"units": "s", "long_name": "time"},
    "side": {"units": "1", "long_name": "side: 0 left, 1 right"},
    "microtubule": {"units": "1", "long_name": "microtubule"},
    "lateral": {"units": "1", "long_name": "direction in the plate: 0 y, 1 z"},
}
FLAGS = ("tip_growing", "tip_attached", "tip_wrong")


class Fixed(NamedTuple):
    """A dataset that has no time axis."""

    axes: tuple[str, ...]
    values: NDArray[np.float64]
    description: dict[str, str]


def axes_of(array: Recorded, sampling: Sampling) -> tuple[str, ...]:
    leading = ("replica", "chromosome") if sampling.chromosome_axis(array) else ("replica",)
    return (*leading, "time", *("side", "microtubule")[: len(sampling.shape_per(array.per))])


def shape_of(name: str, sampling: Sampling, replicas: int) -> tuple[int, ...]:
    lengths = axis_lengths(sampling, replicas)
    return tuple(lengths[axis] for axis in axes_of(sampling.arrays[name], sampling))


def time_axis(name: str, sampling: Sampling) -> int:
    return axes_of(sampling.arrays[name], sampling).index("time")


def by_track(name: str, sampling: Sampling, rows: NDArray[Any]) -> NDArray[Any]:
    """A block's rows as (track, time, ...). A track is one chromosome's series, or the cell's."""
    return rows.swapaxes(0, 1) if time_axis(name, sampling) == 2 else rows[None]


def insert(
    whole: Any, name: str, sampling: Sampling, replica: int, first: int, rows: NDArray[Any]
) -> None:
    """Copy a block's rows, from sample number `first` on, into an array or a dataset."""
    times = slice(first, first + len(rows))
    if time_axis(name, sampling) == 2:
        whole[replica, :, times] = rows.swapaxes(0, 1)
    else:
        whole[replica, times] = rows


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
    if sampling.record_tips:
        lengths["microtubule"] = sampling.microtubules
    if sampling.chromosomes:
        lengths |= {"chromosome": sampling.chromosomes, "lateral": 2}
    return {axis: lengths[axis] for axis in AXES if axis in lengths}


def sample_times(interval: float, start: int, stop: int) -> NDArray[np.float64]:
    return np.arange(start, stop, dtype=np.float64) * np.float64(interval)


def biorientation_times(time: NDArray[Any], since: NDArray[Any]) -> NDArray[np.float64]:
    """Each replica's moment in s, or NaN, from `since_biorientation` (replica, time)."""
    # Every later sample gives the same moment, but for rounding.
    return np.asarray(np.fmax.reduce(time - since, axis=1).round(9))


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
        {"time": event.at, "set": event.set}
        | {name: x for name in ("after", "over", "jitter", "name") if (x := getattr(event, name))}
        for event in scenario.events
        if event.earliest <= scenario.run.duration
    ]
    variables = {
        name: description(x) | {"per": x.per} for name, x in scenario.sampling.variables.items()
    }
    sampling, is_uneven = scenario.sampling, not isinstance(scenario.spindle.microtubules, int)
    is_cell = sampling.chromosomes or sampling.poles_move or sampling.awaits_biorientation
    return {
        "format_version": 2 if is_cell or is_uneven or any(sampling.wrong_fibres) else 1,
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
    } | _fixed_attributes(scenario)


def _fixed_attributes(scenario: Scenario) -> dict[str, str]:
    """What the replicas draw, which an unfinished run can thus tell too."""
    replicas, count = range(scenario.run.replicas), scenario.spindle.chromosomes
    each = [[_drawn(scenario, replica, n) for n in range(count or 1)] for replica in replicas]
    spread = {}
    for key in each[0][0]:
        values = np.array([[drawn[key] for drawn in cell] for cell in each])
        units = scenario.unit(key) if key in scenario.spread else "s"
        spread[key] = {"units": units, "values": (values if count else values[:, 0]).tolist()}
    attributes = {"spread": json.dumps(spread)} if spread else {}
    if count:
        places = [draws.plate_of(scenario, replica)[1].tolist() for replica in replicas]
        attributes["lateral_position"] = json.dumps(places)
    return attributes


def _drawn(scenario: Scenario, replica: int, chromosome: int) -> dict[str, float]:
    values = {key: draws.drawn_value(scenario, replica, chromosome, key) for key in scenario.spread}
    times = draws.jittered_times(scenario, replica, chromosome)
    return values | {draws.time_key(scenario, index): time for index, time in times.items()}


def fixed_datasets(attributes: Mapping[str, Any]) -> dict[str, Fixed]:
    """Each `spread/KEY` and any `lateral_position`, by their paths in a file."""
    found = {}
    for key, drawn in json.loads(attributes.get("spread", "{}")).items():
        values = np.array(drawn["values"], float)
        description = {"units": drawn["units"], "long_name": f"drawn {key}"}
        found[f"spread/{key}"] = Fixed(
            ("replica", "chromosome")[: values.ndim], values, description
        )
    if "lateral_position" in attributes:
        found["lateral_position"] = Fixed(
            ("replica", "chromosome", "lateral"),
            np.array(json.loads(attributes["lateral_position"]), float),
            {"units": "um", "long_name": "chromosome's place in the plate"},
        )
    return found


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
