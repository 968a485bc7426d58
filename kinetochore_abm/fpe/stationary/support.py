"""The interval that linker extensions fill, and a coordinate in which the density is smooth.

At an edge, where tips keep pace with the kinetochore, the density goes as distance**α with α + 1
as small as one likes. In t = ln((x - lower pole) / (upper pole - x)), with the poles at the edges,
that is a plain exponential tail. It is cut very near the edge, and the rest has a closed form:
every tip that passes the cut stays until it switches, so the weight beyond is current / rate.
A tip that waits at the kinetochore is the same case, with the cut at zero extension.
"""

from dataclasses import dataclass

import numpy as np

from kinetochore_abm.fpe.laws import Array, Rows
from kinetochore_abm.fpe.stationary.law_values import (
    CATASTROPHE,
    GROWTH,
    RESCUE,
    SHRINKAGE,
    TENSION,
)
from kinetochore_abm.fpe.stationary.polynomials import LawTable

# Nearer to an edge than this many natural lengths, a relative velocity would be lost in rounding,
# and is taken to be linear in the distance.
_LINEAR = 1e-6
_CUT = 1e-8
_SLOWEST = 1e-150


@dataclass(frozen=True)
class Local:
    """The laws at some points. Speeds are relative to the kinetochore, and positive."""

    extension: Array
    jacobian: Array  # dx/dt, for the coordinate t
    tension: Array
    growth_speed: Array
    shrink_speed: Array
    catastrophe: Array
    rescue: Array


class Support:
    """The supports at many velocities. Arrays with two rows hold the lower end, then the upper."""

    def __init__(self, table: LawTable, velocities: Array, edges: Array) -> None:
        self.table, self.velocities = table, velocities
        self.ends = edges.clip(table.low, table.high)
        self.is_edge = np.isfinite(edges)
        self._linear = _LINEAR * table.length
        inward = np.array([[1.0], [-1.0]])
        at_end, near_end = table(np.array([self.ends, self.ends + inward * self._linear]))
        speeds = np.abs(at_end[..., [SHRINKAGE, GROWTH]] - velocities[:, None])
        change = np.abs(near_end - at_end)
        self.slopes = np.maximum([change[0, :, SHRINKAGE], change[1, :, GROWTH]], _SLOWEST)
        self.slopes /= self._linear
        self.end_tensions = at_end[..., TENSION]
        self.end_rates = np.array([at_end[0, :, RESCUE], at_end[1, :, CATASTROPHE]])
        # Without an edge, the pole goes where the edge would be if the law went on straight.
        width = self.ends[1] - self.ends[0]
        own_speeds = np.array([speeds[0, :, 0], speeds[1, :, 1]])
        beyond = np.minimum(own_speeds / self.slopes, width)
        # How far a tip gets from an edge in the other state, before it switches back.
        runs = np.array(
            [speeds[0, :, 1] / at_end[0, :, CATASTROPHE], speeds[1, :, 0] / at_end[1, :, RESCUE]]
        )
        cuts = _CUT * np.minimum(runs, np.minimum(width, table.length))
        self.gaps = np.maximum(np.where(self.is_edge, cuts, beyond), 1e-120)
        outside = np.where(self.is_edge, 0.0, self.gaps)
        self.poles = self.ends - inward * outside
        self.span = width + outside.sum(axis=0)
        self.limits = inward * np.log(self.gaps / (self.span - self.gaps))
        self._straight = np.where(self.is_edge | (beyond < width), self._linear, 0.0)
        self.is_open = ~self.is_edge
        if table.contact_rate is not None:
            self.is_open[1] = False
            self.end_rates[1, ~self.is_edge[1]] = max(table.contact_rate, _SLOWEST)

    def at(self, rows: Rows, t: Array) -> Local:
        """The laws at coordinates `t`, which has one row for each of `rows`."""
        span = self.span[rows, None]
        odds = np.exp(t)
        below_upper = span / (1 + odds)
        above_lower = below_upper * odds
        lower, upper = self.poles[:, rows, None]
        extension = np.where(t < 0, lower + above_lower, upper - below_upper)
        laws = self.table(extension)
        velocity = self.velocities[rows, None]
        straight, slopes = self._straight[:, rows, None], self.slopes[:, rows, None]
        shrink = np.where(
            above_lower < straight[0], slopes[0] * above_lower, velocity - laws[..., SHRINKAGE]
        )
        growth = np.where(
            below_upper < straight[1], slopes[1] * below_upper, laws[..., GROWTH] - velocity
        )
        return Local(
            extension,
            above_lower * below_upper / span,
            laws[..., TENSION],
            np.maximum(growth, _SLOWEST),
            np.maximum(shrink, _SLOWEST),
            laws[..., CATASTROPHE],
            laws[..., RESCUE],
        )
