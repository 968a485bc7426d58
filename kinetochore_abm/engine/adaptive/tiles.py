"""Copying a spindle's tips into the kernel's tiles, and back."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.engine.adaptive import layout
from kinetochore_abm.model import Spindle
from kinetochore_abm.model.state import TIP_STATE, read_tips, write_tips


def to_tiles(spindle: Spindle) -> tuple[NDArray[Any], NDArray[Any]]:
    """The tips as tiles, twice: a step reads one copy and writes the other."""
    parts = [
        (side, first, rows[first : first + layout.TILE_WIDTH])
        for side, rows in enumerate(map(read_tips, spindle.kinetochores))
        for first in range(0, len(rows), layout.TILE_WIDTH)
    ]
    tiles, spare = _aligned(layout.TILE, 2 * len(parts)).reshape(2, -1)
    for tile, (side, first, rows) in zip(tiles, parts, strict=True):
        tile["side"], tile["first"], tile["used"] = side, first, len(rows)
        tile["vectors"] = math.ceil(len(rows) / layout.VECTOR_WIDTH)
        tile["switch_left"] = tile["bond_left"] = math.inf
        tile["growing"] = 1
        for name in layout.TIP_FIELDS:
            tile[name][: len(rows)] = rows[name]
    spare[:] = tiles
    return tiles, spare


def trials_for(spindle: Spindle, tiles: NDArray[Any]) -> NDArray[Any]:
    """Only waiting reads a trial later. Without it one serves all tiles, and stays cached."""
    return _aligned(layout.TRIAL, len(tiles) if spindle.laws.tips_stop_at_kinetochore else 1)


def _aligned(dtype: np.dtype[Any], count: int) -> NDArray[Any]:
    raw = np.zeros(count * dtype.itemsize + 64, np.uint8)
    start = -raw.ctypes.data % 64  # Vectors then never straddle two cache lines.
    return raw[start : start + count * dtype.itemsize].view(dtype)


def side_rows(tiles: NDArray[Any], side: int) -> NDArray[Any]:
    own = tiles[tiles["side"] == side]
    rows = np.empty(own["used"].sum(), TIP_STATE)
    for name in layout.TIP_FIELDS:
        rows[name] = own[name].ravel()[: len(rows)]
    return rows


def from_tiles(spindle: Spindle, tiles: NDArray[Any], state: np.void) -> None:
    for side, kinetochore in enumerate(spindle.kinetochores):
        kinetochore.position = position = float(state["position"][side])
        kinetochore.velocity = float(state["velocity"][side])
        write_tips(kinetochore, side_rows(tiles, side))
        # The kernel applies the walls when it next reads a tip.
        laws, pole = spindle.laws, spindle.pole
        for tip in kinetochore.microtubules:
            tip.position = tip.confined_position(laws, position, pole)
