"""Whether a series oscillates, and roughly how fast.

An oscillator is nearer its start after a period than after half of one. The *return ratio* is the
mean square displacement over a lag, divided by that over half the lag. It is 0 for a periodic
signal, 1 for white noise and 2 for a random walk. No noise whose spectrum falls with frequency,
however it was filtered, brings it below 0.73: such a spectrum is a sum of boxes, and that is the
least value of (1 - sinc 2x) / (1 - sinc x). There is an oscillation at the first lag where the
ratio R is below that and ln R < −3 / √n, with n the number of such lags in the data.
"""

import math
from collections.abc import Iterator

import attrs
import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.analysis.series import (
    Floats,
    centred,
    halved,
    increments,
    mean_over,
    rounding_error,
    zero_gaps,
)

NOISE_LIMIT = 0.73
# The logarithm of the ratio scatters by about 1 / sqrt(cycles). A search over all lags has to
# find it this many such errors below 1.
_MARGIN = 3.0
_FEWEST_CYCLES = 2
# Taking out a track's drift bends it back towards its start. On low-pass noise that lowers the
# ratio by the factor 1 + _DRIFT_BIAS / (cycles in the track)^2.
_DRIFT_BIAS = 1.2
# Frames are averaged in twos until half a lag is below this many, which keeps long records quick
# and suppresses localisation noise.
_LONGEST_HALF = 16


@attrs.frozen
class Recurrence:
    """A lag in frames, its return ratio, and how many independent such lags the data span."""

    lag: int
    return_ratio: float
    cycles: float

    def upper_bound(self, margin: float = _MARGIN) -> float:
        return self.return_ratio * math.exp(margin / math.sqrt(self.cycles))

    @property
    def is_significant(self) -> bool:
        return self.return_ratio < NOISE_LIMIT and self.upper_bound() < 1


def search(series: Floats) -> list[Recurrence]:
    """The return ratio at ever longer lags, to the end of the first dip that noise cannot make."""
    found: list[Recurrence] = []
    last_lag = math.inf
    for recurrence in _return_ratios(series):
        if recurrence.lag > last_lag:
            break
        found.append(recurrence)
        if recurrence.is_significant:
            last_lag = min(last_lag, 1.5 * recurrence.lag)
    return found


def _return_ratios(series: Floats) -> Iterator[Recurrence]:
    if np.isnan(series).all():
        return
    floor = rounding_error(series) ** 2
    sides = series.shape[2]
    # One track a row, so that sums over time run along memory.
    tracks = np.ascontiguousarray(series.transpose(0, 2, 1)).reshape(-1, series.shape[1])
    side = np.arange(len(tracks)) % sides
    scale, shortest = 1, 1
    while True:
        seen = ~np.isnan(tracks)
        span = seen.any(axis=1) * (seen.shape[1] - seen.argmax(1) - seen[:, ::-1].argmax(1))
        for half in range(shortest, _LONGEST_HALF):
            long = span >= 2 * half * _FEWEST_CYCLES
            if not long.any():
                return
            if not long.all():
                tracks, span, side = tracks[long], span[long], side[long]
            square, product, counts, copies = _successive_steps(tracks, half, side)
            # Sisters move together, so a pair counts once.
            cycles = float(counts.sum()) / sides / (2 * half)
            if cycles >= 1 and square > floor * counts.sum():
                bias = 1 + _DRIFT_BIAS * np.average((2 * half / span) ** 2, weights=counts)
                return_ratio = float(bias * 2 * (1 + product / square))
                yield Recurrence(2 * half * scale, return_ratio, cycles / copies)
            if half == scale == 1:
                yield from _three_frames(series, floor)
        tracks, scale, shortest = halved(tracks), 2 * scale, _LONGEST_HALF // 2


def _three_frames(series: Floats, floor: float) -> Iterator[Recurrence]:
    """The one odd lag. Without it a period near three frames would be found at a multiple."""
    steps = [centred(increments(series, lag)) for lag in (1, 2, 3)]
    one, two, three = (mean_over(step**2).item() for step in steps)
    seen = ~np.isnan(steps[2])
    cycles = np.count_nonzero(seen) / series.shape[2] / 3
    if series.shape[1] >= 12 and cycles >= 1 and one + two > floor:
        copies = _copies(zero_gaps(steps[2][:, :, 0]), seen[:, :, 0])
        yield Recurrence(3, 2 * three / (one + two), float(cycles / copies))


def _successive_steps(
    tracks: Floats, lag: int, side: NDArray[np.intp]
) -> tuple[float, float, Floats, float]:
    """Summed squares and products of successive steps less drift, counts by track, `_copies`."""
    steps = increments(tracks, lag)
    missing = np.isnan(steps)
    steps[missing] = 0.0
    observed = steps.shape[1] - missing.sum(axis=1, keepdims=True)
    steps -= steps.sum(axis=1, keepdims=True) / np.maximum(observed, 1)
    both = ~(missing[:, :-lag] | missing[:, lag:])
    first, second = steps[:, :-lag] * both, steps[:, lag:] * both
    square = (np.vdot(first, first) + np.vdot(second, second)) / 2
    copies = _copies(first[side == 0], both[side == 0])
    return float(square), float(np.vdot(first, second)), both.sum(axis=1, dtype=np.float64), copies


def _copies(steps: Floats, seen: NDArray[np.bool_]) -> float:
    """How many pairs are worth one independent pair, given the motion that they all share.

    This is the design effect of a mean square, 1 + (pairs - 1) correlation^2.
    """
    present, square = seen.sum(axis=0), np.vdot(steps, steps)
    others = np.vdot(present, present - 1) / max(present.sum(), 1)
    if others == 0 or square == 0:
        return 1.0
    correlation = (np.sum(steps.sum(axis=0) ** 2) / square - 1) / others
    return float(1 + others * np.clip(correlation, 0, 1) ** 2)
