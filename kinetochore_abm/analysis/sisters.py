"""The one container that simulated and measured kinetochore tracks share."""

from __future__ import annotations

import attrs
import numpy as np
from numpy.typing import ArrayLike

from kinetochore_abm.analysis.series import Floats, with_gaps
from kinetochore_abm.errors import InputError
from kinetochore_abm.units import seconds


def _positions(values: ArrayLike) -> Floats:
    position = with_gaps(values)
    if position.ndim != 3 or position.shape[2] not in (1, 2):
        raise InputError(
            "Track positions must have the shape (pair, time, side) with one or two sides, "
            f"not {position.shape}."
        )
    if np.isinf(position).any():
        raise InputError("Track positions hold infinite values; mark a gap with NaN.")
    return position


@attrs.frozen(eq=False)
class SisterTracks:
    """Positions of sister kinetochores along the spindle axis, on a regular grid of times.

    `position` has the shape (pair, time, side): micrometres in the lab frame, the left sister
    first, NaN in gaps. A simulation's replica is a pair. With a single side, that side is the
    left one, so that poleward is towards negative positions. `interval` and `start` are seconds,
    and may be given as texts with a unit.
    """

    position: Floats = attrs.field(converter=_positions)
    interval: float = attrs.field(converter=seconds)
    start: float = attrs.field(default=0.0, converter=seconds)

    def __attrs_post_init__(self) -> None:
        if self.interval <= 0:
            raise InputError(f"The frame interval must be a positive time, not {self.interval} s.")

    @property
    def pairs(self) -> int:
        return int(self.position.shape[0])

    @property
    def frames(self) -> int:
        return int(self.position.shape[1])

    @property
    def sides(self) -> int:
        return int(self.position.shape[2])

    @property
    def time(self) -> Floats:
        return self.start + self.interval * np.arange(self.frames, dtype=np.float64)

    @property
    def separation(self) -> Floats:
        """Right minus left, (pair, time); negative where the sisters have crossed."""
        if self.sides != 2:
            raise InputError("A separation needs two sisters, and these tracks have one side.")
        return self.position[:, :, 1] - self.position[:, :, 0]

    @property
    def centre(self) -> Floats:
        """The midpoint of each pair, (pair, time)."""
        return np.asarray(self.position.mean(axis=2))

    def between(
        self, start: str | float | None = None, end: str | float | None = None
    ) -> SisterTracks:
        """The frames from `start` to `end`, both included: texts with a unit, or seconds."""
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
