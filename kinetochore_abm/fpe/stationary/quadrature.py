"""Adaptive integration of the stationary solution, for many kinetochore velocities at once.

With no net current, J = v₊p₊ = -v₋p₋ obeys (ln J)' = -ω_c/v₊ - ω_r/v₋. The support is cut into
panels, each with a Gauss-Lobatto rule. A panel is split while its error, weighed by the
probability that depends on it, is too large. All is kept in logarithms: J spans any range.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from kinetochore_abm.fpe.laws import Array, AssumptionError, Mask, Rows
from kinetochore_abm.fpe.stationary.support import Local, Support

_DEGREE = 14
NODES = np.concatenate([[-1.0], legendre.Legendre.basis(_DEGREE).deriv().roots().real, [1.0]])
TO_LEGENDRE = np.linalg.inv(legendre.legvander(NODES, _DEGREE)).T
_RUNNING_INTEGRAL = legendre.legval(NODES, legendre.legint(TO_LEGENDRE.T, lbnd=-1))
WEIGHTS = _RUNNING_INTEGRAL[:, -1].copy()
_LAST_TERMS = TO_LEGENDRE[:, -2:].copy()
# The polynomial through a steep integrand rings, which would fake peaks; this rule cannot.
_RUNNING_SUM = WEIGHTS[:, None] * (np.triu(np.ones((_DEGREE + 1,) * 2)) - np.eye(_DEGREE + 1) / 2)
_RUNNING_SUM[:, 0], _RUNNING_SUM[:, -1] = 0.0, WEIGHTS

_FIRST_MARKS = np.array([-16, -8, -4, -1.5, -0.2, 0.2, 1.5, 4, 8, 16])
_TAIL_MARKS = np.array([0.0, 12.0])
_MOST_ROUNDS = 60
_MOST_PANELS = 20_000
_STEEPEST = 1e6
_NEGLIGIBLE = np.log(1e-11)
_RISE, _LOG_MASS, _PEAK, _RISE_ERROR, _MASS_ERROR, _GROWING, _EXTENSION, _TENSION = range(8)


@dataclass(frozen=True)
class Panels:
    """Intervals of the coordinate t, in order, each with the row of the velocity that it is for."""

    rows: Rows
    starts: Array
    widths: Array

    def __getitem__(self, chosen: Mask) -> "Panels":
        return Panels(self.rows[chosen], self.starts[chosen], self.widths[chosen])

    def split(self, parts: Rows) -> "Panels":
        index = np.arange(parts.sum()) - np.repeat(np.cumsum(parts) - parts, parts)
        widths = np.repeat(self.widths / parts, parts)
        starts = np.repeat(self.starts, parts) + index * widths
        return Panels(np.repeat(self.rows, parts), starts, widths)


@dataclass(frozen=True)
class Solution:
    """The normalised solution on its panels, and its averages for each velocity."""

    panels: Panels
    log_current: Array  # ln J at the start of each panel
    end_weights: Array  # beyond the lower and the upper cut
    escapes: Mask  # whether probability reaches an open end, the lower and the upper
    growing_share: Array
    mean_extension: Array
    mean_tension: Array


def evaluate(support: Support, panels: Panels) -> tuple[Local, Array, Array]:
    """The laws at the panels' nodes, ln J there less its value at the start, and its error."""
    half = panels.widths[:, None] / 2
    local = support.at(panels.rows, panels.starts[:, None] + half * (NODES + 1))
    slope = local.rescue / local.shrink_speed - local.catastrophe / local.growth_speed
    slope = (slope * local.jacobian * half).clip(-_STEEPEST, _STEEPEST)
    error = np.abs(slope @ _LAST_TERMS).sum(axis=1)
    rough = (error > 0.1) | (np.abs(slope[:, 0]) == _STEEPEST)
    rise = np.where(rough[:, None], slope @ _RUNNING_SUM, slope @ _RUNNING_INTEGRAL)
    return local, rise, np.where(rough, np.maximum(error, 1e3), error)


def _summarise(support: Support, panels: Panels) -> Array:
    local, rise, rise_error = evaluate(support, panels)
    peak = rise.max(axis=1)
    current = np.exp(np.maximum(rise - peak[:, None], -600.0)) * local.jacobian
    growing = current / local.growth_speed
    density = growing + current / local.shrink_speed
    mass = density @ WEIGHTS
    return np.column_stack(
        [
            rise[:, -1],
            peak + np.log(mass * panels.widths / 2),
            peak,
            rise_error,
            np.abs(density @ _LAST_TERMS).sum(axis=1) / mass,
            growing @ WEIGHTS / mass,
            (density * local.extension) @ WEIGHTS / mass,
            (density * local.tension) @ WEIGHTS / mass,
        ]
    )


