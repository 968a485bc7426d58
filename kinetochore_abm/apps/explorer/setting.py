"""What the controls say, and the scenario that it stands for."""

from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from kinetochore_abm.core.errors import InputError, prefixed
from kinetochore_abm.core.parameters import written_values
from kinetochore_abm.core.units import format_quantity, seconds
from kinetochore_abm.datasets.cohesion import built_in, cut_values
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.scenario.idle_settings import is_bond_key
from kinetochore_abm.scenario.keys import Event
from kinetochore_abm.scenario.timeline import on_the_clock


@attrs.frozen(eq=False)
class Setting:
    """Changes to a scenario that has a seed. They are checked only by `scenario`.

    `values` are written as in a file, by dotted key. `switches` turn plugins on or off by name.
    The times of the cut and of the ablation are texts with a unit. A `problem` is why the
    scenario's files, which have changed since `base` was read, cannot be read again.
    """

    base: Scenario
    values: Mapping[str, Any] = attrs.Factory(dict)
    switches: Mapping[str, bool] = attrs.Factory(dict)
    cut_at: str | None = None
    ablate_at: str | None = None
    problem: str = ""

    def with_value(self, key: str, value: Any) -> "Setting":
        return attrs.evolve(self, values={**self.values, key: value})

    def with_switch(self, plugin: str, is_on: bool) -> "Setting":
        return attrs.evolve(self, switches={**self.switches, plugin: is_on})

    def is_on(self, plugin: str) -> bool:
        return self.switches.get(plugin, plugin in self.base.plugins)

    def is_in_use(self, key: str) -> bool:
        """Whether a key belongs to anything but a plugin that is switched off."""
        table, name, *rest = key.removeprefix("spread.").removeprefix("radial.").split(".")
        if table == "events":
            if rest[0] == "set":
                return self.is_in_use(".".join(rest[1:]))
            changed = (x for event in self.base.events if event.name == name for x in event.set)
            return any(map(self.is_in_use, changed))
        return table != "plugins" or self.is_on(name)

    def has_control(self, key: str) -> bool:
        """Whether the page shows a key. What it hides has no effect, so it can cause no error."""
        detachable = self.values.get("linker.detachable", self.base.linker.detachable)
        return self.is_in_use(key) and (detachable or not is_bond_key(key))

    def scenario(self) -> Scenario:
        """The checked scenario. A plugin that is off takes its events and its spread with it."""
        if self.problem:
            raise InputError(self.problem)
        base = self.base
        events = (attrs.evolve(event, set=self._in_use(event.set)) for event in base.events)
        scenario = attrs.evolve(
            base,
            events=tuple(event for event in events if event.set),
            spread=self._in_use(base.spread),
            radial=self._in_use(base.radial),
            ranges=self._in_use(base.ranges),
            sweep={},
        )
        # An edit may have taken a plugin or a key away. Its value is kept, in case that is undone.
        known = self.switches.keys() & {*base.plugins, *base.disabled}
        changes: dict[str, Any] = {f"plugins.{x}.enabled": self.switches[x] for x in sorted(known)}
        values = {key: value for key, value in self.values.items() if self.has_control(key)}
        of_base = {key: x for key, x in values.items() if _has_key(base, key)}
        scenario = scenario.replace(changes | of_base)
        others = {key: x for key, x in values.items() if key not in of_base}
        if of_new_plugins := {key: x for key, x in others.items() if _has_key(scenario, key)}:
            scenario = scenario.replace(of_new_plugins)
        if scenario.run.seed is None:
            raise InputError("The seed must be a whole number, so that the run can be repeated.")
        if self.cut_at is not None:
            scenario = _with_cut(scenario, _time(self.cut_at, "The time of the cut"))
        if self.ablate_at is not None:
            scenario = _with_ablation(scenario, _time(self.ablate_at, "The time of the ablation"))
        return scenario

    def _in_use(self, by_key: Mapping[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in by_key.items() if self.is_in_use(key)}


def _has_key(scenario: Scenario, key: str) -> bool:
    try:
        scenario.get(key)
    except InputError:
        return False
    return True


def _time(text: str, label: str) -> float:
    with prefixed(label):
        if (time := seconds(text)) < 0:
            raise InputError(f'found "{text}". Write at least 0 s.')
    return time


def _with_cut(scenario: Scenario, at: float) -> Scenario:
    if not (cut := cut_values(scenario)):
        raise InputError("There is no cohesin to cut. Switch that plugin on, or undo the cut.")
    events = [Event(at=at, set=cut)]
    for event in scenario.events:  # A later event must not mend the bond.
        if event.after and event.set.keys() & cut.keys() and at > event.earliest:
            raise InputError(
                f"The cut must come by {max(event.earliest, 0):g} s, since the event "
                f"{event.when} could then begin to change the cohesin."
            )
        kept = {key: x for key, x in event.set.items() if event.at < at or key not in cut}
        if kept:
            events.append(attrs.evolve(event, set=kept))
    return scenario.replace({"events": [written_values(event) for event in events]})


def _with_ablation(scenario: Scenario, at: float) -> Scenario:
    name = "ablation"
    while name in scenario.plugins or name in scenario.disabled:
        name = f"another_{name}"
    table = {"use": "ablation", "at": format_quantity(at, "s"), "side": 0}
    return scenario.replace({f"plugins.{name}": table})


def interventions(scenario: Scenario, bioriented_at: float = 0.0) -> Iterator[tuple[float, str]]:
    """When each event or ablation begins in s, by default at the earliest, and a word for it."""
    cut = cut_values(scenario).items()
    for event in on_the_clock(scenario.events, bioriented_at):
        if event.over:
            kind = "ramp"
        elif event.set.items() <= cut:
            kind = "cut"
        else:
            kind = "event"
        yield event.at, event.name or kind
    for name in built_in(scenario, "ablation"):
        yield scenario.plugins[name].at, "ablation"
