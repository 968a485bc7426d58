"""The time that tips spent waiting at the kinetochore, once its real path is known.

Where rates vary smoothly, an error in the prediction is made up for in the next step. At the wall
the rate jumps, and every sudden move of the kinetochore would add a step of waiting.
"""

import math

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
from kinetochore_abm.engine.adaptive.slow_variables import only_with_variables
from kinetochore_abm.engine.adaptive.tips import LARGEST_CONTACT_CHANCE
from kinetochore_abm.engine.compiler.hook_calls import CompiledLaws
from kinetochore_abm.engine.compiler.jit import inlined, unaliased
from kinetochore_abm.engine.compiler.scalar_math import larger, smaller


@inlined
def settle_waiting(
    laws: CompiledLaws,
    settings: Settings,
    state: State,
    memory: Memory,
    tiles: Tiles,
    trials: Trials,
    step: float,
    corrections: tuple[float, float],
) -> None:
    """Correct each tip's integrated catastrophe rate from the predicted path to the real one.

    A detachment lets the kinetochore leap ahead of its waiting tips, which do not wait while they
    catch up. With many microtubules the leaps are too small and frequent for any step to resolve,
    yet they take the same share of the time.
    """
    free = math.isnan(settings.clamp_velocity)
    for index in range(len(tiles)):
        tile, tried = tiles[index], trials[index]
        side = tile.side
        kinetochore, correction = state.position[side], corrections[side]
        released = settings.linker_weight * state.released_tension[side] if free else 0.0
        drag = state.releases[side] * settings.friction / step
        stiffness = larger(state.stiffness[side], 0.0)
        leaps = (released, drag, stiffness)
        if settings.noisy:
            # Linkers that reach the wall stop holding the kinetochore, which then moves faster.
            before = larger(memory.right_stiffness if side else memory.left_stiffness, 0.0)
            softening = (stiffness * step + settings.friction) / (before * step + settings.friction)
            _settle_gaps(
                laws, tile, tried, step, kinetochore, correction, softening if free else 1.0, leaps
            )
        else:
            _settle_ends(tile, tried, step, kinetochore, correction, leaps)


@unaliased
def _settle_ends(
    tile: Tile,
    tried: Trial,
    step: float,
    kinetochore: float,
    correction: float,
    leaps: tuple[float, float, float],
) -> None:
    """Count half a step of waiting for each end of it at which a tip is at the wall."""
    released, drag, stiffness = leaps
    for lane in lanes_of(tile):
        at_start = 0.5 if tried.extension[lane] >= 0 else 0.0
        at_end = 0.5 if tile.position[lane] >= kinetochore else 0.0
        waited = at_start + at_end
        if released > 0:
            slack = larger(tried.velocity[lane] * step - correction, 0.0)
            share = _share_between_leaps(slack, released, drag, stiffness)
            waited *= share if at_end > 0 else 1.0
        _settle(tile, tried, lane, step, waited)


@only_with_variables
def _settle_gaps(
    laws: CompiledLaws,
    tile: Tile,
    tried: Trial,
    step: float,
    kinetochore: float,
    correction: float,
    softening: float,
    leaps: tuple[float, float, float],
) -> None:
    """Time each arrival from the tip's gap.

    Noise changes the velocity at a step's start and opens gaps of a step's growth, so tips do not
    come and go at the middle of a step on average.
    """
    released, drag, stiffness = leaps
    for lane in lanes_of(tile):
        gap, velocity = -tried.extension[lane], tried.velocity[lane]
        at_end, slack = tile.position[lane] >= kinetochore, velocity * step - correction
        prevented = larger(slack - gap, 0.0) * softening
        waited = prevented / (prevented + gap)
        waited = waited if gap > 0 else 1.0
        if released > 0:
            waited *= _share_between_leaps(larger(slack, 0.0), released, drag, stiffness)
        left_by_a_leap = (gap <= 0) & (velocity >= 0) & (released > 0)
        _settle(tile, tried, lane, step, waited if at_end else 0.5 * left_by_a_leap)


@inlined
def _share_between_leaps(slack: float, released: float, drag: float, stiffness: float) -> float:
    """`slack` is the growth that the wall prevented. Friction can hold a leap below that speed."""
    impulse = released - drag * slack
    return 1 - impulse / (impulse + stiffness * slack) if impulse > 0 else 1.0


@inlined
def _settle(tile: Tile, tried: Trial, lane: int, step: float, waited: float) -> None:
    predicted = 1.0 if tried.middle[lane] >= 0 else 0.0
    # The bound is for a tip that did not touch the wall, whose rate there may be infinite.
    extra = (tried.contact_rate[lane] - tried.switch_rate[lane]) * step
    tile.switch_left[lane] -= smaller(extra, LARGEST_CONTACT_CHANCE) * (waited - predicted)
