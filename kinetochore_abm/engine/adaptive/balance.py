"""The kinetochores' force balance at the end of a step."""

import math

from kinetochore_abm.engine.adaptive.layout import Memory, Settings, State, Tile, Tiles, lanes_of
from kinetochore_abm.engine.adaptive.slow_variables import (
    laws_ahead,
    laws_of_side,
    only_with_variables,
)
from kinetochore_abm.engine.adaptive.trial import confined, has_walls
from kinetochore_abm.engine.compiler.hook_calls import (
    CompiledLaws,
    kinetochore_force,
    linker_tension,
)
from kinetochore_abm.engine.compiler.jit import inlined, summing
from kinetochore_abm.engine.compiler.scalar_math import larger, smaller
from kinetochore_abm.model.spindle import NUDGE

_SETTLED = 1e-4  # of the response length
_MOST_ITERATIONS = 60


@inlined
def balance(
    laws: CompiledLaws, settings: Settings, state: State, memory: Memory, tiles: Tiles, step: float
) -> tuple[float, float]:
    """How far each kinetochore ends from its predicted position; NaN if there is no solution.

    Solves friction × velocity = force by Newton's method. The velocity is the backward difference
    of second order, which is stable however stiff the linkers and exact to second order however
    large the friction.
    """
    time = state.time + step
    drag = settings.friction * (1 + step / (step + memory.last_step)) / step
    correction_left = correction_right = last_left = last_right = 0.0
    reach = memory.response_length
    for _ in range(_MOST_ITERATIONS):
        left = state.position[0] + state.velocity[0] * step + correction_left
        right = state.position[1] + state.velocity[1] * step + correction_right
        state.tried_position[0], state.tried_position[1], state.tried_time = left, right, time
        separation = -(left + right)

        # For each side: the excess force, and how it falls with its own and its sister's position.
        on_left = on_right = (0.0, 0.0, 0.0)
        for side in range(settings.sides):
            here, position = laws_ahead(laws, state, side), right if side else left
            load = _load(here, settings, tiles, side, position, separation, time)
            on_left, on_right = (on_left, load) if side else (load, on_right)
        excess_left, own_left, cross_left = on_left
        excess_right, own_right, cross_right = on_right
        excess_left -= settings.friction * state.velocity[0] + drag * correction_left
        excess_right -= settings.friction * state.velocity[1] + drag * correction_right
        state.stiffness[0], state.stiffness[1] = own_left, own_right
        own_left += drag
        own_right += drag

        determinant = own_left * own_right - cross_left * cross_right
        if not (determinant > 0 and own_left > 0 and abs(excess_left + excess_right) < math.inf):
            break
        move_left = (own_right * excess_left - cross_left * excess_right) / determinant
        move_right = (own_left * excess_right - cross_right * excess_left) / determinant
        # Across a jump in a force law Newton's method swings to and fro: close in on it.
        if move_left * last_left + move_right * last_right < 0:
            reach = larger(abs(last_left), abs(last_right)) / 2
        last_left = larger(smaller(move_left, reach), -reach)
        last_right = larger(smaller(move_right, reach), -reach)
        correction_left += last_left
        correction_right += last_right
        if larger(abs(last_left), abs(last_right)) < _SETTLED * memory.response_length:
            return correction_left, correction_right
    return math.nan, math.nan


@only_with_variables
def anticipate_noise(
    laws: CompiledLaws, settings: Settings, state: State, memory: Memory, tiles: Tiles, step: float
) -> None:
    """Add to the predicted velocities what a new draw of the noise will, in a step this long.

    Whether a tip stays at the wall depends on that velocity from the draw on.
    """
    left = right = (0.0, 1.0, 0.0)
    separation = -(state.position[0] + state.position[1])
    tiles = tiles[: len(tiles) if settings.noisy_linkers else 0]
    for side in range(settings.sides):
        position, time = state.position[side], state.time
        now, ahead = laws_of_side(laws, state, side), laws_ahead(laws, state, side)
        force, _, cross = _load(now, settings, tiles, side, position, separation, time)
        change = _load(ahead, settings, tiles, side, position, separation, time)[0] - force
        own = memory.right_stiffness if side else memory.left_stiffness
        load = (change, own + settings.friction / step, cross)
        left, right = (left, load) if side else (load, right)
    determinant = left[1] * right[1] - left[2] * right[2]
    if determinant > 0 and abs(left[0] + right[0]) < math.inf:
        state.velocity[0] += (right[1] * left[0] - left[2] * right[0]) / (determinant * step)
        state.velocity[1] += (left[1] * right[0] - right[2] * left[0]) / (determinant * step)


@inlined
def _load(
    laws: CompiledLaws,
    settings: Settings,
    tiles: Tiles,
    side: int,
    position: float,
    separation: float,
    time: float,
) -> tuple[float, float, float]:
    """The force on one kinetochore, and its stiffness against its own and its sister's motion."""
    force = kinetochore_force(laws, position, separation, side, time)
    cross = force - kinetochore_force(laws, position, separation - NUDGE, side, time)
    own = force - kinetochore_force(laws, position + NUDGE, separation - NUDGE, side, time)
    for index in range(len(tiles)):
        tile = tiles[index]
        if tile.side != side:
            continue
        if has_walls(settings):
            tension, rise = _tension(laws, settings.wall, settings.pole, tile, position, time)
        else:  # Given constants, the compiler drops the walls from the loop.
            tension, rise = _tension(laws, math.inf, -math.inf, tile, position, time)
        force -= settings.linker_weight * tension
        own += settings.linker_weight * rise
    return force, own / NUDGE, cross / NUDGE


@summing
def _tension(
    laws: CompiledLaws, wall: float, pole: float, tile: Tile, position: float, time: float
) -> tuple[float, float]:
    """A tile's total tension, and by how much it rises when the kinetochore is nudged."""
    total = rise = 0.0
    nudged = position + NUDGE
    for lane in lanes_of(tile):
        tip, attached = tile.position[lane], tile.attached[lane] != 0
        here = confined(tip, position, wall, pole) - position
        there = confined(tip, nudged, wall, pole) - nudged
        tension = linker_tension(laws, here if attached else 0.0, time)
        difference = linker_tension(laws, there if attached else 0.0, time) - tension
        # A sum under a condition would not vectorise.
        total += tension * (1.0 if attached else 0.0)
        rise += difference
    return total, rise
