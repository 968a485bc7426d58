"""A scenario's events as callbacks of the scheduler. A ramp is a staircase.

Each stair holds the ramp's value at its middle, so the errors on its two halves cancel. The middles
lie on a grid that holds the sample times, so that samples see exact values. Only a long ramp that
alters no recorded force has stairs of several samples, because each stair takes time.

A ramp has at least 100 stairs, unless they would be shorter than 1 ms. So it is off by at most
0.5 % of the change, or by 0.5 ms. Where several chromosomes have values of their own it has at
least 20. A ramp counts as long from 2000 samples on, and keeps at least 1000 stairs.
"""

import functools
import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import attrs

from kinetochore_abm.core.parameters import parameter_at
from kinetochore_abm.model import Spindle
from kinetochore_abm.model.parameters import Parameters
from kinetochore_abm.model.scheduler import Scheduler
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.scenario.keys import POLE_DISTANCE, Event
from kinetochore_abm.scenario.timeline import Ramp, end_of, on_the_clock

_FEWEST_STAIRS = 100
_FEWEST_OWN_STAIRS = 20  # where each chromosome climbs its own
_ENOUGH_STAIRS = 1000
_SHORTEST_STAIR = 1e-3  # s
_LONGEST_PAUSE = 1.0  # s

Stairs = Iterator[tuple[float, Mapping[str, Any]]]


def schedule_events(scheduler: Scheduler, shared: Scenario, own: Sequence[Scenario]) -> None:
    """Apply what lies before the scheduler's time, as on resuming, and schedule the rest.

    `shared` has the spindle's events, and `own` each chromosome's.
    """
    _schedule(scheduler, shared, own, only_waiting=False)
    if shared.sampling.awaits_biorientation and math.isnan(scheduler.spindle._bioriented_at):
        begin = functools.partial(_schedule, scheduler, shared, own, only_waiting=True)
        _await_biorientation(scheduler, begin)


def _schedule(
    scheduler: Scheduler, shared: Scenario, own: Sequence[Scenario], only_waiting: bool
) -> None:
    def events_of(scenario: Scenario) -> list[Event]:
        chosen = [event for event in scenario.events if event.after or not only_waiting]
        return on_the_clock(chosen, spindle._bioriented_at)

    spindle = scheduler.spindle
    holders: list[tuple[Parameters, Scenario]] = [(spindle, shared)]
    for chromosome, scenario in zip(spindle.chromosomes, own, strict=True):
        if chromosome.laws is not None:
            holders.append((chromosome, scenario))
    fewest = _FEWEST_OWN_STAIRS if len(holders) > 2 else _FEWEST_STAIRS
    for holder, scenario in holders:
        _Course(scheduler, holder, fewest).schedule(events_of(scenario))
    _schedule_poles(scheduler, shared, events_of(shared))


def _await_biorientation(scheduler: Scheduler, begin: Callable[[], None]) -> None:
    """Look at each sample, and at least once a second, until all hold their own pole at once.

    Like the real checkpoint, this does not notice a merotelic attachment. Unlike that, it does not
    start again if a fibre is lost later.
    """
    sampling = scheduler._sampling
    pause = sampling.interval / math.ceil(sampling.interval / _LONGEST_PAUSE)
    times = (sampling.snapped(n * pause) for n in itertools.count(int(scheduler.time / pause)))

    def look(spindle: Spindle) -> None:
        if all(any(tip.linker.attached for tip in x.microtubules) for x in spindle.kinetochores):
            spindle._bioriented_at = spindle.time
            begin()
        else:
            scheduler._event_at(next(times), look)

    scheduler._event_at(next(time for time in times if time >= scheduler.time), look)


def _schedule_poles(scheduler: Scheduler, scenario: Scenario, events: Sequence[Event]) -> None:
    """Their ramps need no stairs. A checkpoint has their past."""
    snapped = scheduler._sampling.snapped
    for event in events:
        if POLE_DISTANCE not in event.set:
            continue
        distance = parameter_at(scenario._owners(), POLE_DISTANCE).read(event.set[POLE_DISTANCE])
        start, end = snapped(event.at), snapped(end_of(event, events))
        for time in sorted({start, end}):
            if time >= scheduler.time:
                move = functools.partial(
                    Spindle._move_poles, distance=distance, duration=end - time
                )
                scheduler._event_at(time, move)


@attrs.frozen
class _Course:
    """The changes to the parameters of the spindle, or of one chromosome."""

    scheduler: Scheduler
    holder: Parameters
    fewest_stairs: int

    def schedule(self, events: Sequence[Event]) -> None:
        now, snapped = self.scheduler.time, self.scheduler._sampling.snapped
        past: dict[str, Any] = {}
        for whole in events:
            changes = {key: x for key, x in whole.set.items() if key != POLE_DISTANCE}
            if not changes:
                continue
            event, end = attrs.evolve(whole, set=changes), end_of(whole, events)
            if snapped(event.at) >= now:
                if event.over:
                    self.scheduler._event_at(event.at, functools.partial(self._begin, event, end))
            elif snapped(end) < now:
                past |= Ramp.of(event, end, self.holder._tables(), past).after
                continue
            else:
                stairs = self._stairs(Ramp.of(event, end, self.holder._tables(), past))
                for time, values in stairs:
                    if time >= now:
                        self._climb(itertools.chain([(time, values)], stairs))
                        break
                    past |= values
            # Scheduled now, so that it comes before a later event that begins at the same time.
            self.scheduler._event_at(end, functools.partial(self._finish, changes))
        if past:
            self.holder._change(past)

    def _begin(self, event: Event, end: float, spindle: Spindle) -> None:
        self._climb(self._stairs(Ramp.of(event, end, self.holder._tables(), {})))

    def _finish(self, changes: Mapping[str, Any], spindle: Spindle) -> None:
        self.holder._change(changes)

    def _climb(self, stairs: Stairs) -> None:
        """Each stair schedules the next, so that memory stays flat."""
        if (stair := next(stairs, None)) is not None:
            self.scheduler._event_at(stair[0], functools.partial(self._step_up, stair[1], stairs))

    def _step_up(self, values: Mapping[str, Any], stairs: Stairs, spindle: Spindle) -> None:
        self.holder._change(values)
        self._climb(stairs)

    def _stairs(self, ramp: Ramp) -> Stairs:
        """When each stair begins, and its values. The last one ends with the ramp."""
        sampling = self.scheduler._sampling
        start, end = sampling.snapped(ramp.at), sampling.snapped(ramp.end)
        if end <= start:
            return
        interval, samples = sampling.interval, (end - start) / sampling.interval
        per_sample = math.ceil(min(self.fewest_stairs / samples, interval / _SHORTEST_STAIR))
        width = interval / per_sample
        hooks = ("kinetochore_force", "neighbour_force")
        forces = {law.plugin for hook in hooks for law in self.holder.laws.implementations(hook)}
        if not any(key.rpartition(".")[0] in forces for key in ramp.after):
            width *= max(1, samples // _ENOUGH_STAIRS)
        for number in itertools.count(round(start / width)):
            time = max(start, sampling.snapped((number - 0.5) * width))
            if time >= end:
                return
            yield time, ramp.values(number * width)
