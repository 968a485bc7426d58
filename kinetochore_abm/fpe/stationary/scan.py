"""Sampling the force-velocity relation finely enough to see every stretch where it falls.

The grid is refined wherever the slope dips, or the share of growing tips changes fast.
"""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from kinetochore_abm.fpe.laws import Array, AssumptionError
from kinetochore_abm.fpe.stationary.law_values import CATASTROPHE, GROWTH, SHRINKAGE, TENSION
from kinetochore_abm.fpe.stationary.master_curve import MasterCurve

_STEP = 0.5
_FINEST_STEP = 2e-3
_FARTHEST = 16.0
_SHARE_STEP = 0.25
# Beyond a velocity at which this share of tips is in one state, the force only rises.
_UNANIMOUS = 0.98
_NOISE = 1e-8


class Axis:
    """A coordinate for velocities, logarithmic to either side of where shrinking tips stall."""

    def __init__(self, curve: MasterCurve) -> None:
        table = curve.table
        self.shrink, self.growth = float(table.origin[SHRINKAGE]), float(table.origin[GROWTH])
        stalled = float(table(np.array([table.low]))[0, SHRINKAGE])
        self.centre = min(max(stalled, self.shrink), self.growth)
        self.span = self.growth - self.shrink or abs(self.growth) or 1.0
        nearer = min(self.growth - self.centre, self.centre - self.shrink)
        self.unit = 0.2 * max(nearer, 1e-3 * self.span)

    def coordinate(self, velocity: ArrayLike) -> Array:
        return np.asarray(np.arcsinh((np.asarray(velocity) - self.centre) / self.unit))

    def velocity(self, coordinate: ArrayLike) -> Array:
        return np.asarray(self.centre + self.unit * np.sinh(coordinate))


class Scan:
    """The load, which is the force for each microtubule, at well-chosen velocities."""

    def __init__(self, curve: MasterCurve, drag: float) -> None:
        self._curve, self._drag = curve, drag
        self.axis = axis = Axis(curve)
        self._confined = curve.laws.contact_rate is not None
        self._tension_unit = abs(curve.table(np.array([-curve.table.length]))[0, TENSION])
        self.velocities = self.loads = self._shares = np.empty(0)
        if fault := self._add(self._first_velocities()):
            raise AssumptionError(fault)
        while len(coordinates := np.append(self._further_out(), self._refinements())):
            self._add(axis.velocity(coordinates))
        solved = np.isfinite(self.loads)
        if solved.sum() < 2:
            raise AssumptionError("No kinetochore velocity has a stationary state.")
        self.velocities, self.loads = self.velocities[solved], self.loads[solved]
        if any(top == 0 or bottom == len(self.loads) - 1 for top, bottom in self.falls()):
            raise AssumptionError(
                "The force still falls at the last velocity that has a stationary state, "
                "so one of the stable branches is missing."
            )

    def falls(self) -> list[tuple[int, int]]:
        """The indices of the top and the bottom of each stretch where the load falls."""
        falling = np.diff(self.loads) < 0
        bounds = np.flatnonzero(np.diff(falling, prepend=False, append=False)).tolist()
        return [
            (top, bottom)
            for top, bottom in zip(bounds[::2], bounds[1::2], strict=True)
            if self.loads[top] - self.loads[bottom]
            > _NOISE * (self._tension_unit + abs(self.loads[top]))
        ]

    def _first_velocities(self) -> Array:
        axis, table = self.axis, self._curve.table
        first = axis.coordinate(axis.shrink) - (_STEP if self._confined else 1.0)
        last = axis.coordinate(axis.growth) + 1.5
        regular = np.arange(np.floor(float(first) / _STEP), float(last) / _STEP + 1) * _STEP
        # The regime turns on the slope at zero velocity.
        special = [-0.01 * axis.unit, 0.01 * axis.unit]
        if self._confined:
            special = [v for v in special if abs(v - axis.growth) > 1e-5 * axis.unit]
            special += [axis.shrink, axis.growth]
            # With α + 1 < 1 at the boundary, the kink at the free growth velocity is a cusp.
            step = 1e-3 * table.length
            speeding = table(np.array([-step]))[0, GROWTH] - axis.growth
            if table.origin[CATASTROPHE] * step < speeding:
                special += list(axis.growth - axis.unit * np.logspace(0, -3, 4))
        clear = np.abs(regular[:, None] - axis.coordinate(special)).min(axis=1) > _STEP / 5
        return np.append(axis.velocity(regular[clear]), special)

    def _add(self, velocities: Array) -> str | None:
        found = self._curve.averages(velocities)
        self.velocities, order = np.unique(np.append(self.velocities, velocities), True)
        self.loads = np.append(self.loads, found.tension + self._drag * velocities)[order]
        self._shares = np.append(self._shares, found.growing_share)[order]
        return found.fault

    def _further_out(self) -> Array:
        """New coordinates beyond each end where tips are still divided or the load still falls."""
        first, last = self.axis.coordinate(self.velocities[[0, -1]])
        steps, rises = _STEP * np.arange(1, 5), np.diff(self.loads)
        lower = self._shares[0] > 1 - _UNANIMOUS or rises[0] < 0
        upper = self._shares[-1] < _UNANIMOUS or rises[-1] < 0
        lower = lower and first > -_FARTHEST and not self._confined
        upper = upper and last < _FARTHEST
        return np.append(first - steps if lower else [], last + steps if upper else [])

    def _refinements(self) -> Array:
        """New coordinates inside the intervals where a fall could hide."""
        coordinates = self.axis.coordinate(self.velocities)
        widths = np.diff(coordinates)
        slopes = np.diff(self.loads) / widths
        before, after = np.append(slopes[0], slopes[:-1]), np.append(slopes[1:], slopes[-1])
        if self._confined:  # across a kink a slope says nothing of its neighbour
            kinks = (self.velocities == self.axis.growth) | (self.velocities <= self.axis.shrink)
            before, after = np.where(kinks[:-1], slopes, before), np.where(kinks[1:], slopes, after)
        dips = (slopes > 0) & (slopes <= np.minimum(before, after))
        dips &= slopes < np.maximum(before, after) / 2
        chosen = np.convolve(dips, np.ones(3), "same") > 0
        # The force falls only by tips changing state, so follow that change where it is rising.
        chosen |= (np.abs(np.diff(self._shares)) > _SHARE_STEP) & (slopes > 0)
        chosen |= np.diff(np.isfinite(self.loads))  # the last velocity with a stationary state
        chosen &= widths > _FINEST_STEP
        inner = [
            np.linspace(start, end, 4)[1:-1]
            for wanted, (start, end) in zip(chosen, pairwise(coordinates), strict=True)
            if wanted
        ]
        return np.ravel(inner)
