"""Recording one sample."""

import math

from kinetochore_abm.engine.adaptive.layout import Settings, State, Tile, Tiles, lanes_of
from kinetochore_abm.engine.adaptive.slow_variables import laws_of_side
from kinetochore_abm.engine.adaptive.trial import confined
from kinetochore_abm.engine.compiler.hook_calls import CompiledLaws, kinetochore_force
from kinetochore_abm.engine.compiler.jit import inlined, summing
from kinetochore_abm.model.samples import Recording


@inlined
def take_sample(
    laws: CompiledLaws, settings: Settings, state: State, tiles: Tiles, out: Recording
) -> bool:
    """Fill the next row. False if a force is not finite."""
    row = state.filled
    separation = -(state.position[0] + state.position[1])
    for side in range(settings.sides):
        position = state.position[side]
        to_lab_frame = -1.0 if side else 1.0
        force = kinetochore_force(
            laws_of_side(laws, state, side), position, separation, side, state.time
        )
        if not math.isfinite(force):
            state.tried_position[0], state.tried_position[1] = state.position[0], state.position[1]
            state.tried_time = state.time
            return False
        attached, growing, extension = 0, 0, 0.0
        for index in range(len(tiles)):
            tile = tiles[index]
            if tile.side != side:
                continue
            sums = _attached_sums(settings, tile, position)
            attached, growing, extension = (
                attached + sums[0],
                growing + sums[1],
                extension + sums[2],
            )
            for lane in range(tile.used if len(out.tip_position) else 0):
                tip = confined(tile.position[lane], position, settings.wall, settings.pole)
                out.tip_position[row, side, tile.first + lane] = to_lab_frame * tip
                out.tip_growing[row, side, tile.first + lane] = tile.growing[lane]
                out.tip_attached[row, side, tile.first + lane] = tile.attached[lane]
        out.kinetochore_position[row, side] = to_lab_frame * position
        out.plugin_force[row, side] = force
        out.attached_count[row, side] = attached
        out.attached_growing_count[row, side] = growing
        out.mean_extension[row, side] = extension / attached if attached else math.nan
        own = state.right_variables if side else state.left_variables
        for index in range(out.kinetochore_variables.shape[2]):
            out.kinetochore_variables[row, side, index] = own.values[index]
    for index in range(out.pair_variables.shape[1]):
        out.pair_variables[row, index] = state.pair_variables.values[index]
    state.filled += 1
    return True


@summing
def _attached_sums(settings: Settings, tile: Tile, position: float) -> tuple[int, int, float]:
    attached, growing, extension = 0, 0, 0.0
    for lane in lanes_of(tile):
        tip = confined(tile.position[lane], position, settings.wall, settings.pole)
        attached += tile.attached[lane]
        growing += tile.attached[lane] & tile.growing[lane]
        extension += tip - position if tile.attached[lane] else 0.0
    return attached, growing, extension
