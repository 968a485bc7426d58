"""What a scenario's events do to its parameters over time, and whether the laws accept that."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.parameters import changed, parameter_at
from kinetochore_abm.scenario.keys import Event

Owners = Mapping[str, Any]  # the objects that hold parameters, by table, as in "plugins.flux"


@attrs.frozen(eq=False)
class Ramp:
    """An event as numbers: the values at its two ends, which are at one time if it is sudden."""

    at: float
    end: float
    before: Mapping[str, Any]
    after: Mapping[str, Any]

    @classmethod
    def of(cls, event: Event, end: float, owners: Owners, earlier: Mapping[str, Any]) -> "Ramp":
        """It starts from the values in `earlier`, or else from those that the owners hold."""
        before, after = {}, {}
        for key, written in event.set.items():
            owner, parameter = owners[key.rpartition(".")[0]], parameter_at(owners, key)
            before[key] = earlier.get(key, getattr(owner, parameter.attribute))
            after[key] = parameter.read(written)
        return cls(event.at, end, before, after)

    def values(self, time: float) -> Mapping[str, Any]:
        if time >= self.end:
            return self.after
        share = max(time - self.at, 0.0) / (self.end - self.at)
        return {key: x + share * (self.after[key] - x) for key, x in self.before.items()}


def end_of(event: Event, events: Sequence[Event]) -> float:
    """When an event is complete. One that begins then, but for rounding, follows it exactly."""
    if not event.over:
        return event.at
    end = event.at + event.over
    later = (other.at for other in events if other.at > event.at)
    return next((at for at in later if math.isclose(at, end, rel_tol=1e-12)), end)


def on_the_clock(events: Sequence[Event], bioriented_at: float) -> list[Event]:
    """The events in order, all timed from the start. Those that still wait (NaN) are left out."""
    timed = [event for event in events if not event.after]
    if not math.isnan(bioriented_at):
        timed += [attrs.evolve(x, at=x.at + bioriented_at, after=None) for x in events if x.after]
    return sorted(timed, key=lambda event: event.at)


def order_problems(events: Sequence[Event]) -> Iterator[str]:
    """Two events that change one key, and whose order would depend on when the cell biorients."""
    for timed, waiting in itertools.product(events, repeat=2):
        shared = timed.set.keys() & waiting.set.keys()
        if shared and waiting.after and not timed.after and timed.latest > max(waiting.earliest, 0):
            yield (
                f"the events {timed.when} and {waiting.when} both change {min(shared)}, and could "
                f"come in either order. Let the first end by {max(waiting.earliest, 0):g} s, or "
                f'give both after = "{waiting.after}".'
            )


def with_values(owners: Owners, values: Mapping[str, Any]) -> dict[str, Any]:
    """The owners with new values by dotted key, or an InputError if a class refuses them."""
    by_table: dict[str, dict[str, Any]] = {}
    for key, value in values.items():
        table, _, name = key.rpartition(".")
        by_table.setdefault(table, {})[name] = value
    result = dict(owners)
    for table, own in by_table.items():
        try:
            result[table] = changed(owners[table], own)
        except Exception as error:  # The class's own validation.
            raise InputError(f"{table}: {error.args[0] if error.args else repr(error)}") from None
    return result


def without_overlaps(events: Sequence[Event], owners: Owners) -> tuple[Event, ...]:
    """Events in order, in which a key's ramp ends where a later event takes that key over."""
    course: list[Event] = []
    reached: dict[str, Any] = {}
    for index, event in enumerate(events):
        ramp, whole = Ramp.of(event, end_of(event, events), owners, reached), {}
        for key, written in event.set.items():
            taken = next((x.at for x in events[index + 1 :] if key in x.set), math.inf)
            reached[key] = ramp.values(taken)[key]
            if taken >= ramp.end:
                whole[key] = written
            else:
                cut_short = {key: parameter_at(owners, key).write(reached[key])}
                over = taken - event.at or None
                course.append(Event(at=event.at, after=event.after, over=over, set=cut_short))
        if whole:
            course.append(attrs.evolve(event, set=whole))
    return tuple(course)


def course_problems(events: Sequence[Event], owners: Owners) -> Iterator[str]:
    """What keeps these events, which are in order and each sound, from being followed."""
    ramps: list[Ramp] = []
    reached: dict[str, Any] = {}
    for event in events:
        ramp = Ramp.of(event, end_of(event, events), owners, reached)
        if problems := list(_ramp_problems(ramp, ramps, owners)):
            yield from problems
            return
        ramps.append(ramp)
        reached |= ramp.after
    # Values are linear between these times, so a linear rule that holds at them holds throughout.
    corners = {time for ramp in ramps for time in (ramp.at, ramp.end)}
    tried: dict[str, Any] = {}
    for time in sorted(corners | {math.nextafter(time, 0) for time in corners}):
        values: dict[str, Any] = {}
        for ramp in ramps:
            if ramp.at <= time:
                values |= ramp.values(time)
        new = {key: value for key, value in values.items() if value is not tried.get(key)}
        try:
            owners = with_values(owners, new)
        except InputError as error:
            yield f"at {time:g} s, {error}"
            return
        tried = values


def _ramp_problems(ramp: Ramp, earlier: Sequence[Ramp], owners: Owners) -> Iterator[str]:
    for key, after in ramp.after.items():
        before, gap = ramp.before[key], parameter_at(owners, key).bounds.get("other than")
        for other in earlier:
            if key in other.after and other.end > ramp.at:
                yield (
                    f"the event at {ramp.at:g} s changes {key} during its ramp from {other.at:g} s "
                    f"to {other.end:g} s. Shorten that ramp's `over`, or move the event."
                )
        if ramp.end == ramp.at:
            continue
        subject = f"the ramp of {key} at {ramp.at:g} s"
        if np.shape(before) != np.shape(after):
            yield f"{subject} changes the length of a list. Keep the length, or leave out `over`."
        elif gap is not None and np.any(np.less(before, gap) != np.less(after, gap)):
            yield f"{subject} passes through {gap:g}, which is not allowed. Leave out `over`."
