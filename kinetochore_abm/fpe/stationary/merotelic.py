"""A kinetochore that holds microtubules from both poles."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from kinetochore_abm.fpe.laws import Array, AssumptionError
from kinetochore_abm.fpe.stationary.master_curve import MasterCurve
from kinetochore_abm.fpe.stationary.scan import Axis

# As in `analyze`, a chromatid lags if it lacks this share of the others' way.
_LACKING = 0.4
# Velocities are tried between these multiples of the tips' range of free velocities.
_SLOWEST, _FASTEST, _POINTS = 1e-3, 10.0, 300


@dataclass(frozen=True)
class MerotelicField:
    """The force-velocity relation F = friction × v + attached × ⟨T⟩(v) − wrong × ⟨T⟩(−v).

    A wrong tip sees the kinetochore's velocity reversed, and pulls the other way. With the
    velocity clamped the tips are independent, and this is exact.

    Parameters
    ----------
    curve, wrong_curve : MasterCurve
        The stationary state of one microtubule from its own pole, and of one from the far pole.
    attached, wrong : float
        The numbers of those that are attached.
    friction : float
        The kinetochore's friction in pN s/µm.
    """

    curve: MasterCurve
    wrong_curve: MasterCurve
    attached: float
    wrong: float
    friction: float

    def force(self, velocity: ArrayLike) -> Array:
        """The external force that sustains each velocity.

        Parameters
        ----------
        velocity : array_like
            The kinetochore's velocities in µm/s, positive away from the pole that it faces.

        Returns
        -------
        ndarray
            In pN, and NaN where there is no stationary state.
        """
        speeds = np.asarray(velocity, dtype=float)
        force = self.friction * speeds
        if self.attached:
            force = force + self.attached * self.curve.averages(speeds).tension
        if self.wrong:
            force = force - self.wrong * self.wrong_curve.averages(-speeds).tension
        return np.asarray(force)

    def velocities(self, force: float = 0.0) -> list[float]:
        """The stable velocities under a constant force. With two, the start decides.

        Parameters
        ----------
        force : float
            The external force in pN, positive away from the pole that the kinetochore faces.

        Returns
        -------
        list of float
            In µm/s, from the most poleward one.
        """
        grid, forces = self._relation
        rising = np.flatnonzero((forces[:-1] < force) & (forces[1:] >= force))
        return [brentq(lambda v: float(self.force(v)) - force, *grid[n : n + 2]) for n in rising]

    @cached_property
    def lagging_share(self) -> float:
        """The share of wrong microtubules above which a free chromatid loses 40 % of its speed.

        Of N microtubules, the share s that allows the velocity v follows from F = 0:

            s = (friction × v / N + ⟨T⟩(v)) / (⟨T⟩(v) + ⟨T⟩(−v)).

        This is the largest s for any velocity that is fast enough.
        """
        count = self.attached + self.wrong
        free = MerotelicField(self.curve, self.wrong_curve, count, 0, self.friction).velocities()
        if not free or free[0] >= 0:
            raise AssumptionError("Even without wrong microtubules it would not go to its pole.")
        fast = free[0] * np.linspace(1 - _LACKING, 1, _POINTS)
        own, wrong = self.curve.averages(fast).tension, self.wrong_curve.averages(-fast).tension
        if np.any(wrong <= self.friction * fast / count):
            raise AssumptionError("Wrong microtubules push it along, so no share of them stops it.")
        return float(np.nanmax((self.friction * fast / count + own) / (own + wrong), initial=0.0))

    @cached_property
    def _relation(self) -> tuple[Array, Array]:
        speeds = Axis(self.curve).span * np.geomspace(_SLOWEST, _FASTEST, _POINTS)
        grid = np.concatenate([-speeds[::-1], speeds])
        return grid, self.force(grid)
