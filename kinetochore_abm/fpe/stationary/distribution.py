"""The stationary distribution of one linker's extension, at one kinetochore velocity."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from kinetochore_abm.fpe.laws import Array, Rows
from kinetochore_abm.fpe.stationary.law_values import RESCUE, TENSION
from kinetochore_abm.fpe.stationary.polynomials import LawTable
from kinetochore_abm.fpe.stationary.quadrature import (
    NODES,
    TO_LEGENDRE,
    WEIGHTS,
    Solution,
    evaluate,
)
from kinetochore_abm.fpe.stationary.support import Support


class _Profile:
    """The continuous part of a solution, between its nodes as well as on them."""

    def __init__(self, support: Support, solution: Solution) -> None:
        self._support, self._panels = support, solution.panels
        local, rise, _ = evaluate(support, solution.panels)
        log_current = solution.log_current[:, None] + rise
        self._log_current = log_current @ TO_LEGENDRE
        self._live = log_current.max(axis=1) > log_current.max() - 30
        speeds = np.array([local.growth_speed, local.shrink_speed])
        density = np.exp(log_current) * local.jacobian * self._panels.widths[:, None] / 2 / speeds
        self.extensions, self.weights = local.extension, density.sum(axis=0) * WEIGHTS
        self.tensions = local.tension
        self._running = legendre.legint(density @ TO_LEGENDRE, lbnd=-1, axis=-1)
        masses = density @ WEIGHTS
        at_edge = solution.end_weights[0, 0] * support.end_rates[0, 0]
        self.rescues = float((density[1] * local.rescue).sum(axis=0) @ WEIGHTS + at_edge)
        self._before = masses.cumsum(axis=1) - masses
        self._tails = solution.end_weights[:, 0] * support.is_edge[:, 0]
        self.powers = (support.end_rates / support.slopes)[:, 0]  # α + 1

    def _locate(self, x: Array) -> tuple[Array, Rows, Array, Array]:
        """The coordinate t, its panel, its place in that, and the tails' share of J at the cut."""
        support = self._support
        distances = np.maximum([x - support.poles[0], support.poles[1] - x], 1e-300)
        t = np.log(distances[0]) - np.log(distances[1])
        inside = t.clip(*support.limits[:, 0])
        panel = np.searchsorted(self._panels.starts[1:], inside, "right")
        place = 2 * (inside - self._panels.starts[panel]) / self._panels.widths[panel] - 1
        nearness = np.minimum(distances / support.gaps, 1.0)
        tails = np.where(support.is_edge, nearness ** self.powers[:, None], 1.0)
        return t, panel, place.clip(NODES[0], NODES[-1]), tails

    def density(self, x: Array) -> Array:
        low, high = self._support.ends[:, 0]
        inside = (x > low) & ((x < high) | ((x == high) & ~self._support.is_edge[1, 0]))
        densities = np.zeros((2, len(x)))
        t, panel, place, tails = self._locate(x[inside])
        log_current = legendre.legval(place, self._log_current[panel].T, tensor=False)
        current = np.exp(np.where(self._live[panel], log_current, -np.inf)) * tails.prod(axis=0)
        local = self._support.at(np.zeros(1, dtype=np.intp), t[None])
        densities[:, inside] = current / [local.growth_speed[0], local.shrink_speed[0]]
        return densities

    def cumulative(self, x: Array) -> Array:
        _, panel, place, tails = self._locate(x)
        running = legendre.legval(place, np.moveaxis(self._running[:, panel], -1, 0), tensor=False)
        total: Array = self._before[:, panel] + running
        low, high = self._support.ends[:, 0]
        total[0] += self._tails[1] * np.where(x >= high, 1.0, 1 - tails[1])
        total[1] += self._tails[0] * np.where(x < low, 0.0, tails[0])
        return total


