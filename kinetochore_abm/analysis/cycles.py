"""Amplitude and phase of an oscillation whose period is known."""

import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.analysis.intervals import mean_estimate, square_root
from kinetochore_abm.analysis.series import Floats, as_series, bridged, running_mean
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.estimate import Estimate

# Rayleigh's statistic, which unrelated phases exceed once in a thousand trials.
_LOCKED = 6.9


def amplitude(series: Floats, frames: float) -> Estimate:
    """Half the peak-to-peak height of the sawtooth that has this oscillation's variance."""
    x = np.where(np.isnan(series), np.nan, _oscillating_part(series, frames))
    # The autocovariance at lags 1 and 2, continued as a parabola to lag 0, is free of white noise.
    variance = x[:, :-2] * (4 * x[:, 1:-1] - x[:, 2:]) / 3
    return square_root(mean_estimate(3 * variance, "um"))


def sister_phase(tracks: SisterTracks, frames: float) -> Estimate:
    """The size of the sisters' phase difference in the lab frame, averaged over cycles."""
    phasors = _phasors(tracks.position, frames, frames)
    difference = np.angle(phasors[:, :, 0] * phasors[:, :, 1].conj(), deg=True)
    return mean_estimate(np.abs(difference), "deg")


def is_frequency_doubled(tracks: SisterTracks, frames: float) -> bool:
    """Whether the separation keeps in step with twice the phase of the pair's centre."""
    centre = _phasors(as_series(tracks.centre), frames, frames)
    separation = _phasors(as_series(tracks.separation), frames, frames / 2)
    locking = separation * centre.conj() ** 2
    locking = locking[np.abs(locking) > 0]
    if locking.size == 0:
        return False
    return bool(np.abs(np.sum(locking / np.abs(locking))) ** 2 > _LOCKED * locking.size)


def _oscillating_part(series: Floats, frames: float) -> Floats:
    """The series minus its mean over the surrounding period, which holds only the drift."""
    filled = bridged(series, frames / 4)
    return filled - running_mean(filled, frames)


def _phasors(series: Floats, frames: float, period: float) -> NDArray[np.complex128]:
    """The Fourier coefficient at `period` in successive stretches of `frames`."""
    length = round(frames)
    part = _oscillating_part(series, frames)[:, length // 2 + 1 :]
    pairs, count, sides = part.shape[0], part.shape[1] // length, part.shape[2]
    stretches = part[:, : count * length].reshape(pairs, count, length, sides)
    wave = np.exp(-2j * np.pi * np.arange(length) / period)
    return np.asarray(np.einsum("pcts,t->pcs", stretches, wave))
