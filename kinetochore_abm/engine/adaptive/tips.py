"""Moving all tips through one step, along the kinetochores' predicted paths."""

from kinetochore_abm.engine.adaptive import trial
from kinetochore_abm.engine.adaptive.layout import (
    Memory,
    Settings,
    State,
    Tile,
    Tiles,
    Trial,
    Trials,
    lanes_of,
)
from kinetochore_abm.engine.adaptive.slow_variables import laws_of_side
from kinetochore_abm.engine.adaptive.substeps import substep_tip
from kinetochore_abm.engine.adaptive.trial import Frame
from kinetochore_abm.engine.compiler.hook_calls import CompiledLaws
from kinetochore_abm.engine.compiler.jit import NO, YES, inlined, unaliased
from kinetochore_abm.engine.compiler.scalar_math import lowest_set_bit, smaller

# A tip that meets the kinetochore is followed in sub-steps if it is likelier than this to have a
# catastrophe there within the step.
LARGEST_CONTACT_CHANCE = 0.1
_TIPS_PER_SUBSTEP = 8  # what a sub-step costs, in tips of the vectorised pass


@inlined
def move_tips(
    laws: CompiledLaws,
    settings: Settings,
    state: State,
    memory: Memory,
    tiles: Tiles,
    moved: Tiles,
    trials: Trials,
    step: float,
) -> int:
    """Write `tiles`, a step later, into `moved`. Returns how many needed sub-steps, or -1."""
    busy = 0
    for side in range(2):
        state.released_tension[side] = state.releases[side] = 0.0
    for index in range(len(tiles)):
        tile, result = tiles[index], moved[index]
        frame = trial.frame_of(settings, state, tile.side, memory.response_length)
        here = laws_of_side(laws, state, tile.side)
        tried = trials[index if len(trials) > 1 else 0]
        _copy_changes(tile, result)
        walled = trial.has_walls(settings)
        flagged = _move_tile(here, frame, settings.bonds_change, walled, tile, result, tried, step)
        result.changed = flagged
        while flagged:
            lane = lowest_set_bit(flagged)
            flagged &= flagged - 1
            if lane >= tile.used:
                break
            substeps = substep_tip(
                here, frame, settings.bonds_change, tile, result, tried, lane, step, state
            )
            if substeps < 0:
                state.tried_side = tile.side
                return -1
            busy += substeps > 0
            state.work += _TIPS_PER_SUBSTEP * substeps
    return busy


@inlined
def _copy_changes(tile: Tile, result: Tile) -> None:
    """Flags and counts change only in sub-steps, so most lanes are alike in both copies already."""
    changed, tile.changed = tile.changed | result.changed, 0
    while changed:
        lane = lowest_set_bit(changed)
        changed &= changed - 1
        result.growing[lane], result.attached[lane] = tile.growing[lane], tile.attached[lane]
        result.switch_count[lane] = tile.switch_count[lane]
        result.bond_count[lane] = tile.bond_count[lane]


@unaliased
def _move_tile(
    laws: CompiledLaws,
    frame: Frame,
    bonds_change: bool,
    walled: bool,
    tile: Tile,
    result: Tile,
    tried: Trial,
    step: float,
) -> int:
    """Each call here becomes its own copy of the loops, which pays only for what it has."""
    if bonds_change:
        return _move_lanes(laws, frame, YES, YES, tile, result, tried, step)
    if walled:
        return _move_lanes(laws, frame, NO, YES, tile, result, tried, step)
    return _move_lanes(laws, trial.without_walls(frame), NO, NO, tile, result, tried, step)


@inlined
def _move_lanes(
    laws: CompiledLaws,
    frame: Frame,
    bonds_change: bool,
    walled: bool,
    tile: Tile,
    result: Tile,
    tried: Trial,
    step: float,
) -> int:
    """Move all of a tile's tips as if nothing happened. Returns a bit for each that needs more.

    As one loop this is a chain of dependent operations so long that the processor mostly waits.
    """
    for lane in lanes_of(tile):
        growing, attached = tile.growing[lane] != 0, tile.attached[lane] != 0
        position = trial.confined(tile.position[lane], frame.position, frame.wall, frame.pole)
        extension = position - frame.position
        motion = trial.to_midpoint(laws, frame, extension, growing, attached, 0.0, step)
        tried.extension[lane], tried.start_velocity[lane], tried.middle[lane] = motion
        result.position[lane] = position

    for lane in lanes_of(tile):
        growing, attached = tile.growing[lane] != 0, tile.attached[lane] != 0
        middle = tried.middle[lane]
        values = trial.evaluate_laws(laws, frame, bonds_change, middle, growing, attached, step / 2)
        tried.velocity[lane], tried.switch_rate[lane] = values.velocity, values.switch_rate
        tried.bond_rate[lane] = values.bond_rate
        can_wait = trial.can_wait(frame, growing, step / 2)
        tried.contact_rate[lane] = values.contact_rate if can_wait else values.switch_rate

    flagged = 0
    wall_halfway = frame.position + frame.velocity * step / 2 + frame.wall
    farthest = frame.position + frame.velocity * step + frame.wall
    for lane in lanes_of(tile):
        growing, attached = tile.growing[lane] != 0, tile.attached[lane] != 0
        motion, values = trial.stored_motion(tried, lane), trial.stored_values(tried, lane)
        waiting = walled & (motion.middle >= frame.wall)
        rate = values.contact_rate if waiting else values.switch_rate
        switch_left = tile.switch_left[lane] - rate * step
        roughness, velocity = trial.assess(frame, bonds_change, attached, motion, values, step)
        half_move = (velocity + frame.velocity) * step / 2
        position = result.position[lane] + half_move
        # Stopping at the wall halfway, and again at the end, is right on average when the
        # kinetochore pulls ahead at some moment of the step, as after a rescue or a detachment.
        position = (smaller(position, wall_halfway) if walled else position) + half_move
        result.position[lane], result.switch_left[lane] = position, switch_left

        # Each test is written to fail on a NaN.
        quiet = (roughness <= 1) & (switch_left > 0) & (smaller(values.switch_rate, rate) >= 0)
        if bonds_change:
            result.bond_left[lane] = tile.bond_left[lane] - values.bond_rate * step
            quiet &= (result.bond_left[lane] > 0) & (values.bond_rate >= 0)
        if walled:
            touches = (position >= farthest) | (motion.extension >= frame.wall)
            quiet &= (not touches) | (values.contact_rate * step <= LARGEST_CONTACT_CHANCE)
            already_rescued = growing & (not (attached & bonds_change & frame.detachable))
            quiet &= (smaller(position, farthest) > frame.pole) | already_rescued
        flagged |= int(not quiet) << int(lane)
    return flagged
