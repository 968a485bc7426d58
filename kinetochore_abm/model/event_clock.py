"""Random events without a draw in every step.

An event fires when its integrated rate reaches an exponential threshold. The n-th threshold of a
stream is a pure function of the stream's key and n (SplitMix64; Steele, Lea and Flood 2014), so
results do not depend on the engine, on blocks or on workers.
"""

import math
from typing import Self

import attrs
import numpy as np

_GOLDEN_GAMMA = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MIXER = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MIXER = np.uint64(0x94D049BB133111EB)


def threshold(key: int, count: int) -> float:
    """The unit exponential number that a stream holds for its event number `count`."""
    bits = np.uint64(key) + np.uint64(count + 1) * _GOLDEN_GAMMA
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_MIXER
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MIXER
    bits = bits ^ (bits >> np.uint64(31))
    return -math.log((float(bits >> np.uint64(12)) + 0.5) * 2.0**-52)


@attrs.define
class EventClock:
    """How much integrated rate is `left` until a stream's next event."""

    key: int
    count: int
    left: float

    @classmethod
    def start(cls, key: int) -> Self:
        clock = cls(key, count=0, left=math.nan)
        clock._wind()
        return clock

    def fires(self, rate: float, duration: float) -> bool:
        """Let time pass at this rate, and say whether the event happened."""
        self.left -= rate * duration
        if self.left > 0:
            return False
        self.count += 1
        self._wind()
        return True

    def _wind(self) -> None:
        with np.errstate(over="ignore"):  # The mixing is meant to wrap around.
            self.left = threshold(self.key, self.count)
