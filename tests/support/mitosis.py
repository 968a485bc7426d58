"""Cells that go through anaphase at known times and speeds, and files that hold them."""

from typing import NamedTuple

import numpy as np

from kinetochore_abm.analysis import SisterTracks
from support.signals import relaxing_noise
from support.simulated_cells import with_lost_frames
from support.track_files import KIT_HEADER, kit_rows, write


class Kind(NamedTuple):
    """Lengths are in µm, times in s and the speed in µm/min."""

    pairs: int
    separation: float
    swing: float
    period: float
    speed: float
    asynchrony: float
    interval: float
    radius: float


HUMAN = Kind(40, 1.05, 0.7, 90, 1.9, 9, 2, 4.6)
PTK1 = Kind(12, 2.0, 1.2, 240, 1.2, 20, 5, 4.0)
YEAST = Kind(3, 0.5, 0.25, 60, 1.0, 9, 1, 0.15)


class Mitosis(NamedTuple):
    """`position` is (pair, frame, side), `place` (pair, 2) and `speed` (pair, side) in µm/s."""

    position: np.ndarray
    place: np.ndarray
    onset: np.ndarray
    speed: np.ndarray
    interval: float

    @property
    def points(self):
        """(pair, frame, side, coordinate)."""
        lateral = np.broadcast_to(self.place[:, None, None], (*self.position.shape, 2))
        return np.concatenate([self.position[..., None], lateral], axis=-1)


def mitosis(rng, kind=HUMAN, onset=400, after=240, laggard=None):
    """Pairs that oscillate and then part. The first left sister has `laggard` of the speed."""
    time, shape = np.arange(0, onset + after, kind.interval), (kind.pairs, 1)
    onsets = rng.normal(onset, kind.asynchrony, shape)
    period = kind.period * rng.normal(1, 0.1, shape)
    phase = 2 * np.pi * (np.minimum(time, onsets) / period + rng.random(shape))
    centre = kind.swing * (np.sin(phase) + rng.normal(0, 0.5, shape))
    half = kind.separation / 2 * (1 + 0.15 * np.sin(2 * phase))
    speed = kind.speed / 60 * rng.normal(1, 0.1, (kind.pairs, 2))
    if laggard is not None:
        speed[0, 0] *= laggard
    gone = speed[:, None] * np.maximum(time - onsets, 0)[..., None]
    position = centre[..., None] + (half[..., None] + gone) * [-1, 1]
    radius, angle = kind.radius * np.sqrt(rng.random(kind.pairs)), rng.uniform(0, 7, kind.pairs)
    place = radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    return Mitosis(position, place - place.mean(axis=0), onsets[:, 0], speed, kind.interval)


def filmed(rng, position, interval):
    """With a human movie's errors, jitter and gaps. Few pairs lose single frames only."""
    jitter = 0.035 * relaxing_noise(rng, (1, position.shape[1]), 1.0)[..., None]
    position = position + jitter + rng.normal(0, 0.018, position.shape)
    position[rng.random(position.shape) < 0.03] = np.nan
    return SisterTracks(
        with_lost_frames(rng, position) if len(position) > 3 else position, interval
    )


def write_movie(path, points, interval=2.07):
    path.parent.mkdir(parents=True, exist_ok=True)
    return write(path, [KIT_HEADER], kit_rows(points.round(4), interval))


def write_mitosis(path, seed, kind=HUMAN, **course):
    """A KiT file of a cell with few pairs and frames, and what is true of it."""
    rng = np.random.default_rng(seed)
    cell = mitosis(rng, kind._replace(pairs=min(kind.pairs, 10), interval=4.1), **course)
    write_movie(path, cell.points + rng.normal(0, 0.015, cell.points.shape), cell.interval)
    return cell
