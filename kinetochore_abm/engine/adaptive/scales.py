"""Reading off the laws how sharply they respond, so that step control needs no table."""

import math

from kinetochore_abm.engine.adaptive.layout import Memory, Settings, State, Tiles
from kinetochore_abm.engine.adaptive.slow_variables import laws_of_side
from kinetochore_abm.engine.adaptive.trial import LARGEST_MOVE, confined
from kinetochore_abm.engine.compiler.hook_calls import (
    CompiledLaws,
    at_tip,
    bond_rate,
    linker_tension,
    switch_rate,
    tip_velocity,
)
from kinetochore_abm.engine.compiler.jit import YES, inlined, routine
from kinetochore_abm.engine.compiler.scalar_math import larger, smaller

_TIPS_PROBED = 8
_PROBE = 1e-3  # µm
# µm. Laws that ignore the extension still need walls and forces resolved.
_LONGEST_RESPONSE_LENGTH = 0.2
# Response lengths in a step. Where a tip leaves the wall is known only to within this growth.
_LARGEST_GROWTH_AT_WALL = 0.12


@routine
def probe_scales(
    laws: CompiledLaws, settings: Settings, state: State, memory: Memory, tiles: Tiles
) -> None:
    """Find over what extension the laws change e-fold now, and the longest step that they allow."""
    per_extension, _ = _sensitivity(laws, settings, state, tiles, _PROBE, 0.0)
    memory.response_length = 1 / larger(1 / _LONGEST_RESPONSE_LENGTH, per_extension)
    # `smaller` passes over the NaN or infinity that a speed of zero gives.
    longest = settings.longest_step
    if settings.pole > -math.inf:
        per_length, speed = _sensitivity(laws, settings, state, tiles, 0.0, _PROBE)
        longest = smaller(longest, LARGEST_MOVE / (per_length * speed))
    for side in range(settings.sides if settings.wall == 0 else 0):
        length = larger(state.position[side] - settings.pole, 0.0)
        here = laws_of_side(laws, state, side)
        growth = abs(_attached_laws(here, settings, YES, 0.0, length, state.time)[0])
        longest = smaller(longest, _LARGEST_GROWTH_AT_WALL * memory.response_length / growth)
    memory.longest_step = longest


@routine
def _sensitivity(
    laws: CompiledLaws,
    settings: Settings,
    state: State,
    tiles: Tiles,
    stretch: float,
    lengthen: float,
) -> tuple[float, float]:
    """The largest relative change of a law per µm of this probe, and the tips' mean speed.

    Changes are summed over tips before they are divided, so a law counts where it is large.
    """
    sharpest = speed = speed_change = 0.0
    for kind in range(2):
        growing = kind == 0
        switch = switch_change = bond = bond_change = 0.0
        for number in range(_TIPS_PROBED):
            tile = tiles[number * len(tiles) // _TIPS_PROBED]
            lane = number * tile.used // _TIPS_PROBED
            kinetochore = state.position[tile.side]
            tip = confined(tile.position[lane], kinetochore, settings.wall, settings.pole)
            extension = tip - kinetochore if tile.attached[lane] else 0.0
            length, own = tip - settings.pole, laws_of_side(laws, state, tile.side)
            here = _attached_laws(own, settings, growing, extension, length, state.time)
            there = _attached_laws(
                own, settings, growing, extension - stretch, length + lengthen, state.time
            )
            speed += abs(here[0]) + abs(there[0])
            switch += abs(here[1]) + abs(there[1])
            bond += abs(here[2]) + abs(there[2])
            speed_change += abs(there[0] - here[0])
            switch_change += abs(there[1] - here[1])
            bond_change += abs(there[2] - here[2])
        # `larger` passes over the NaN of a law that is zero throughout.
        sharpest = larger(larger(sharpest, switch_change / switch), bond_change / bond)
    return 2 * larger(sharpest, speed_change / speed) / _PROBE, speed / (2 * _TIPS_PROBED)


@inlined
def _attached_laws(
    laws: CompiledLaws,
    settings: Settings,
    growing: bool,
    extension: float,
    length: float,
    time: float,
) -> tuple[float, float, float]:
    attached = YES
    laws = at_tip(laws, growing, attached, extension, length, ())
    tension = linker_tension(laws, extension, time)
    return (
        tip_velocity(laws, growing, attached, tension, length, time),
        switch_rate(laws, growing, attached, tension, length, time),
        bond_rate(laws, growing, attached, tension, extension, time)
        if settings.bonds_change
        else 0.0,
    )
