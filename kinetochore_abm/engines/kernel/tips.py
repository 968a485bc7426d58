"""Moving the tips through one step, along the kinetochores' predicted paths."""

import math
from typing import Any

from kinetochore_abm.engines.kernel.jit import inlined, routine
from kinetochore_abm.engines.kernel.layout import Settings
from kinetochore_abm.engines.kernel.scalar_math import larger, lowest_set_bit, smaller
from kinetochore_abm.engines.kernel.trial import Frame, confined, try_step
from kinetochore_abm.model import event_clock

_MOST_SUBSTEPS = 2000
_NOTHING, _ARRIVAL, _POLE, _SWITCH, _BOND = range(5)

_threshold = inlined(event_clock.threshold)


@inlined
def move_tips(
    laws: Any, settings: Settings, state: Any, memory: Any, tiles: Any, moved: Any, step: float
) -> int:
    """Write `tiles`, a step later, into `moved`. Returns how many needed sub-steps, or -1."""
    busy = 0
    for index in range(len(tiles)):
        tile, result = tiles[index], moved[index]
        frame = Frame(
            state.time,
            state.position[tile.side],
            state.velocity[tile.side],
            settings.pole,
            settings.wall,
            memory.response_length,
            settings.capture_range,
        )
        # Two copies of the loop, so that permanent linkers do not pay for bond rates.
        if settings.detachable:
            flagged = _sweep(laws, frame, True, tile, result, step)
        else:
            flagged = _sweep(laws, frame, False, tile, result, step)
        while flagged:
            lane = lowest_set_bit(flagged)
            flagged &= flagged - 1
            if lane >= tile.used:
                break
            if not _follow(laws, frame, settings.detachable, tile, result, lane, step, state):
                return -1
            busy += 1
    return busy


@routine
def _sweep(laws: Any, frame: Frame, detachable: bool, tile: Any, result: Any, step: float) -> int:
    """Move all of a tile's tips as if nothing happened. Returns a bit for each that needs more."""
    flagged = 0
    end = frame.position + frame.velocity * step
    for lane in range(tile.lanes):
        growing, attached = tile.growing[lane] != 0, tile.attached[lane] != 0
        position = confined(tile.position[lane], frame.position, frame.wall, frame.pole)
        extension = position - frame.position
        trial = try_step(laws, frame, detachable, extension, growing, attached, 0.0, step)

        position += (trial.velocity + frame.velocity) * step
        waiting = trial.contact_rate * (step - trial.arrival) if trial.arrival < step else 0.0
        switch_left = tile.switch_left[lane] - trial.switch_rate * trial.arrival - waiting
        bond_left = tile.bond_left[lane] - trial.bond_rate * step
        result.position[lane] = position
        result.switch_left[lane] = switch_left
        result.bond_left[lane] = bond_left
        result.growing[lane] = tile.growing[lane]
        result.attached[lane] = tile.attached[lane]
        result.switch_count[lane] = tile.switch_count[lane]
        result.bond_count[lane] = tile.bond_count[lane]

        clear_of_pole = smaller(position, end + frame.wall) > frame.pole
        already_rescued = growing & (not (attached & detachable))
        quiet = trial.possible & (trial.roughness <= 1) & (switch_left > 0) & (bond_left > 0)
        flagged |= int(not (quiet & (clear_of_pole | already_rescued))) << lane
    return flagged


@routine
def _follow(
    laws: Any,
    frame: Frame,
    detachable: bool,
    tile: Any,
    result: Any,
    lane: int,
    step: float,
    state: Any,
) -> bool:
    """Take one tip through the step in sub-steps that end at its events. False if that fails."""
    extension = tile.position[lane] - frame.position
    growing, attached = tile.growing[lane] != 0, tile.attached[lane] != 0
    switch_left, bond_left = tile.switch_left[lane], tile.bond_left[lane]
    elapsed, duration = 0.0, step
    for _ in range(_MOST_SUBSTEPS):
        at_pole = frame.pole - (frame.position + frame.velocity * elapsed)
        extension = confined(extension, 0.0, frame.wall, at_pole)
        if extension == at_pole:
            growing, attached = True, attached and not detachable
        last = duration >= step - elapsed
        duration = smaller(duration, step - elapsed)
        trial = try_step(laws, frame, detachable, extension, growing, attached, elapsed, duration)
        state.tried_growing, state.tried_attached = growing, attached
        state.tried_extension, state.tried_length = trial.extension, trial.length
        state.tried_time = frame.time + elapsed + duration / 2
        if not trial.possible:
            return False
        if trial.roughness > 1:
            duration *= larger(0.8 / trial.roughness, 0.1)
            continue

        # Rates are constant over a sub-step, which ends early at whatever comes first.
        span, switch_rate, event = duration, trial.switch_rate, _NOTHING
        if trial.arrival == 0:
            switch_rate = trial.contact_rate
        elif trial.arrival < duration:
            span, event = trial.arrival, _ARRIVAL
        poleward = -(trial.velocity + frame.velocity)
        if 0 < extension - at_pole < poleward * span:
            span, event = (extension - at_pole) / poleward, _POLE
        if switch_rate * span >= switch_left:
            span, event = switch_left / switch_rate, _SWITCH
        if trial.bond_rate * span >= bond_left:
            span, event = bond_left / trial.bond_rate, _BOND

        acceleration = (trial.velocity - trial.start_velocity) / duration
        extension += span * (trial.start_velocity + acceleration * span)
        switch_left -= switch_rate * span
        bond_left -= trial.bond_rate * span
        elapsed += span
        if event == _ARRIVAL:
            extension = frame.wall
        elif event == _POLE:
            extension = -math.inf
        elif event == _SWITCH:
            growing = not growing
            result.switch_count[lane] += 1
            switch_left = _threshold(tile.switch_key[lane], result.switch_count[lane])
        elif event == _BOND:
            attached = not attached
            result.bond_count[lane] += 1
            bond_left = _threshold(tile.bond_key[lane], result.bond_count[lane])

        if (last and event == _NOTHING) or elapsed >= step:
            result.position[lane] = frame.position + frame.velocity * step + extension
            result.growing[lane], result.attached[lane] = growing, attached
            result.switch_left[lane], result.bond_left[lane] = switch_left, bond_left
            return True
        duration = duration * smaller(0.8 / trial.roughness, 4.0) if event == _NOTHING else step
    return False
