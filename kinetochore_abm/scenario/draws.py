"""What makes one chromosome's scenario differ from another's: spread, place and jitter."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from statistics import NormalDist
from typing import TYPE_CHECKING

import attrs
import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.parameters import parameter_at
from kinetochore_abm.scenario import plate
from kinetochore_abm.scenario.consistency import cell_tables, conflicts
from kinetochore_abm.scenario.keys import TABLES, Event
from kinetochore_abm.scenario.streams import random_share
from kinetochore_abm.scenario.timeline import course_problems, with_values, without_overlaps

if TYPE_CHECKING:
    from kinetochore_abm.scenario.scenario import Scenario


def has_draws(scenario: Scenario) -> bool:
    return bool(scenario.spread or scenario.radial) or any(x.jitter for x in scenario.events)


def has_own_laws(scenario: Scenario) -> bool:
    """Whether a chromosome's parameters are at any time other than its spindle's."""
    own_spread = scenario.spindle.chromosomes and scenario.spread.keys() - cell_keys(scenario)
    return bool(own_spread or scenario.radial) or any(x.jitter for x in scenario.events)


def for_spindle(scenario: Scenario, replica: int) -> Scenario:
    """With the draws that all chromosomes of a replica share."""
    if has_own_laws(scenario):
        spread = {key: scenario.spread[key] for key in scenario.spread.keys() & cell_keys(scenario)}
        events = tuple(attrs.evolve(event, jitter=None) for event in scenario.events)
        scenario = attrs.evolve(scenario, spread=spread, radial={}, events=events)
    return for_chromosome(scenario, replica, 0)


def for_chromosome(scenario: Scenario, replica: int, chromosome: int) -> Scenario:
    """See `Scenario.for_replica`."""
    if not has_draws(scenario):
        return scenario
    owners, factors = scenario._owners(), radial_factors(scenario, replica, chromosome)
    values = {key: drawn_value(scenario, replica, chromosome, key) for key in scenario.spread}
    values |= {key: values.get(key, scenario.get(key)) * x for key, x in factors.items()}
    try:
        events = sorted(_own_events(scenario, replica, chromosome, factors), key=lambda x: x.at)
        return _checked(scenario, values, events)
    except InputError as error:
        whose = f"replica {replica}"
        whose += f", chromosome {chromosome}," if scenario.spindle.chromosomes else ""
        drawn = [f"{key} = {parameter_at(owners, key).write(x)}" for key, x in values.items()]
        tables = [name for name in ("spread", "radial") if getattr(scenario, name)] or ["jitter"]
        raise InputError(
            f"{scenario.name}: {tables[0]}: {whose} draws {', '.join(drawn) or 'its times'}, which "
            f"breaks a rule. Narrow the {' or the '.join(tables)}.",
            *error.problems,
        ) from None


def drawn_value(scenario: Scenario, replica: int, chromosome: int, key: str) -> float:
    """The value that a key of [spread] draws, before any radial factor."""
    # What belongs to the cell is drawn once, from the first chromosome's stream.
    own = chromosome if chromosome and key not in cell_keys(scenario) else 0
    share = random_share(_seed(scenario), replica, key, own)
    owners = scenario._owners()
    parameter = parameter_at(owners, key)
    mean = getattr(owners[key.rpartition(".")[0]], parameter.attribute)
    return scenario.spread[key].quantile(share, mean, parameter)


def plate_of(scenario: Scenario, replica: int) -> tuple[float, NDArray[np.float64]]:
    """The plate's radius and the chromosomes' places, in µm. A lone pair is on the axis."""
    count, radius = scenario.spindle.chromosomes, scenario.spindle.plate_radius
    if count is None:
        return math.inf, np.zeros((1, 2))
    if "spindle.plate_radius" in scenario.spread:
        radius = drawn_value(scenario, replica, 0, "spindle.plate_radius")
    radius = radius or plate.default_radius(count)
    return radius, plate.places(_seed(scenario), replica, count, radius)


def radial_factors(scenario: Scenario, replica: int, chromosome: int) -> dict[str, float]:
    """For each key of [radial], edge ** (r / plate radius)²."""
    if not scenario.radial:
        return {}
    radius, places = plate_of(scenario, replica)
    outward = (math.hypot(*places[chromosome]) / radius) ** 2
    return {key: edge**outward for key, edge in scenario.radial.items()}


def jittered_times(scenario: Scenario, replica: int, chromosome: int) -> dict[int, float]:
    """A chromosome's own time for each event with a jitter, by the event's index.

    It is normal, with the jitter as its SD, and a time before 0 counts as 0. Events at one time
    share one draw, so that what is meant to happen together does.
    """
    times = {}
    for index, event in enumerate(scenario.events):
        if event.jitter:
            first = [(x.at, x.after) for x in scenario.events].index((event.at, event.after))
            share = random_share(_seed(scenario), replica, time_key(scenario, first), chromosome)
            times[index] = max(event.at + event.jitter * NormalDist().inv_cdf(share), 0.0)
    return times


def time_key(scenario: Scenario, index: int) -> str:
    """An event without a name goes by its number, from 1, in the order of time."""
    return f"events.{scenario.events[index].name or index + 1}.at"


def _own_events(
    scenario: Scenario, replica: int, chromosome: int, factors: Mapping[str, float]
) -> Iterator[Event]:
    times, of_cell = jittered_times(scenario, replica, chromosome), cell_keys(scenario)
    for index, event in enumerate(scenario.events):
        at = times.get(index, event.at)
        # An event that is meant to come later has the last word, even if it has come earlier.
        later = enumerate(scenario.events[index + 1 :], index + 1)
        overtaken = {key for n, other in later if times.get(n, other.at) < at for key in other.set}
        own = {key: x for key, x in event.set.items() if key not in overtaken - of_cell}
        for key in own.keys() & factors:
            parameter = parameter_at(scenario._owners(), key)
            own[key] = parameter.write(parameter.read(own[key]) * factors[key])
        if index in times:  # What belongs to the cell changes without the jitter.
            shared = {key: own.pop(key) for key in event.set if key in of_cell}
            if shared:
                yield Event(at=event.at, after=event.after, over=event.over, set=shared)
        if own:
            yield attrs.evolve(event, at=at, jitter=None, set=own)


def _checked(scenario: Scenario, values: Mapping[str, float], events: list[Event]) -> Scenario:
    owners = with_values(scenario._owners(), values)
    tables = {name: owners[name] for name in TABLES}
    plugins = {name: owners[f"plugins.{name}"] for name in scenario.plugins}
    classes = {name: source.cls for name, source in scenario.sources.items()}
    course = without_overlaps(events, owners)
    problems = [f"{keys[0]}: {text}" for keys, text in conflicts(tables, classes, plugins)]
    problems += [f"events: {text}" for text in course_problems(course, owners)]
    if problems:
        raise InputError(*problems)
    return attrs.evolve(scenario, **tables, plugins=plugins, events=course, spread={}, radial={})


def cell_keys(scenario: Scenario) -> set[str]:
    """Of the keys that are spread or that events set, those that belong to the cell."""
    tables = cell_tables({name: source.cls for name, source in scenario.sources.items()})
    keys = {*scenario.spread, *(key for event in scenario.events for key in event.set)}
    return {key for key in keys if key.rpartition(".")[0] in tables}


def _seed(scenario: Scenario) -> int:
    if scenario.run.seed is None:
        raise InputError(f"{scenario.name}: spread: the draws need a run.seed. Call seeded().")
    return scenario.run.seed
