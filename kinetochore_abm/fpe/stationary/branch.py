"""A stable branch of the force-velocity relation, turned round to give velocity from load."""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial.chebyshev import chebpts2
from scipy.interpolate import PchipInterpolator

from kinetochore_abm.fpe.laws import Array
from kinetochore_abm.fpe.stationary.scan import Scan

# Points gather at the ends, where the velocity goes as the square root of the load.
_SOLVED = (1 + chebpts2(257)) / 2
_INTERPOLATED = (1 + chebpts2(8193)) / 2
# In the scan's coordinate: how far an open end grows at a time, and at most.
_OUTWARD_STEP = 3.0
_FARTHEST = 40.0


class Branch:
    """Velocities from `start` to `end`, over which the load rises. An open end is infinite."""

    def __init__(
        self,
        scan: Scan,
        load: Callable[[Array], Array],
        start: tuple[float, float],
        end: tuple[float, float],
    ) -> None:
        (self.start, self.least_load), (self.end, self.most_load) = start, end
        self._scan, self._load = scan, load
        self._velocities = self._loads = np.empty(0)
        self._can_extend = [math.isinf(self.start), math.isinf(self.end)]

    def reaches(self, load: float) -> bool:
        """Whether a force for each microtubule lies between the branch's turning points."""
        return self.least_load <= load <= self.most_load

    def velocity(self, load: float) -> float:
        """The velocity at a force for each microtubule. At a turning point it goes no further.

        NaN if the load is too large, or too small, for any stationary state.
        """
        if not len(self._loads):
            scanned = self._scan.velocities[[0, -1]]
            self._cover(*np.where(self._can_extend, scanned, [self.start, self.end]))
        while load < self._loads[0] and math.isinf(self.start):
            if not self._extend(0):
                return math.nan
        while load > self._loads[-1] and math.isinf(self.end):
            if not self._extend(-1):
                return math.nan
        return float(np.interp(load, self._loads, self._velocities))

    def _extend(self, end: int) -> bool:
        axis, outward = self._scan.axis, 1 if end else -1
        last = self._velocities[end]
        coordinate = axis.coordinate(last) + outward * _OUTWARD_STEP
        if not self._can_extend[end] or abs(coordinate) > _FARTHEST:
            return False
        self._can_extend[end] = self._cover(*sorted([last, float(axis.velocity(coordinate))]))
        return True

    def _cover(self, start: float, end: float) -> bool:
        """Add the velocities between two. False if some have no stationary state."""
        axis, scanned = self._scan.axis, self._scan.velocities
        first, last = axis.coordinate([start, end])
        regular = axis.velocity(first + (last - first) * _SOLVED[1:-1])
        known = scanned[(scanned > start) & (scanned < end)]  # these include the kinks
        velocities = np.concatenate([[start, end], known, regular])
        coordinates, order = np.unique(axis.coordinate(velocities), return_index=True)
        loads = self._load(velocities[order])
        solved = np.isfinite(loads)
        if solved.sum() > 1:
            coordinates, loads = coordinates[solved], loads[solved]
            dense = np.union1d(coordinates[0] + np.ptp(coordinates) * _INTERPOLATED, coordinates)
            loads = np.append(self._loads, PchipInterpolator(coordinates, loads)(dense))
            velocities = np.append(self._velocities, axis.velocity(dense))
            self._velocities, order = np.unique(velocities, return_index=True)
            self._loads = np.maximum.accumulate(loads[order])
        return bool(solved.all())
