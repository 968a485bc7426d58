"""The part of a trajectory that a check may use: finished, past its warm-up, and settled."""

from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.fpe.stationary.distribution import Stationary
from kinetochore_abm.io.trajectory import Trajectory
from kinetochore_abm.scenario import Scenario

FEWEST_SAMPLES = 64
_SWITCHING_TIMES_TO_SETTLE = 8


def switching_time(state: Stationary) -> float:
    """The time in which a tip forgets whether it grew or shrank: 1 / (sum of the mean rates)."""
    variance = state.growing_share * (1 - state.growing_share)
    return variance / state.switch_frequency if variance > 1e-12 else 0.0


@attrs.frozen
class Record:
    """Some pairs of a trajectory, over the samples from `start` up to `stop`."""

    trajectory: Trajectory
    pairs: list[int]
    start: int
    stop: int

    @classmethod
    def of(cls, trajectory: Trajectory) -> "Record":
        """All after the warm-up. Of an unfinished run, the largest block that is whole."""
        start = int(np.searchsorted(trajectory.time, trajectory.warmup))
        lengths = np.isfinite(trajectory.kinetochore_position[..., 0]).sum(axis=-1).ravel()
        stop = max(set(lengths.tolist()), key=lambda n: (n - start) * np.sum(lengths >= n))
        return cls(trajectory, np.flatnonzero(lengths >= stop).tolist(), start, stop)

    def __getitem__(self, name: str) -> NDArray[Any]:
        """A recorded array, with the axes (pair, time, side)."""
        return self.whole(name)[self.pairs, self.start : self.stop]

    def whole(self, name: str) -> NDArray[Any]:
        """The same for all of the trajectory's pairs and samples."""
        array: NDArray[Any] = getattr(self.trajectory, name)
        return array.reshape(-1, *array.shape[-2:])

    def locate(self, pair: int) -> tuple[int, int]:
        """A pair's replica, and its chromosome there."""
        return divmod(pair, self.trajectory.chromosomes or 1)

    def __len__(self) -> int:
        return max(self.stop - self.start, 0)

    @property
    def interval(self) -> float:
        return self.trajectory.sample_interval

    @property
    def time_step(self) -> float:
        """Steps end on sample times, which bounds them where the run has not recorded its own."""
        step = self.trajectory.time_step
        return step if 0 < step < self.interval else self.interval

    def step_order(self, scenario: Scenario) -> int:
        """In a file that does not give the order, only adaptive steps were of the second."""
        method = self.trajectory.method or scenario.run.engine
        earlier = 1 if method in ("agents", "fixed_step") else 2
        return int(self.trajectory.attributes.get("order", earlier))

    @property
    def time(self) -> Floats:
        return self.trajectory.time[self.start : self.stop]

    @property
    def position(self) -> Floats:
        """In each side's own frame."""
        return np.asarray(self["kinetochore_position"] * [1, -1][: self.trajectory.sides])

    def settled(self, switching: float, *series: tuple[Floats, float]) -> "Record | None":
        """Without the start, in which the run forgets how it began. None if that takes it all.

        The start lasts eight `switching` times, or twice the longest transient of the series. Each
        series comes with the size of a change too small to matter.
        """
        forgotten = _SWITCHING_TIMES_TO_SETTLE * switching / self.interval
        skip = max(forgotten - self.start, *(2 * _transient(*each) for each in series))
        if skip > 0.75 * len(self) or len(self) - skip < FEWEST_SAMPLES:
            return None
        return attrs.evolve(self, start=self.start + int(np.ceil(skip)))


def _transient(series: Floats, negligible: float) -> int:
    """The number of samples to drop that gives the rest the least standard error (MSER)."""
    seen = np.isfinite(series)
    mean = np.where(seen, series, 0.0).sum(axis=(0, 2)) / np.maximum(seen.sum(axis=(0, 2)), 1)
    backward = (mean - mean[len(mean) // 2 :].mean())[::-1]
    kept = np.arange(1, len(mean) + 1)
    variance = np.cumsum(backward**2) / kept - (np.cumsum(backward) / kept) ** 2
    return int(((variance + negligible**2) / kept)[::-1][: len(mean) // 2].argmin())