def _first_panels(support: Support) -> Panels:
    """Narrow where tips usually are, within a few natural lengths of the end nearest to zero."""
    length = support.table.length
    anchor = np.clip(0.0, *support.ends)
    marks = anchor[:, None] + length * _FIRST_MARKS
    lower, upper = support.poles[..., None]
    with np.errstate(divide="ignore"):
        t = np.log(np.maximum(marks - lower, 0.0)) - np.log(np.maximum(upper - marks, 0.0))
    first, last = support.limits[..., None]
    tails = np.where(support.is_edge[..., None], _TAIL_MARKS, 0.0)
    t = np.hstack([t, first + tails[0], last - tails[1]])
    t = np.sort(t.clip(first, last))
    widths = np.diff(t)
    return Panels(np.nonzero(widths)[0], t[:, :-1][widths > 0], widths[widths > 0])


def solve(support: Support, tolerance: float) -> Solution:
    """Integrate at every velocity. The averages are far more accurate than `tolerance`."""
    count = len(support.velocities)
    panels = _first_panels(support)
    summary = _summarise(support, panels)
    for _ in range(_MOST_ROUNDS):
        weights = _Weights(support, panels, summary)
        excess = weights.errors() / tolerance
        if excess.max() <= 1:
            return weights.solution()
        parts = 1 + (excess > 1) + (excess > 1e3) + (excess > 1e6)
        if parts.sum() > _MOST_PANELS * count:
            break
        panels, fresh = panels.split(parts), np.repeat(parts > 1, parts)
        summary = np.repeat(summary, parts, axis=0)
        summary[fresh] = _summarise(support, panels[fresh])
    raise AssumptionError("The laws are too rough for the stationary density to be integrated.")


class _Weights:
    """The panels of each velocity joined up, in arrays with one row for each velocity."""

    def __init__(self, support: Support, panels: Panels, summary: Array) -> None:
        self.support, self.panels, self.summary = support, panels, summary
        counts = np.bincount(panels.rows)
        self.filled = np.arange(counts.max()) < counts[:, None]
        rises = self._table(summary[:, _RISE], 0.0)
        after = rises.cumsum(axis=1)
        self.log_current = after - rises
        log_mass = self.log_current + self._table(summary[:, _LOG_MASS], -np.inf)
        self.end_currents = np.array([self.log_current[:, 0], after[:, -1]])
        with np.errstate(divide="ignore"):
            log_ends = self.end_currents - np.log(support.end_rates)
        self.log_ends = np.where(support.is_open, -np.inf, log_ends)
        # Errors are weighed against the panels alone: beside a heavy end they still carry all
        # of the variance.
        self.log_unit = log_mass.max(axis=1)
        self.mass = np.exp(log_mass - self.log_unit[:, None])

    def _table(self, values: Array, padding: float) -> Array:
        table = np.full(self.filled.shape, padding)
        table[self.filled] = values
        return table

    def errors(self) -> Array:
        """Each panel's error. One in ln J shifts weight between all before it and all after."""
        ends = np.exp(np.minimum(self.log_ends - self.log_unit, 0.0))[..., None]
        before = ends[0] + self.mass.cumsum(axis=1)
        after = ends[1] + self.mass[:, ::-1].cumsum(axis=1)[:, ::-1]
        shifted = np.minimum(before, after)[self.filled]
        own = self.mass[self.filled] * self.summary[:, _MASS_ERROR]
        return np.asarray(own + shifted * self.summary[:, _RISE_ERROR])

    def solution(self) -> Solution:
        support = self.support
        log_panels = self.log_unit + np.log(self.mass.sum(axis=1))
        log_total = np.logaddexp(log_panels, np.logaddexp(*self.log_ends))
        mass = self.mass * np.exp(self.log_unit - log_total)[:, None]
        ends = np.exp(self.log_ends - log_total)
        highest = (self.log_current + self._table(self.summary[:, _PEAK], -np.inf)).max(axis=1)

        def average(column: int, at_ends: Array) -> Array:
            inside = (mass * self._table(self.summary[:, column], 0.0)).sum(axis=1)
            total: Array = inside + (ends * at_ends).sum(axis=0)
            return total

        return Solution(
            self.panels,
            (self.log_current - log_total[:, None])[self.filled],
            ends,
            support.is_open & (self.end_currents - highest > _NEGLIGIBLE),
            average(_GROWING, np.array([[0.0], [1.0]])),
            average(_EXTENSION, support.ends),
            average(_TENSION, support.end_tensions),
        )
