"""An oscillation on a wandering centre, told from noise by comparing many pairs.

Wandering hides an oscillation from the return ratio, but not from the autocorrelation of
displacements. That of an oscillator is negative after half a period, *rebounds* above zero after a
whole one, and then falls again. That of a random walk stays at zero, and that of relaxing or
smoothed noise comes back to zero from below.
"""

from collections.abc import Iterator

import attrs
import numpy as np
from scipy import special

from kinetochore_abm.analysis.series import (
    Floats,
    centred,
    halved,
    increments,
    mean_over,
    rounding_error,
    zero_gaps,
)

_FEWEST_PAIRS = 5
# Sums of relaxing noise and random walks cannot bring the correlation below -1/8.
_TROUGH = -0.25
# Very many pairs would otherwise prove the faint ringing of any filter.
_SMALLEST_REBOUND = 0.05
# Half a period, in frames. Frames are averaged in twos to stay below the longest.
_SHORTEST_HALF, _LONGEST_HALF = 4, 16
_STEPS_IN_A_HALF = 3
# The shortest record, in periods. The fall after the rebound must lie within it.
_FEWEST_CYCLES = 1.8


@attrs.frozen
class Rebound:
    """A lag in frames, and the chance that scatter between pairs makes the rebound there."""

    lag: int
    chance: float

    @property
    def is_significant(self) -> bool:
        return self.chance < 0.005

    @property
    def is_suggestive(self) -> bool:
        return self.chance < 0.15


def first_rebound(series: Floats) -> Rebound | None:
    """The surest lag of the first rebound that is at least suggestive."""
    found: list[Rebound] = []
    for rebound in _rebounds(series):
        if found and rebound.lag > 1.5 * found[0].lag:
            break
        if rebound.is_suggestive:
            found.append(rebound)
    return min(found, key=lambda rebound: rebound.chance, default=None)


def _rebounds(series: Floats) -> Iterator[Rebound]:
    if len(series) < _FEWEST_PAIRS or np.isnan(series).all():
        return
    floor = rounding_error(series) ** 2
    series, scale, shortest = series.mean(axis=2, keepdims=True), 1, _SHORTEST_HALF
    while True:
        for half in range(shortest, _LONGEST_HALF):
            if 2 * half * _FEWEST_CYCLES > series.shape[1]:
                return
            steps = increments(series, round(half / _STEPS_IN_A_HALF))
            # Pairs are independent only once the motion that they share is taken out.
            steps = centred(steps - mean_over(steps, axis=0))
            if (variance := mean_over(steps**2).item()) > floor:
                yield Rebound(2 * half * scale, _chance(steps / np.sqrt(variance), half))
        series, scale, shortest = halved(series), 2 * scale, _LONGEST_HALF // 2


def _chance(steps: Floats, half: int) -> float:
    """The p-value of a t test over pairs, or 1 if the correlation lacks an oscillator's shape."""
    trough, peak, after = (steps[:, lag:] * steps[:, :-lag] for lag in (half, 2 * half, 3 * half))
    rebound, counts = mean_over(peak).item(), np.sum(~np.isnan(peak), axis=(1, 2))
    # Slow, smooth drift lifts the correlation at all lags alike, so it has to fall again.
    has_shape = mean_over(trough) < _TROUGH and mean_over(after) < rebound / 2
    if not has_shape or rebound < _SMALLEST_REBOUND or np.count_nonzero(counts) < _FEWEST_PAIRS:
        return 1.0
    pairs = counts.sum() ** 2 / np.sum(counts**2)
    deviations = zero_gaps(peak - rebound).sum(axis=(1, 2))
    error = np.sqrt(np.sum(deviations**2) * pairs / (pairs - 1)) / counts.sum()
    return float(special.stdtr(pairs - 1, -rebound / error)) if error > 0 else 0.0