@dataclass(frozen=True)
class Stationary:
    """The stationary distribution of a linker's extension x at one velocity.

    It is p(x) = p₊(x) + p₋(x) + (waiting_weight + carried_weight) δ(x).

    Attributes
    ----------
    velocity : float
        The kinetochore's velocity in µm/s.
    support : tuple of float
        (x_min, x_max) in µm, infinite where there is no edge.
    edge_exponents : tuple of float or None
        (α₋, α₊) in p ~ distance**α, None where there is no edge.
    growing_share : float
        The share of tips that grow or wait.
    waiting_weight : float
        The share that wait at the kinetochore, the paper's Q.
    carried_weight : float
        The share of shrinking tips that a fast poleward kinetochore carries along.
    switch_frequency : float
        A tip's rescues, or catastrophes, in 1/s.
    mean_tension, tension_sd : float
        In pN.
    mean, sd : float
        Of the extension, in µm.
    skewness, kurtosis : float
        Of the extension. The kurtosis is 3 for a Gaussian, and both are NaN without spread.
    """

    velocity: float
    support: tuple[float, float]
    edge_exponents: tuple[float | None, float | None]
    growing_share: float
    waiting_weight: float
    carried_weight: float
    switch_frequency: float
    mean_tension: float
    tension_sd: float
    mean: float
    sd: float
    skewness: float
    kurtosis: float
    _profile: _Profile | None = field(repr=False, compare=False)

    def density(self, extension: ArrayLike) -> tuple[Array, Array]:
        """The densities p₊ and p₋. They can be singular: for the weight in a bin use `cumulative`.

        Parameters
        ----------
        extension : array_like
            Extensions in µm.

        Returns
        -------
        growing, shrinking : ndarray
            In 1/µm, of the same shape.
        """
        x = np.asarray(extension, dtype=float)
        both = self._profile.density(x.ravel()) if self._profile else np.zeros((2, x.size))
        return both[0].reshape(x.shape), both[1].reshape(x.shape)

    def cumulative(self, extension: ArrayLike) -> tuple[Array, Array]:
        """The probability that a tip is at or below each extension, and in each state.

        Parameters
        ----------
        extension : array_like
            Extensions in µm.

        Returns
        -------
        growing, shrinking : ndarray
            Probabilities, of the same shape.
        """
        x = np.asarray(extension, dtype=float)
        both = self._profile.cumulative(x.ravel()) if self._profile else np.zeros((2, x.size))
        both += np.outer([self.waiting_weight, self.carried_weight], x.ravel() >= 0)
        both = both.clip(0.0, 1.0)
        return both[0].reshape(x.shape), both[1].reshape(x.shape)


def from_solution(support: Support, solution: Solution) -> Stationary:
    """The distribution that a solution for a single velocity describes."""
    profile = _Profile(support, solution)
    mean = float(solution.mean_extension[0])
    deviations = np.append(profile.extensions, support.ends) - mean
    weights = np.append(profile.weights, solution.end_weights)
    tensions = np.append(profile.tensions, support.end_tensions)
    variance, third, fourth = (float(weights @ deviations**power) for power in (2, 3, 4))
    spread = math.sqrt(variance) > 1e-12 * support.table.length
    is_edge = support.is_edge[:, 0]
    low, high = np.where(support.is_open[:, 0], [-np.inf, np.inf], support.ends[:, 0]).tolist()
    lower, upper = (float(profile.powers[end] - 1) if is_edge[end] else None for end in (0, 1))
    return Stationary(
        velocity=float(support.velocities[0]),
        support=(low, high + 0.0),
        edge_exponents=(lower, upper),
        growing_share=float(solution.growing_share[0]),
        waiting_weight=0.0 if is_edge[1] else float(solution.end_weights[1, 0]),
        carried_weight=0.0,
        switch_frequency=profile.rescues,
        mean_tension=float(solution.mean_tension[0]),
        tension_sd=math.sqrt(weights @ (tensions - solution.mean_tension[0]) ** 2),
        mean=mean,
        sd=math.sqrt(variance) if spread else 0.0,
        skewness=third / variance**1.5 if spread else math.nan,
        kurtosis=fourth / variance**2 if spread else math.nan,
        _profile=profile,
    )


def carried(table: LawTable, contact_rate: float, velocity: float) -> Stationary:
    """All tips at the kinetochore, which moves poleward faster than they shrink."""
    rescue = float(table.origin[RESCUE])
    waiting = rescue / (rescue + contact_rate) if rescue + contact_rate else math.nan
    return Stationary(
        velocity=velocity,
        support=(0.0, 0.0),
        edge_exponents=(None, None),
        growing_share=waiting,
        waiting_weight=waiting,
        carried_weight=1 - waiting,
        switch_frequency=rescue * (1 - waiting),
        mean_tension=float(table.origin[TENSION]),
        tension_sd=0.0,
        mean=0.0,
        sd=0.0,
        skewness=math.nan,
        kurtosis=math.nan,
        _profile=None,
    )
