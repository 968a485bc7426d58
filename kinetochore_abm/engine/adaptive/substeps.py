"""Following one tip through a step in sub-steps that end at its events."""

import math

from kinetochore_abm.engine.adaptive import trial
from kinetochore_abm.engine.adaptive.layout import State, Tile, Trial
from kinetochore_abm.engine.adaptive.trial import Frame, LawValues, Motion
from kinetochore_abm.engine.compiler.hook_calls import CompiledLaws, linker_tension
from kinetochore_abm.engine.compiler.jit import inlined, routine
from kinetochore_abm.engine.compiler.objects import compiled_copy
from kinetochore_abm.engine.compiler.scalar_math import larger, smaller
from kinetochore_abm.model import event_clock

_MOST_SUBSTEPS = 2000
_NEGLIGIBLE_EXCURSION = 1e-3  # of the response length
_NOTHING, _ARRIVAL, _POLE, _SWITCH, _BOND = range(5)

_threshold = compiled_copy(event_clock.threshold)


@routine
def substep_tip(
    laws: CompiledLaws,
    frame: Frame,
    bonds_change: bool,
    tile: Tile,
    result: Tile,
    tried: Trial,
    lane: int,
    step: float,
    state: State,
) -> int:
    """Move the tip in this lane anew, and return the number of sub-steps that it took.

    That is 0 for a tip held at its pole, and -1 after a failure, whose place `state` then holds.
    """
    growing, attached = tile.growing[lane] != 0, tile.attached[lane] != 0
    switch_left, bond_left = tile.switch_left[lane], tile.bond_left[lane]
    # The vectorised pass has worked out the first trial.
    motion, values = trial.stored_motion(tried, lane), trial.stored_values(tried, lane)
    extension, elapsed, duration, known = motion.extension, 0.0, step, True
    tried.contact_rate[lane] = tried.switch_rate[lane]  # leaves no waiting to be settled
    negligible = _NEGLIGIBLE_EXCURSION * frame.response_length
    for substeps in range(1, _MOST_SUBSTEPS):
        at_pole = trial.pole_extension(frame, elapsed)
        extension = trial.confined(extension, 0.0, frame.wall, at_pole)
        if extension == at_pole:
            growing, attached, known = True, attached and not frame.detachable, False
        last = duration >= step - elapsed
        duration = smaller(duration, step - elapsed)
        halfway = elapsed + duration / 2
        if not known:
            motion = trial.to_midpoint(laws, frame, extension, growing, attached, elapsed, duration)
            values = trial.evaluate_laws(
                laws, frame, bonds_change, motion.middle, growing, attached, halfway
            )
        known = False
        if not trial.is_possible(motion, values):
            at_start = not math.isfinite(motion.start_velocity)
            where, when = (extension, elapsed) if at_start else (motion.middle, halfway)
            state.tried_growing, state.tried_attached = growing, attached
            state.tried_extension, state.tried_time = where, frame.time + when
            state.tried_length = where - trial.pole_extension(frame, when)
            return -1
        roughness, velocity = trial.assess(frame, bonds_change, attached, motion, values, duration)
        if roughness > 1:
            duration *= larger(0.85 / roughness, 0.1)
            continue

        can_wait = trial.can_wait(frame, growing, halfway)
        span, event, switch_rate = _first_event(
            frame, can_wait, motion, values, at_pole, switch_left, bond_left, duration
        )
        # A tip that is pushed against its pole can have catastrophes, and be rescued, without end.
        excursion = (values.velocity + frame.velocity) / switch_rate
        held = event == _SWITCH and switch_rate * step > 1 and excursion < negligible
        # So can one that is reflected by a kinetochore next to the pole.
        room = frame.wall - smaller(at_pole, trial.pole_extension(frame, step))
        held |= can_wait and values.contact_rate == math.inf and room < negligible
        held &= extension == at_pole
        if held:
            span, event, switch_rate = 0.0, _POLE, 0.0
        extension += span * (
            motion.start_velocity + (velocity - motion.start_velocity) * span / duration
        )
        switch_left -= switch_rate * span
        bond_left -= values.bond_rate * span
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
            if attached:
                tension = linker_tension(laws, extension, frame.time + elapsed)
                state.released_tension[tile.side] += tension
                state.releases[tile.side] += 1
            attached = not attached
            result.bond_count[lane] += 1
            bond_left = _threshold(tile.bond_key[lane], result.bond_count[lane])

        if held or (last and event == _NOTHING) or elapsed >= step:
            result.position[lane] = frame.position + frame.velocity * step + extension
            result.growing[lane], result.attached[lane] = growing, attached
            result.switch_left[lane], result.bond_left[lane] = switch_left, bond_left
            return 0 if held else substeps
        duration = duration * smaller(0.9 / roughness, 4.0) if event == _NOTHING else step
    state.tried_growing, state.tried_attached = growing, attached
    state.tried_extension, state.tried_time = extension, frame.time + elapsed
    state.tried_length = extension - trial.pole_extension(frame, elapsed)
    return -1


@inlined
def _first_event(
    frame: Frame,
    can_wait: bool,
    motion: Motion,
    values: LawValues,
    at_pole: float,
    switch_left: float,
    bond_left: float,
    duration: float,
) -> tuple[float, int, float]:
    """When a sub-step ends and by what event, and the switch rate until then."""
    span, event, switch_rate = duration, _NOTHING, values.switch_rate
    if can_wait:
        gap = frame.wall - motion.extension
        if gap <= 0 and (values.velocity >= 0 or values.contact_rate == math.inf):
            switch_rate = values.contact_rate
        elif values.velocity * duration > gap:
            span, event = gap / values.velocity, _ARRIVAL
    length, poleward = motion.extension - at_pole, -(values.velocity + frame.velocity)
    if 0 < length < poleward * span:
        span, event = length / poleward, _POLE
    if switch_rate * span >= switch_left:
        # Settling the last step's waiting times may have left nothing, or less.
        span, event = switch_left / switch_rate if switch_left > 0 else 0.0, _SWITCH
    if values.bond_rate * span >= bond_left:
        span, event = bond_left / values.bond_rate, _BOND
    return span, event, switch_rate
