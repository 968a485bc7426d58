"""The points of a sweep: every combination of its axes' values, with the last axis fastest."""

import math
import shlex
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from kinetochore_abm.sweeps.axes import Axis


@attrs.frozen
class Grid:
    axes: tuple[Axis, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis.values) for axis in self.axes)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def keys(self) -> tuple[Axis, ...]:
        """Each axis, and after it those that vary together with it."""
        return tuple(key for axis in self.axes for key in (axis, *axis.followers))

    def index(self, point: int) -> tuple[int, ...]:
        return tuple(map(int, np.unravel_index(point, self.shape)))

    def values(self, point: int) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for axis, place in zip(self.axes, self.index(point), strict=True):
            values |= {each.key: each.values[place] for each in (axis, *axis.followers)}
        return values

    def name(self, point: int) -> str:
        """A point's name in file names, padded so that they sort."""
        return f"point-{point:0{len(str(self.size - 1))}}"

    def describe(self, point: int) -> str:
        values = self.values(point)
        return f"point {point} ({', '.join(a.describe(values[a.key]) for a in self.keys)})"

    def settings(self, point: int) -> list[str]:
        """The KEY=VALUE settings that turn the scenario into this point."""
        values = self.values(point)
        return [axis.setting(values[axis.key]) for axis in self.keys]

    def rerun_command(self, point: int) -> str:
        """The command that runs a point alone, from within the sweep's folder."""
        words = [word for setting in self.settings(point) for word in ("--set", setting)]
        output = f"{self.name(point)}.h5"
        return shlex.join(["kinetochore-abm", "run", "scenario.toml", *words, "-o", output])

    def edges(self) -> Iterator[tuple[int, int, Axis]]:
        """Each point with its neighbour at the next larger value, along each lone numeric axis."""
        points = np.arange(self.size).reshape(self.shape)
        for number, axis in enumerate(self.axes):
            if axis.is_numeric and not axis.followers:
                rows = np.moveaxis(points, number, 0)[np.argsort(axis.values)]
                for point, neighbour in zip(rows[:-1].flat, rows[1:].flat, strict=True):
                    yield int(point), int(neighbour), axis
