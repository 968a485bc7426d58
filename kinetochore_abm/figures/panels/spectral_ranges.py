"""The frequencies and lags over which spectra and autocorrelations are drawn."""

import math
from typing import NamedTuple, Self

import numpy as np

from kinetochore_abm.analysis.series import whole_frames
from kinetochore_abm.analysis.sisters import SisterTracks


class SpectralRanges(NamedTuple):
    """Welch's segment and the last frequency; a displacement's time and the last lag. In s, Hz."""

    segment: float
    highest_frequency: float
    step: float
    longest_lag: float

    @classmethod
    def of(cls, tracks: SisterTracks, cycle: float | None) -> Self:
        interval, duration = tracks.interval, (tracks.frames - 1) * tracks.interval
        # Without an oscillation there is no scale, so the figures span what the record resolves:
        # midway, on a logarithmic axis, between its frames and its length.
        scale = cycle or min(duration / 2, 4 * math.sqrt(duration * interval)) or 1.0
        step = max(scale / 16, interval if cycle else 3 * interval)
        # Long enough segments to resolve the peak, and enough of them to smooth it.
        segment = float(np.clip(duration * tracks.pairs / 30 / scale, 5, 16)) * scale
        return cls(
            segment=max(segment, 16 * interval),
            highest_frequency=6 / scale,
            step=whole_frames(step, interval) * interval,
            longest_lag=min(2.5 * scale, 0.75 * duration),
        )
