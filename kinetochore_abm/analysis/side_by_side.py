"""The pairs of several cells as one set of tracks, at one frame interval."""

from collections.abc import Sequence

import numpy as np

from kinetochore_abm.analysis.series import Floats, stacked
from kinetochore_abm.analysis.sisters import SisterTracks

# Frame intervals closer than this are the same interval, rounded differently.
_SAME_INTERVAL = 1e-3


def side_by_side(cells: Sequence[SisterTracks]) -> SisterTracks:
    """Each from its own first frame, at the longest frame interval."""
    interval = max(cell.interval for cell in cells)
    positions = [
        _resampled(cell, interval) if is_interpolated(cell, interval) else cell.position
        for cell in cells
    ]
    return SisterTracks(stacked(positions), interval, min(cell.start for cell in cells))


def is_interpolated(cell: SisterTracks, interval: float) -> bool:
    """Whether `side_by_side` interpolates these tracks to get this frame interval."""
    return cell.interval <= interval * (1 - _SAME_INTERVAL)


def frame_places(tracks: SisterTracks, interval: float) -> Floats:
    """Where the frames of `side_by_side` at this interval lie, counted in these tracks' frames."""
    ratio = interval / tracks.interval
    return np.round(np.arange(int((tracks.frames - 1) / ratio + 1e-9) + 1) * ratio, 6)


def _resampled(tracks: SisterTracks, interval: float) -> Floats:
    place = frame_places(tracks, interval)
    before, after = (tracks.position[:, edge(place).astype(int)] for edge in (np.floor, np.ceil))
    return np.asarray(before + (after - before) * (place % 1)[:, None])
