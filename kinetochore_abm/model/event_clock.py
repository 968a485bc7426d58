"""Random events without a draw in every step.

An event fires when its integrated rate reaches an exponential threshold. The n-th threshold of a
stream is a pure function of the stream's key and n (SplitMix64; Steele, Lea and Flood 2014), so
results do not depend on the engine, on blocks or on workers. Runs from one seed follow the same
path until step error or rounding parts them.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.model.storage import Field, Stored

_GOLDEN_GAMMA = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MIXER = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MIXER = np.uint64(0x94D049BB133111EB)


def uniform(key: Any, count: int) -> Any:
    """The number between 0 and 1 that a stream holds at this place, for each of the keys."""
    # Unlike the operators, numpy's functions wrap around without a warning.
    bits = np.add(np.uint64(key), np.multiply(np.uint64(count + 1), _GOLDEN_GAMMA))
    bits = np.multiply(bits ^ (bits >> np.uint64(30)), _FIRST_MIXER)
    bits = np.multiply(bits ^ (bits >> np.uint64(27)), _SECOND_MIXER)
    bits = bits ^ (bits >> np.uint64(31))
    return (np.float64(bits >> np.uint64(12)) + 0.5) * 2.0**-52


class EventClock(Stored):
    """A stream of random numbers, and the integrated rate that is `left` until its next event."""

    key = Field(int)
    count = Field(int)
    left = Field(float)
    _saved_count = Field(int)
    _saved_left = Field(float)

    def save(self) -> None:
        self._saved_count, self._saved_left = self.count, self.left

    def restore(self) -> None:
        self.count, self.left = self._saved_count, self._saved_left

    def time_to_event(self, rate: float, duration: float) -> float:
        """The solution t of rate × t = left, or `duration` if that comes first."""
        if rate > 0 and rate * duration > self.left:
            return max(self.left, 0.0) / rate
        return duration

    def rewind(self) -> None:
        """After an event, draw the next threshold."""
        self.left = -math.log(self.uniform())

    def uniform(self) -> float:
        self.count += 1
        return float(uniform(self.key, self.count))

    def normal(self) -> float:
        """By the method of Box and Muller."""
        radius = math.sqrt(-2 * math.log(self.uniform()))
        return radius * math.cos(2 * math.pi * self.uniform())


def start_clocks(clocks: Sequence[EventClock], keys: NDArray[Any]) -> None:
    """Give new clocks their streams and first thresholds. One by one, that slows a short run."""
    for clock, key, first in zip(clocks, keys.tolist(), uniform(keys, 0).tolist(), strict=True):
        clock.key, clock.left = key, -math.log(first)
