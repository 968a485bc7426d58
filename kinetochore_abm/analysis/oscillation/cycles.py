"""Amplitude and phase of an oscillation whose period is known."""

import math

import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.analysis.intervals import mean_estimate, square_root
from kinetochore_abm.analysis.series import Floats, as_series, bridged, running_mean
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.core.results.estimate import Estimate

# Rayleigh's statistic, weighted by amplitude. Unrelated phases exceed this once in 300 tries, so
# at most once in a hundred over three.
_LOCKED = 5.7


def amplitude(series: Floats, period: Estimate, interval: float) -> Estimate:
    """Half the peak-to-peak height of the sawtooth that has this oscillation's variance.

    That is √3 times the RMS about the running mean over one period, less white noise. For a sine
    it is 1.22 times half of peak to peak. Gaps of up to a quarter of a period are bridged.
    """
    filled = bridged(series, (period.value or 0) / interval / 4)

    def at(seconds: float | None, confidence: float | None) -> Estimate:
        x = series - running_mean(filled, (seconds or 0) / interval)
        # The autocovariance at lags 1 and 2, continued as a parabola to 0, is free of white noise.
        variance = x[:, :-2] * (4 * x[:, 1:-1] - x[:, 2:]) / 3
        return square_root(mean_estimate(3 * variance, "um", confidence=confidence))

    found = at(period.value, 0.95)
    if found.value is None or found.low is None or found.high is None:
        return found
    ends = [at(limit, None).value for limit in (period.low, period.high) if limit]
    if not ends:
        return Estimate(found.value, "um", reason=period.reason)
    # What counts as drift depends on the period, so its uncertainty adds to this one.
    shift = max((abs(end - found.value) for end in ends if end is not None), default=0.0)
    below, above = (math.hypot(limit - found.value, shift) for limit in (found.low, found.high))
    return Estimate(found.value, "um", max(found.value - below, 0.0), found.value + above)


def sister_phase(tracks: SisterTracks, frames: float) -> Estimate:
    """The size of the sisters' phase difference in the lab frame, averaged over cycles."""
    phasors = _phasors(tracks.position, frames, frames)
    difference = np.angle(phasors[:, :, :1] * phasors[:, :, 1:].conj(), deg=True)
    return mean_estimate(np.abs(difference), "deg").clipped(0.0, 180.0)


def is_frequency_doubled(tracks: SisterTracks, frames: float) -> bool:
    """Whether the separation keeps in step with twice the phase of the pair's centre."""
    centre, separation = as_series(tracks.centre), as_series(tracks.separation)
    # A short record leaves the period uncertain, so its neighbours are tried too.
    for period in (frames, frames / 1.15, frames * 1.15):
        phase = _phasors(centre, period, period)
        locking = _phasors(separation, period, period / 2) * phase.conj() ** 2
        locking = locking[~np.isnan(locking)]
        if np.abs(locking.sum()) ** 2 > _LOCKED * np.sum(np.abs(locking) ** 2):
            return True
    return False


def _phasors(series: Floats, frames: float, period: float) -> NDArray[np.complex128]:
    """The Fourier coefficient at `period` in successive stretches of `frames`."""
    length = round(frames)
    filled = bridged(series, frames / 4)
    # The mean over the surrounding period holds only the drift.
    part = (filled - running_mean(filled, frames))[:, length // 2 + 1 :]
    pairs, count, sides = part.shape[0], part.shape[1] // length, part.shape[2]
    stretches = part[:, : count * length].reshape(pairs, count, length, sides)
    wave = np.exp(-2j * np.pi * np.arange(length) / period)
    return np.asarray(np.einsum("pcts,t->pcs", stretches, wave))
