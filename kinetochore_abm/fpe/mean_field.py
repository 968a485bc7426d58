"""Many microtubules on one kinetochore: the force-velocity relation, and what follows from it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq, minimize_scalar

from .branch import Branch
from .laws import Array
from .master_curve import MasterCurve
from .scan import Scan

Regime = Literal["monostable", "bistable", "oscillatory"]
BranchName = Literal["lower", "upper"]


@dataclass(frozen=True)
class Point:
    """A point of the force-velocity relation. `load` is the force for each microtubule."""

    velocity: float
    force: float
    load: float


@dataclass(frozen=True)
class Drift:
    """A fixed point of the separation at which one sister leads poleward and the other trails."""

    speed: float
    force: float
    load: float


class MeanField:
    """F = friction × v + attached × ⟨tension⟩(v), in µm, s and pN.

    `attached` may be fractional, or infinite for the limit of many microtubules. In that limit
    friction drops out and forces are infinite: use the loads.
    """

    def __init__(self, curve: MasterCurve, attached: float, friction: float) -> None:
        if not attached > 0 or not 0 <= friction < math.inf:
            raise ValueError("attached must be above zero, and friction finite and not negative.")
        self.curve, self.attached, self.friction = curve, attached, friction

    def master_curve(self, velocity: ArrayLike) -> Array:
        """The mean extension at each velocity; NaN where there is no stationary state."""
        return self.curve.mean_extension(velocity)

    def load(self, velocity: ArrayLike) -> Array:
        """The external force, for each microtubule, that sustains each velocity."""
        drag = self.friction / self.attached * np.asarray(velocity, dtype=float)
        return np.asarray(drag + self.curve.averages(velocity).tension)

    def force(self, velocity: ArrayLike) -> Array:
        """The external force that sustains each velocity, on stable and unstable parts alike."""
        return np.asarray(self.attached * self.load(velocity))

    def velocity(self, force: ArrayLike, branch: BranchName) -> Array:
        """The velocity at each force on a stable branch; NaN where the branch does not reach.

        Without bistability the two names mean the same branch.
        """
        if math.isinf(self.attached):
            raise ValueError("With infinitely many microtubules use branches[i].velocity(load).")
        forces = np.asarray(force, dtype=float)
        chosen = self.branches[0 if branch == "lower" else -1]
        velocities = np.reshape(
            [chosen.velocity(f / self.attached) for f in forces.flat], forces.shape
        )
        if not self.turning_points:
            return velocities
        top, bottom = self.turning_points[0].force, self.turning_points[-1].force
        return np.where(forces > top if branch == "lower" else forces < bottom, np.nan, velocities)

    @cached_property
    def regime(self) -> Regime:
        """Oscillatory if the lower branch ends moving poleward and the upper anti-poleward."""
        falls = self._scan.falls()
        if not falls:
            return "monostable"
        velocities = self._scan.velocities
        oscillates = velocities[falls[0][0]] < 0 < velocities[falls[-1][1]]
        return "oscillatory" if oscillates else "bistable"

    @cached_property
    def turning_points(self) -> tuple[Point, ...]:
        """The ends of the stable branches, by velocity: none, or the paper's F_max then F_min.

        Laws with further loops give further pairs; the first and last then bound the hysteresis.
        """
        return tuple(
            self._extreme(index, sign)
            for fall in self._scan.falls()
            for index, sign in zip(fall, (-1, 1), strict=True)
        )

    @cached_property
    def branches(self) -> tuple[Branch, ...]:
        """The stable branches, from the lower (poleward) to the upper."""
        ends = [-math.inf, *(point.velocity for point in self.turning_points), math.inf]
        return tuple(
            Branch(self._scan, self.load, start, end)
            for start, end in zip(ends[::2], ends[1::2], strict=True)
        )

    @cached_property
    def stall(self) -> Point:
        """The point of zero velocity. AssumptionError if tips then drift off without bound."""
        return self._point(0.0, self.curve.stationary(0.0).mean_tension)

    @property
    def fixed_point(self) -> Literal["only", "lower", "middle", "upper"] | None:
        """The stable branch that crosses zero velocity, where sisters rest at the stall force."""
        crossing = [i for i, branch in enumerate(self.branches) if branch.start <= 0 <= branch.end]
        if not crossing or math.isnan(self.load(0.0)):
            return None
        if len(self.branches) == 1:
            return "only"
        if crossing[0] == 0:
            return "lower"
        return "upper" if crossing[0] == len(self.branches) - 1 else "middle"

    def drifting_fixed_point(self, imbalance: float = 0.0) -> Drift | None:
        """Where sisters on opposite branches move as one (section 8), if anywhere.

        It needs forces that do not depend on where the pair is. `imbalance` is the force on the
        trailing sister less that on the leading one, whose force is returned.
        """
        if not self.turning_points:
            return None
        lower, upper, extra = self.branches[0], self.branches[-1], imbalance / self.attached
        least, most = self.turning_points[-1].load - extra, self.turning_points[0].load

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
