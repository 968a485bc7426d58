"""What is recorded at each sample, and the arrays that an engine records it into."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.model.laws.variables import SCOPES

# Two times closer than this share of the sample interval are the same time.
_SAME_TIME = 1e-7


class Recorded(NamedTuple):
    """One recorded array. `per` says for what it has a value at each time."""

    dtype: str
    units: str
    long_name: str
    per: str = "kinetochore"

    @property
    def per_tip(self) -> bool:
        return self.per == "microtubule"


VARIABLES = {
    "kinetochore_position": Recorded("f8", "um", "kinetochore position in the lab frame"),
    "kinetochore_force": Recorded("f8", "pN", "sum of the plugins' forces, anti-poleward positive"),
    "attached_count": Recorded("i4", "1", "number of attached microtubules"),
    "attached_growing_count": Recorded("i4", "1", "number of attached microtubules that grow"),
    "mean_extension": Recorded("f8", "um", "mean extension of attached linkers"),
    "tip_position": Recorded(
        "f8", "um", "microtubule tip position in the lab frame", "microtubule"
    ),
    "tip_growing": Recorded(
        "i1", "1", "1 if the tip grows or waits, 0 if it shrinks", "microtubule"
    ),
    "tip_attached": Recorded("i1", "1", "1 if the tip is attached, else 0", "microtubule"),
}


@attrs.frozen
class Sampling:
    """When samples are taken and what each holds. Sample n is taken at n × `interval`."""

    interval: float
    duration: float
    sides: int
    microtubules: int
    record_tips: bool
    variables: Mapping[str, Recorded] = attrs.field(factory=dict, hash=False)
    """The plugins' variables, each scope's in the order of their values."""

    @property
    def count(self) -> int:
        return math.floor(self.duration / self.interval + _SAME_TIME) + 1

    @property
    def arrays(self) -> dict[str, Recorded]:
        """What is recorded, by name."""
        every = {**VARIABLES, **self.variables}
        return {
            name: array for name, array in every.items() if self.record_tips or not array.per_tip
        }

    @property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        """The shape of one sample of each array."""
        return {name: self.shape_per(array.per) for name, array in self.arrays.items()}

    def shape_per(self, scope: str) -> tuple[int, ...]:
        return (self.sides, self.microtubules)[
            : {"pair": 0, "kinetochore": 1, "microtubule": 2}[scope]
        ]

    @property
    def bytes_per_sample(self) -> int:
        return sum(
            math.prod(shape) * np.dtype(self.arrays[name].dtype).itemsize
            for name, shape in self.shapes.items()
        )

    def snapped(self, time: float) -> float:
        """The sample time that `time` differs from only by rounding, or else `time`."""
        nearest = round(time / self.interval) * self.interval
        return nearest if abs(time - nearest) <= _SAME_TIME * self.interval else time


class Recording(NamedTuple):
    """A `SampleBuffer` as compiled code takes it. The tips' arrays are empty unless recorded.

    The variables of each scope share one array, whose last axis tells them apart.
    """

    interval: float
    first: int
    kinetochore_position: NDArray[Any]
    plugin_force: NDArray[Any]  # `kinetochore_force`, a name that compiled code keeps for the hook
    attached_count: NDArray[Any]
    attached_growing_count: NDArray[Any]
    mean_extension: NDArray[Any]
    tip_position: NDArray[Any]
    tip_growing: NDArray[Any]
    tip_attached: NDArray[Any]
    microtubule_variables: NDArray[Any]
    kinetochore_variables: NDArray[Any]
    pair_variables: NDArray[Any]


class SampleBuffer:
    """Room for `capacity` samples from number `first` on, of which `filled` are taken."""

    def __init__(self, sampling: Sampling, first: int, capacity: int) -> None:
        self.sampling = sampling
        self.first = first
        self.capacity = min(capacity, sampling.count - first)
        self.filled = 0
        self.arrays: dict[str, NDArray[Any]] = {}
        own: dict[str, NDArray[Any]] = {}
        recorded = sampling.arrays
        for name, array in VARIABLES.items():
            rows = self.capacity if name in recorded else 0
            own[name] = np.empty((rows, *sampling.shape_per(array.per)), array.dtype)
        for scope in SCOPES:
            names = [
                name
                for name in sampling.variables
                if name in recorded and recorded[name].per == scope
            ]
            block = np.empty((self.capacity, *sampling.shape_per(scope), len(names)))
            own[f"{scope}_variables"] = block
            self.arrays |= {name: block[..., index] for index, name in enumerate(names)}
        self.arrays = {name: own[name] for name in VARIABLES if name in recorded} | self.arrays
        self.recording = Recording(sampling.interval, first, *own.values())

    @property
    def next_time(self) -> float:
        """When the next sample is due, whether or not there is room for it."""
        return (self.first + self.filled) * self.sampling.interval

    @property
    def full(self) -> bool:
        return self.filled == self.capacity


NO_RECORDING = SampleBuffer(Sampling(1.0, 1.0, 1, 1, False), 0, 0).recording
"""It has the types of any other."""
