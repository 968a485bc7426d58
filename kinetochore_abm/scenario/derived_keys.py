"""Keys that lie outside the tables of parameters: of a spread, of [radial] and of named events."""

from collections.abc import Iterable, Mapping
from typing import Any

from kinetochore_abm.core.parameters import Parameter, parameter_at, parameters_of
from kinetochore_abm.scenario.keys import Event
from kinetochore_abm.scenario.spread import spreadable, widths_of

EDGE = Parameter("edge", "edge", float, "1", 1.0, {"above": 0})
EVENT_TIMES = ("at", "over", "jitter")


def derived_parameters(owners: Mapping[str, Any], events: Iterable[Event]) -> dict[str, Parameter]:
    """By dotted key, from the objects of a scenario's tables and its events."""
    found: dict[str, Parameter] = {}
    for key, parameter in spreadable(owners).items():
        found |= {f"spread.{key}.{name}": width for name, width in widths_of(parameter).items()}
        found[f"radial.{key}.edge"] = EDGE
    for event in events:
        if event.name is not None:
            own = {name: parameters_of(Event)[name] for name in EVENT_TIMES}
            own |= {f"set.{key}": parameter_at(owners, key) for key in event.set}
            found |= {f"events.{event.name}.{name}": parameter for name, parameter in own.items()}
    return found
