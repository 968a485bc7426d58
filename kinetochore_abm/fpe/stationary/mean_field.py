"""Many microtubules on one kinetochore: the force-velocity relation, and what follows from it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq, minimize_scalar

from kinetochore_abm.fpe.laws import Array
from kinetochore_abm.fpe.stationary.branch import Branch
from kinetochore_abm.fpe.stationary.master_curve import MasterCurve
from kinetochore_abm.fpe.stationary.scan import Scan

Regime = Literal["monostable", "bistable", "oscillatory"]
BranchName = Literal["lower", "upper"]


@dataclass(frozen=True)
class Point:
    """A point of the force-velocity relation.

    Attributes
    ----------
    velocity : float
        In µm/s, anti-poleward positive.
    force : float
        The external force in pN.
    load : float
        That force for each microtubule, in pN.
    """

    velocity: float
    force: float
    load: float


@dataclass(frozen=True)
class Drift:
    """A fixed point of the separation, at which one sister leads poleward and the other trails.

    Attributes
    ----------
    speed : float
        The pair's speed in µm/s.
    force : float
        The external force in pN.
    load : float
        That force for each microtubule, in pN.
    """

    speed: float
    force: float
    load: float


class MeanField:
    """The force-velocity relation F = friction × v + attached × ⟨tension⟩(v), and its regime.

    Parameters
    ----------
    curve : MasterCurve
        The stationary state of one microtubule.
    attached : float
        The number of attached microtubules. It may be fractional. If it is infinite, friction
        drops out and forces are infinite: use the loads.
    friction : float
        The kinetochore's friction in pN s/µm.

    Examples
    --------
    >>> kabm.mean_field("minimal").regime
    'oscillatory'
    """

    def __init__(self, curve: MasterCurve, attached: float, friction: float) -> None:
        if not attached > 0 or not 0 <= friction < math.inf:
            raise ValueError("attached must be above zero, and friction finite and not negative.")
        self.curve, self.attached, self.friction = curve, attached, friction

    def master_curve(self, velocity: ArrayLike) -> Array:
        """The mean extension at each velocity.

        Parameters
        ----------
        velocity : array_like
            The kinetochore's velocities in µm/s, anti-poleward positive.

        Returns
        -------
        ndarray
            In µm, and NaN where there is no stationary state.
        """
        return self.curve.mean_extension(velocity)

    def load(self, velocity: ArrayLike) -> Array:
        """The external force, for each microtubule, that sustains each velocity.

        Parameters
        ----------
        velocity : array_like
            The kinetochore's velocities in µm/s, anti-poleward positive.

        Returns
        -------
        ndarray
            In pN.
        """
        drag = self.friction / self.attached * np.asarray(velocity, dtype=float)
        return np.asarray(drag + self.curve.averages(velocity).tension)

    def force(self, velocity: ArrayLike) -> Array:
        """The external force that sustains each velocity, on stable and unstable parts alike.

        Parameters
        ----------
        velocity : array_like
            The kinetochore's velocities in µm/s, anti-poleward positive.

        Returns
        -------
        ndarray
            In pN.
        """
        return np.asarray(self.attached * self.load(velocity))

    def velocity(self, force: ArrayLike, branch: BranchName) -> Array:
        """The velocity at each force on a stable branch.

        Parameters
        ----------
        force : array_like
            External forces in pN.
        branch : {"lower", "upper"}
            Without bistability the two names mean the same branch.

        Returns
        -------
        ndarray
            In µm/s, and NaN where the branch does not reach.
        """
        if branch not in get_args(BranchName):
            raise ValueError(f'The branch is "lower" or "upper", not {branch!r}.')
        if math.isinf(self.attached):
            raise ValueError("With infinitely many microtubules use branches[i].velocity(load).")
        loads = np.asarray(force, dtype=float) / self.attached
        options = self.branches
        if self.loop:
            split = self._main_fall + 1
            options = options[:split][::-1] if branch == "lower" else options[split:]
        velocities = [
            next((each.velocity(load) for each in options if each.reaches(load)), math.nan)
            for load in loads.flat
        ]
        return np.reshape(velocities, loads.shape)

    @cached_property
    def regime(self) -> Regime:
        """Oscillatory if the lower branch ends moving poleward and the upper anti-poleward."""
        if not self._scan.falls():
            return "monostable"
        top, bottom = self._scan.velocities[list(self._scan.falls()[self._main_fall])]
        return "oscillatory" if top < 0 < bottom else "bistable"

    @property
    def loop(self) -> tuple[Point, Point] | None:
        """The paper's F_max and F_min: the ends of the lower and of the upper branch.

        Of several hysteresis loops it is the one about zero velocity, or else the widest.
        """
        if not self.turning_points:
            return None
        top = 2 * self._main_fall
        return self.turning_points[top], self.turning_points[top + 1]

    @cached_property
    def turning_points(self) -> tuple[Point, ...]:
        """The ends of all stable branches, by velocity: usually none, or those of `loop`."""
        return tuple(
            self._extreme(index, sign)
            for fall in self._scan.falls()
            for index, sign in zip(fall, (-1, 1), strict=True)
        )

    @cached_property
    def branches(self) -> tuple[Branch, ...]:
        """The stable branches, from the lower (poleward) to the upper."""
        ends = [(point.velocity, point.load) for point in self.turning_points]
        ends = [(-math.inf, -math.inf), *ends, (math.inf, math.inf)]
        return tuple(
            Branch(self._scan, self.load, start, end)
            for start, end in zip(ends[::2], ends[1::2], strict=True)
        )

    @cached_property
    def stall(self) -> Point:
        """The point of zero velocity. AssumptionError if tips then drift off without bound."""
        return self._point(0.0, self.curve.stationary(0.0).mean_tension)

    @property
    def fixed_point(self) -> Literal["only", "lower", "upper"] | None:
        """The stable branch that crosses zero velocity, where sisters rest at the stall force."""
        crossing = [i for i, branch in enumerate(self.branches) if branch.start <= 0 <= branch.end]
        if not crossing or math.isnan(self.load(0.0)):
            return None
        if len(self.branches) == 1:
            return "only"
        return "lower" if crossing[0] <= self._main_fall else "upper"

    def drifting_fixed_point(self, imbalance: float = 0.0) -> Drift | None:
        """Where sisters on opposite branches move as one (the paper's section 8), if anywhere.

        It needs forces that do not depend on where the pair is.

        Parameters
        ----------
        imbalance : float
            The force on the trailing sister less that on the leading one, in pN.

        Returns
        -------
        Drift or None
            The fixed point, with the force on the leading sister.
        """
        if not self.loop:
            return None
        lower, upper = self.branches[self._main_fall : self._main_fall + 2]
        extra = imbalance / self.attached
        least = max(upper.least_load - extra, lower.least_load)
        most = min(lower.most_load, upper.most_load - extra)

        def closing(load: float) -> float:
            return lower.velocity(load) + upper.velocity(load + extra)

        if math.isinf(self.attached) and self.curve.laws.contact_rate is not None:
            # Without friction, a kinetochore that carries its tips along has no least velocity.
            least = max(least, float(self.load(self._scan.axis.shrink)))
        if not (least < most and closing(least) < 0 < closing(most)):
            return None
        load = float(brentq(closing, least, most))
        return Drift(upper.velocity(load + extra), load * self.attached, load)

    @cached_property
    def _scan(self) -> Scan:
        return Scan(self.curve, self.friction / self.attached)

    @cached_property
    def _main_fall(self) -> int:
        """Which of the stretches where the force falls with velocity is that of `loop`."""
        velocities, loads, falls = self._scan.velocities, self._scan.loads, self._scan.falls()
        ranks = [
            (velocities[top] < 0 < velocities[bottom], loads[top] - loads[bottom])
            for top, bottom in falls
        ]
        return ranks.index(max(ranks))

    def _point(self, velocity: float, load: float) -> Point:
        return Point(float(velocity), float(load) * self.attached, float(load))

    def _extreme(self, index: int, sign: int) -> Point:
        """The minimum of sign × load near a scanned velocity, which is itself kept at a kink."""
        velocities = self._scan.velocities
        low, high = velocities[max(index - 1, 0)], velocities[min(index + 1, len(velocities) - 1)]
        found = minimize_scalar(
            lambda share: sign * float(self.load(low + share * (high - low))),
            bounds=(0.0, 1.0),
            method="bounded",
            options={"xatol": 1e-6},
        )
        if found.fun < sign * self._scan.loads[index]:
            return self._point(low + found.x * (high - low), sign * found.fun)
        return self._point(velocities[index], self._scan.loads[index])
