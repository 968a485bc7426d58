"""Settings that are allowed but have no effect, which a user should be told of."""

from collections.abc import Iterator

from kinetochore_abm.core.parameters import written_values
from kinetochore_abm.model import LinkerLaws
from kinetochore_abm.scenario.draws import cell_keys
from kinetochore_abm.scenario.scenario import Scenario

_DEFAULT_LINKER = written_values(LinkerLaws())
_BOND_KEYS = [
    f"linker.{name}" for name in _DEFAULT_LINKER if name not in ("stiffness", "detachable")
]


def is_bond_key(key: str) -> bool:
    """Whether a key, or the one whose spread it is, acts only on detachable linkers."""
    return key.removeprefix("spread.").removesuffix(".sd").removesuffix(".cv") in _BOND_KEYS


def idle_bond_key(scenario: Scenario, key: str) -> str | None:
    """Why a key does nothing, if it is one of the bond's and linkers are permanent."""
    if not is_bond_key(key) or scenario.linker.detachable:
        return None
    if "_detach_" not in key and scenario.laws().cuts:  # Cut tips attach again.
        return None
    return f"{key} has no effect on permanent linkers. Write linker.detachable = true."


def idle_settings(scenario: Scenario) -> Iterator[str]:
    """A sentence for each."""
    linker = written_values(scenario.linker)
    keys = [f"linker.{name}" for name, value in linker.items() if value != _DEFAULT_LINKER[name]]
    for key, spread in scenario.spread.items():
        keys.append(key)
        if spread.cv and scenario.get(key) == 0:
            yield f"spread.{key}.cv has no effect, because {key} is 0. Give an sd."
        if any(key in e.set and e.at == 0 and not (e.over or e.after) for e in scenario.events):
            yield f"spread.{key} has no effect: the event at 0 s gives every pair one value."
    keys += scenario.radial
    for event in scenario.events:
        keys += event.set
        if event.jitter and event.set.keys() <= cell_keys(scenario):
            yield f"The jitter {event.when} has no effect: that event changes the whole cell."
        if event.earliest > scenario.run.duration:
            yield f"The run ends before its event {event.when}."
    yield from filter(None, (idle_bond_key(scenario, key) for key in dict.fromkeys(keys)))
