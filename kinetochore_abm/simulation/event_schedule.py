"""A scenario's events as callbacks of the scheduler. A ramp is a staircase.

Each stair holds the ramp's value at its middle, so the errors on its two halves cancel. The middles
lie on a grid that holds the sample times, so that samples see exact values. Only a long ramp that
alters no recorded force has stairs of several samples, because each stair takes time.
"""

import functools
import itertools
import math
from collections.abc import Iterator, Mapping
from typing import Any

from kinetochore_abm.model import Spindle
from kinetochore_abm.model.samples import Sampling
from kinetochore_abm.model.scheduler import Scheduler
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.scenario.keys import Event
from kinetochore_abm.scenario.timeline import Ramp, end_of

_FEWEST_STAIRS = 100
_ENOUGH_STAIRS = 1000
_SHORTEST_STAIR = 1e-3  # s

Stairs = Iterator[tuple[float, Mapping[str, Any]]]


def schedule_events(scheduler: Scheduler, scenario: Scenario) -> None:
    """Apply what lies before the scheduler's time, as on resuming, and schedule the rest."""
    spindle, sampling = scheduler.spindle, scenario.sampling
    past: dict[str, Any] = {}
    for event in scenario.events:
        end = end_of(event, scenario.events)
        if sampling.snapped(event.at) >= spindle.time:
            if event.over:
                scheduler.at(event.at, functools.partial(_begin, scheduler, sampling, event, end))
        elif sampling.snapped(end) < spindle.time:
            past |= Ramp.of(event, end, _owners(spindle), past).after
            continue
        else:
            stairs = _stairs(Ramp.of(event, end, _owners(spindle), past), spindle, sampling)
            for time, values in stairs:
                if time >= spindle.time:
                    _climb(scheduler, itertools.chain([(time, values)], stairs))
                    break
                past |= values
        # Scheduled now, so that it comes before a later event that begins at the same time.
        scheduler.at(end, functools.partial(Spindle.set, changes=event.set))
    if past:
        spindle.set(past)


def _owners(spindle: Spindle) -> dict[str, Any]:
    return {**spindle.laws.tables(), "kinetochore": spindle.motion}


def _begin(
    scheduler: Scheduler, sampling: Sampling, event: Event, end: float, spindle: Spindle
) -> None:
    _climb(scheduler, _stairs(Ramp.of(event, end, _owners(spindle), {}), spindle, sampling))


def _climb(scheduler: Scheduler, stairs: Stairs) -> None:
    """Each stair schedules the next, so that memory stays flat."""
    if (stair := next(stairs, None)) is None:
        return

    def step_up(spindle: Spindle) -> None:
        spindle.set(stair[1])
        _climb(scheduler, stairs)

    scheduler.at(stair[0], step_up)


def _stairs(ramp: Ramp, spindle: Spindle, sampling: Sampling) -> Stairs:
    """When each stair begins, and its values. The last one ends with the ramp."""
    start, end = sampling.snapped(ramp.at), sampling.snapped(ramp.end)
    if end <= start:
        return
    interval, samples = sampling.interval, (end - start) / sampling.interval
    width = interval / math.ceil(min(_FEWEST_STAIRS / samples, interval / _SHORTEST_STAIR))
    forces = {law.plugin for law in spindle.laws.implementations("kinetochore_force")}
    if not any(key.rpartition(".")[0] in forces for key in ramp.after):
        width *= max(1, samples // _ENOUGH_STAIRS)
    for number in itertools.count(round(start / width)):
        time = max(start, sampling.snapped((number - 0.5) * width))
        if time >= end:
            return
        yield time, ramp.values(number * width)
