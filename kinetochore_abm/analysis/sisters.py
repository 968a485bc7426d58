"""The one container that simulated and measured kinetochore tracks share."""

from __future__ import annotations

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from kinetochore_abm.analysis.series import Floats, with_gaps
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.units import seconds


def _positions(values: ArrayLike) -> Floats:
    position = with_gaps(values)
    if position.ndim != 3 or position.shape[2] not in (1, 2):
        advice = ' For whole cells, use `run.read_pairs("kinetochore_position")`.'
        raise InputError(
            "Track positions must have the shape (pair, time, side) with one or two sides, "
            f"not {position.shape}.{advice if position.ndim == 4 else ''}"
        )
    if np.isinf(position).any():
        raise InputError("Track positions hold infinite values; mark a gap with NaN.")
    return position


@attrs.frozen(eq=False)
class SisterTracks:
    """Positions of sister kinetochores along the spindle axis, on a regular grid of times.

    A simulation's replica is a pair. A single side is the left one, so that poleward is towards
    negative positions.

    Parameters
    ----------
    position : array_like
        Positions in µm in the lab frame, with the shape (pair, time, side). There are one or two
        sides, the left sister first. Gaps are NaN or masked.
    interval : str or float
        The time between frames, in s or as a text with a unit.
    start : str or float
        The time of the first frame, in s or as a text with a unit.

    Examples
    --------
    >>> tracks = kabm.SisterTracks([[[-0.5, 0.5], [-0.5, 1.0]]], interval="2 s")
    >>> tracks.separation.tolist()
    [[1.0, 1.5]]
    """

    position: Floats = attrs.field(converter=_positions)
    interval: float = attrs.field(converter=seconds)
    start: float = attrs.field(default=0.0, converter=seconds)

    def __attrs_post_init__(self) -> None:
        if self.interval <= 0:
            raise InputError(f"The frame interval must be a positive time, not {self.interval} s.")

    @property
    def pairs(self) -> int:
        """The number of pairs or replicas."""
        return int(self.position.shape[0])

    @property
    def frames(self) -> int:
        """The number of frames."""
        return int(self.position.shape[1])

    @property
    def sides(self) -> int:
        """The number of kinetochores in a pair: 2, or 1 for a lone one."""
        return int(self.position.shape[2])

    @property
    def time(self) -> Floats:
        """The time of each frame in s, (time,)."""
        return self.start + self.interval * np.arange(self.frames, dtype=np.float64)

    @property
    def separation(self) -> Floats:
        """Right minus left in µm, (pair, time); negative where the sisters have crossed."""
        if self.sides != 2:
            raise InputError("A separation needs two sisters, and these tracks have one side.")
        return self.position[:, :, 1] - self.position[:, :, 0]

    @property
    def centre(self) -> Floats:
        """The midpoint of each pair in µm, (pair, time)."""
        return np.asarray(self.position.mean(axis=2))

    @property
    def is_swapped(self) -> NDArray[np.bool_]:
        """Whether the median separation is negative, as if the right sister came first, (pair,)."""
        if self.sides == 1:
            return np.zeros(self.pairs, dtype=bool)
        observed = (pair[~np.isnan(pair)] for pair in self.separation)
        return np.array([pair.size > 0 and np.median(pair) < 0 for pair in observed], dtype=bool)

    def between(
        self, start: str | float | None = None, end: str | float | None = None
    ) -> SisterTracks:
        """The frames from `start` to `end`, both included.

        Parameters
        ----------
        start, end : str or float, optional
            The times to keep, in s or as texts with a unit. They default to the first and the last
            frame.

        Returns
        -------
        SisterTracks
            Those frames, at their original times.
        """
        frames = frames_between(self.time, *(x if x is None else seconds(x) for x in (start, end)))
        first = self.start + self.interval * frames.start
        return SisterTracks(self.position[:, frames], self.interval, first)


def frames_between(time: Floats, start: float | None, end: float | None) -> slice:
    """The part of the ascending `time` from `start` to `end`, which must not be empty."""
    if time.size == 0:
        raise InputError("There are no frames to analyse.")
    low = time[0] if start is None else start
    high = time[-1] if end is None else end
    # A frame that rounding has put just outside a limit still counts.
    slack = 1e-9 * max(abs(time[0]), abs(time[-1]))
    inside = np.flatnonzero((time >= low - slack) & (time <= high + slack))
    if inside.size == 0:
        raise InputError(
            f"No frame lies between {low:g} s and {high:g} s: the frames run from {time[0]:g} s "
            f"to {time[-1]:g} s. Choose another start or end."
        )
    return slice(int(inside[0]), int(inside[-1]) + 1)
