"""The parts of one tip's trial step by the midpoint rule, fit for vectorised loops."""

import math
from typing import NamedTuple

from kinetochore_abm.engine.adaptive.layout import Settings, State, Trial
from kinetochore_abm.engine.compiler.hook_calls import (
    CompiledLaws,
    at_tip,
    bond_rate,
    contact_catastrophe_rate,
    linker_tension,
    switch_rate,
    tip_velocity,
)
from kinetochore_abm.engine.compiler.jit import inlined
from kinetochore_abm.engine.compiler.scalar_math import larger, smaller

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
    detached_respond: bool
    detachable: bool


class Motion(NamedTuple):
    """A tip's way to the midpoint of a trial. Velocities are relative to the kinetochore."""

    extension: float
    start_velocity: float
    middle: float  # the extension there


class LawValues(NamedTuple):
    """The laws at the midpoint."""

    velocity: float
    switch_rate: float
    contact_rate: float
    bond_rate: float


@inlined
def frame_of(settings: Settings, state: State, side: int, response_length: float) -> Frame:
    return Frame(
        state.time,
        state.position[side],
        state.velocity[side],
        settings.pole,
        settings.wall,
        response_length,
        settings.capture_range,
        settings.detached_respond,
        settings.detachable,
    )


@inlined
def has_walls(settings: Settings) -> bool:
    return settings.wall < math.inf or settings.pole > -math.inf


@inlined
def without_walls(frame: Frame) -> Frame:
    """With constants, by which the compiler can drop all that deals with walls."""
    time, position, velocity, _, _, response, capture, respond, detachable = frame
    return Frame(
        time, position, velocity, -math.inf, math.inf, response, capture, respond, detachable
    )


@inlined
def confined(position: float, kinetochore: float, wall: float, pole: float) -> float:
    """Where a tip is once both walls have acted. The pole wins over the kinetochore."""
    return larger(smaller(position, kinetochore + wall) if wall < math.inf else position, pole)


@inlined
def pole_extension(frame: Frame, elapsed: float) -> float:
    """The extension of a tip at the pole."""
    kinetochore = frame.position + frame.velocity * elapsed
    return frame.pole - kinetochore if frame.pole > -math.inf else -math.inf


@inlined
def to_midpoint(
    laws: CompiledLaws,
    frame: Frame,
    extension: float,
    growing: bool,
    attached: bool,
    elapsed: float,
    duration: float,
) -> Motion:
    time, length = frame.time + elapsed, extension - pole_extension(frame, elapsed)
    laws = at_tip(laws, growing, attached, extension, length, ())
    tension = linker_tension(laws, extension, time) if attached else 0.0
    velocity = tip_velocity(laws, growing, attached, tension, length, time) - frame.velocity
    half = duration / 2
    at_pole = pole_extension(frame, elapsed + half)
    return Motion(
        extension, velocity, confined(extension + velocity * half, 0.0, frame.wall, at_pole)
    )


@inlined
def evaluate_laws(
    laws: CompiledLaws,
    frame: Frame,
    bonds_change: bool,
    extension: float,
    growing: bool,
    attached: bool,
    elapsed: float,
) -> LawValues:
    time, length = frame.time + elapsed, extension - pole_extension(frame, elapsed)
    laws = at_tip(laws, growing, attached, extension, length, ())
    tension = linker_tension(laws, extension, time) if attached else 0.0
    switch = switch_rate(laws, growing, attached, tension, length, time)
    return LawValues(
        # The zero carries a tension that is not finite to where it is noticed.
        tip_velocity(laws, growing, attached, tension, length, time) - frame.velocity + 0 * tension,
        switch,
        contact_catastrophe_rate(laws, switch),
        bond_rate(laws, growing, attached, tension, extension, time) if bonds_change else 0.0,
    )


@inlined
def is_possible(motion: Motion, values: LawValues) -> bool:
    """Whether all is finite and no rate is negative."""
    total = abs(motion.start_velocity + values.velocity) + values.switch_rate + values.bond_rate
    lowest = smaller(values.contact_rate, smaller(values.switch_rate, values.bond_rate))
    return (total < math.inf) & (lowest >= 0)


@inlined
def assess(
    frame: Frame,
    bonds_change: bool,
    attached: bool,
    motion: Motion,
    values: LawValues,
    duration: float,
) -> tuple[float, float]:
    """The trial's roughness, above 1 if it is too long; and the mean velocity over it."""
    slack = _NEGLIGIBLE_MOVE * frame.response_length / duration
    change = abs(values.velocity - motion.start_velocity)
    bend = change / (_LARGEST_VELOCITY_CHANGE * abs(motion.start_velocity) + slack)
    # The next term of a relaxation's series: (2/3) change² / start_velocity.
    third_order = 2 / 3 * _LARGEST_VELOCITY_CHANGE * change * bend

    half_move = abs(motion.middle - motion.extension)
    near = bonds_change & (abs(motion.middle) < half_move + _CAPTURE_ZONE * frame.capture_range)
    per_capture = 2 / (_LARGEST_CAPTURE_MOVE * frame.capture_range) if near else 0.0
    if frame.detached_respond:
        per_capture = larger(per_capture, 2 / (LARGEST_MOVE * frame.response_length))
    per_move = 2 / (LARGEST_MOVE * frame.response_length) if attached else per_capture
    velocity = values.velocity + math.copysign(third_order, motion.start_velocity)
    return larger(bend, half_move * per_move), velocity


@inlined
def can_wait(frame: Frame, growing: bool, elapsed: float) -> bool:
    """A kinetochore that has passed the pole holds up no tip: the pole does."""
    return growing & (pole_extension(frame, elapsed) < 0)


@inlined
def stored_motion(tried: Trial, lane: int) -> Motion:
    return Motion(tried.extension[lane], tried.start_velocity[lane], tried.middle[lane])


@inlined
def stored_values(tried: Trial, lane: int) -> LawValues:
    return LawValues(
        tried.velocity[lane],
        tried.switch_rate[lane],
        tried.contact_rate[lane],
        tried.bond_rate[lane],
    )
