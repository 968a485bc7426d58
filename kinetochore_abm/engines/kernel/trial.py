"""One trial step of one tip, free of branches that a vectorised loop could not take."""

import math
from typing import Any, NamedTuple

from kinetochore_abm.engines.kernel.jit import inlined
from kinetochore_abm.engines.kernel.laws import (
    bond_rate,
    contact_catastrophe_rate,
    linker_tension,
    switch_rate,
    tip_velocity,
)
from kinetochore_abm.engines.kernel.scalar_math import larger, smaller

# A trial is too rough if it goes beyond any of these.
LARGEST_MOVE = 0.5  # of the response length
_LARGEST_VELOCITY_CHANGE = 0.2  # of the velocity relative to the kinetochore, in half a step
_NEGLIGIBLE_MOVE = 1e-4  # of the response length: lets a tip at rest pass the test above
_LARGEST_CAPTURE_MOVE = 1.5  # capture ranges, for a detached tip that comes within
_CAPTURE_ZONE = 4.5  # capture ranges of the kinetochore


class Frame(NamedTuple):
    """A kinetochore's predicted path from `time` on, and the scales for its tips."""

    time: float
    position: float
    velocity: float
    pole: float
    wall: float
    response_length: float
    capture_range: float


class Trial(NamedTuple):
    start_velocity: float  # relative to the kinetochore
    velocity: float  # the same at the midpoint, like all below
    extension: float
    length: float
    switch_rate: float
    contact_rate: float
    bond_rate: float
    arrival: float  # time until it waits at the kinetochore, or else the whole duration
    roughness: float  # above 1: take a shorter step
    possible: bool


@inlined
def confined(position: float, kinetochore: float, wall: float, pole: float) -> float:
    """Where a tip is once both walls have acted. The pole wins over the kinetochore."""
    return larger(smaller(position, kinetochore + wall), pole)


@inlined
def try_step(
    laws: Any,
    frame: Frame,
    detachable: bool,
    extension: float,
    growing: bool,
    attached: bool,
    elapsed: float,
    duration: float,
) -> Trial:
    """The midpoint rule, from `elapsed` into the frame's step."""
    time = frame.time + elapsed
    at_pole = frame.pole - (frame.position + frame.velocity * elapsed)
    tension = linker_tension(laws, extension, time) if attached else 0.0
    start = tip_velocity(laws, growing, attached, tension, extension - at_pole, time)
    start -= frame.velocity

    half = 0.5 * duration
    time += half
    at_pole -= frame.velocity * half
    middle = confined(extension + start * half, 0.0, frame.wall, at_pole)
    length = middle - at_pole
    tension = linker_tension(laws, middle, time) if attached else 0.0
    velocity = tip_velocity(laws, growing, attached, tension, length, time) - frame.velocity
    switch = switch_rate(laws, growing, attached, tension, length, time)
    bond = bond_rate(laws, growing, attached, tension, middle, time) if detachable else 0.0

    contact = contact_catastrophe_rate(laws, switch)
    gap = frame.wall - extension
    reflected = (gap <= 0) & (contact == math.inf)
    arrives = growing & (at_pole < 0) & ((velocity * duration > gap) | reflected)
    arrival = (gap / velocity if gap > 0 else 0.0) if arrives else duration

    slack = _NEGLIGIBLE_MOVE * frame.response_length / duration
    roughness = abs(velocity - start) / (_LARGEST_VELOCITY_CHANGE * abs(start) + slack)
    half_move = abs(middle - extension)
    near = detachable & (abs(middle) < half_move + _CAPTURE_ZONE * frame.capture_range)
    per_capture = 2 / (_LARGEST_CAPTURE_MOVE * frame.capture_range) if near else 0.0
    per_move = 2 / (LARGEST_MOVE * frame.response_length) if attached else per_capture
    roughness = larger(roughness, half_move * per_move)

    possible = (switch >= 0) & (bond >= 0) & (contact >= 0)
    possible &= switch + bond + roughness + 0 * tension < math.inf
    return Trial(
        start, velocity, middle, length, switch, contact, bond, arrival, roughness, possible
    )
