"""Synthetic tracks whose statistics are known."""

import numpy as np
from scipy import signal

from kinetochore_abm.analysis import SisterTracks


def sawtooth(time, period, amplitude=1.0, rising=0.7):
    """Rises from -amplitude to amplitude for the share `rising` of each period, then falls."""
    return amplitude * signal.sawtooth(2 * np.pi * time / period, rising)


def sawtooth_sisters(
    rng, *, period=230.0, interval=1.0, frames=5000, pairs=1, noise=0.0, drift=0.0, gaps=0.0
):
    """Sisters 3 µm apart that take turns to move poleward, for 30 % of a period each.

    `drift` is the SD of each pair's constant velocity, and `gaps` the share of frames lost.
    """
    time = interval * np.arange(frames) + rng.uniform(0, period, (pairs, 1))
    left, right = sawtooth(time, period) - 1.5, 1.5 - sawtooth(time + period / 2, period)
    position = np.stack([left, right], axis=2) + rng.normal(0, noise, (pairs, frames, 2))
    position += (rng.normal(0, drift, (pairs, 1)) * time)[:, :, None]
    position[rng.random((pairs, frames)) < gaps] = np.nan
    return SisterTracks(position, interval)


def relaxing_noise(rng, shape, correlation_frames):
    """An Ornstein-Uhlenbeck series of unit variance along axis 1."""
    keep = np.exp(-1 / correlation_frames)
    kicks = rng.normal(0, np.sqrt(1 - keep**2), shape)
    kicks[:, 0] = rng.normal(size=kicks[:, 0].shape)
    return signal.lfilter([1], [1, -keep], kicks, axis=1)


def wandering_sawtooth(rng, shape, period, jitter=0.15):
    """A sawtooth whose phase diffuses, by `jitter` of a cycle in each period."""
    steps = 1 + rng.normal(0, jitter * np.sqrt(period), shape)
    smooth = signal.lfilter([0.2], [1, -0.8], steps, axis=1)
    return sawtooth(smooth.cumsum(axis=1) + rng.uniform(0, period, (shape[0], 1)), period)
