"""What is recorded at each sample, and the arrays that an engine records it into."""

import math
import operator
from collections.abc import Mapping
from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.core.attachment_kinds import ATTACHMENTS
from kinetochore_abm.model.laws.variables import SCOPES

# Two times closer than this share of the sample interval are the same time.
_SAME_TIME = 1e-7
_KINDS = ", ".join(f"{number} {kind}" for number, kind in enumerate(ATTACHMENTS))


class Recorded(NamedTuple):
    """One recorded array. `per` says for what it has a value at each time."""

    dtype: str
    units: str
    long_name: str
    per: str = "kinetochore"

    @property
    def per_tip(self) -> bool:
        return self.per == "microtubule"

    @property
    def per_cell(self) -> bool:
        """Whether it has no axis of chromosomes."""
        return self.per in ("pole", "cell")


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
    "pole_position": Recorded("f8", "um", "pole position in the lab frame", "pole"),
    "wrong_count": Recorded("i4", "1", "number of attached microtubules from the far pole"),
    "wrong_extension": Recorded("f8", "um", "mean extension of their linkers"),
    "tip_wrong": Recorded("i1", "1", "1 if the tip comes from the far pole, else 0", "microtubule"),
    "attachment": Recorded("i1", "1", f"kind of attachment: {_KINDS}", "pair"),
    "since_biorientation": Recorded(
        "f8", "s", "time since every kinetochore first held its own pole", "cell"
    ),
}
WRONG_ARRAYS = ("wrong_count", "wrong_extension", "tip_wrong", "attachment")
"""Recorded wherever there are wrong microtubules."""


@attrs.frozen
class Sampling:
    """When samples are taken and what each holds. Sample n is taken at n × `interval`."""

    interval: float
    duration: float
    fibres: tuple[int, ...]
    """The number of microtubules of each kinetochore, from its own pole."""
    record_tips: bool
    variables: Mapping[str, Recorded] = attrs.field(factory=dict, hash=False)
    """The plugins' variables, each scope's in the order of their values."""
    chromosomes: int | None = None
    """The length of that axis, if there is one."""
    poles_move: bool = False
    wrong_fibres: tuple[int, ...] = attrs.Factory(lambda self: (0,) * self.sides, takes_self=True)
    awaits_biorientation: bool = False

    @property
    def sides(self) -> int:
        return len(self.fibres)

    @property
    def microtubules(self) -> int:
        """The length of that axis: a side's own, then its wrong ones, then NaN for the rest."""
        return max(1, *map(operator.add, self.fibres, self.wrong_fibres))

    @property
    def count(self) -> int:
        return math.floor(self.duration / self.interval + _SAME_TIME) + 1

    @property
    def arrays(self) -> dict[str, Recorded]:
        """What is recorded, by name."""
        is_wanted = dict.fromkeys(WRONG_ARRAYS, any(self.wrong_fibres))
        is_wanted["pole_position"] = self.poles_move
        is_wanted["since_biorientation"] = self.awaits_biorientation
        every = {name: x for name, x in VARIABLES.items() if is_wanted.get(name, True)}
        every |= self.variables
        return {name: x for name, x in every.items() if self.record_tips or not x.per_tip}

    @property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        """The shape of one sample of each array."""
        return {
            name: (*self.chromosome_axis(array), *self.shape_per(array.per))
            for name, array in self.arrays.items()
        }

    def chromosome_axis(self, array: Recorded) -> tuple[int, ...]:
        """Its length, or nothing for an array that lacks it."""
        return () if self.chromosomes is None or array.per_cell else (self.chromosomes,)

    def shape_per(self, scope: str) -> tuple[int, ...]:
        axes = {"cell": 0, "pair": 0, "kinetochore": 1, "pole": 1, "microtubule": 2}[scope]
        return (self.sides, self.microtubules)[:axes]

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
    """A `SampleBuffer` as compiled code takes it. An array that is not recorded is empty.

    All but the cell's have an axis of chromosomes after that of time. The variables of each scope
    share one array, whose last axis tells them apart.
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
    pole_position: NDArray[Any]
    wrong_count: NDArray[Any]
    wrong_extension: NDArray[Any]
    tip_wrong: NDArray[Any]
    attachment: NDArray[Any]
    since_biorientation: NDArray[Any]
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
        own: dict[str, NDArray[Any]] = {}
        recorded, chromosomes = sampling.arrays, sampling.chromosomes or 1
        for name, array in VARIABLES.items():
            rows = self.capacity if name in recorded else 0
            leading = (rows,) if array.per_cell else (rows, chromosomes)
            own[name] = _blank((*leading, *sampling.shape_per(array.per)), array.dtype)
        views = dict(own)
        for scope in SCOPES:
            names = [x for x in sampling.variables if x in recorded and recorded[x].per == scope]
            shape = (self.capacity, chromosomes, *sampling.shape_per(scope), len(names))
            block = own[f"{scope}_variables"] = _blank(shape, "f8")
            views |= {name: block[..., index] for index, name in enumerate(names)}
        # The caller sees no axis of chromosomes in the arrays of a lone pair.
        self.arrays = {
            name: views[name] if views[name].ndim == 1 + len(shape) else views[name][:, 0]
            for name, shape in sampling.shapes.items()
        }
        self.recording = Recording(sampling.interval, first, *own.values())

    @property
    def next_time(self) -> float:
        """When the next sample is due, whether or not there is room for it."""
        return (self.first + self.filled) * self.sampling.interval

    @property
    def full(self) -> bool:
        return self.filled == self.capacity


def _blank(shape: tuple[int, ...], dtype: str) -> NDArray[Any]:
    return np.full(shape, math.nan if dtype == "f8" else 0, dtype)


NO_RECORDING = SampleBuffer(Sampling(1.0, 1.0, (1,), False), 0, 0).recording
"""It has the types of any other."""
