"""Two kinetochores that follow the stable branches and jump at their ends (sections 4 and 7)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.integrate import solve_ivp

from kinetochore_abm.fpe.laws import Array, AssumptionError
from kinetochore_abm.fpe.stationary.mean_field import MeanField

# force(position, separation, side): positions in each side's own frame, anti-poleward positive.
SisterForce = Callable[[float, float, int], float]


@dataclass(frozen=True)
class Phase:
    """A stretch of time over which each sister stays on one branch (0 is the lowest)."""

    start: float
    end: float
    branches: tuple[int, int]
    positions: Callable[[Array], Array]  # at given times, one row for each side


class Sisters:
    """The equations of motion, integrated from one jump to the next."""

    def __init__(self, field: MeanField, force: SisterForce, positions: Sequence[float]) -> None:
        self._field, self._force = field, force
        self.time, self.positions = 0.0, np.array(positions, dtype=float)
        count = field.attached
        self._ranges = [(count * b.least_load, count * b.most_load) for b in field.branches]
        self._slack = 1e-7 * np.ptp([point.force for point in field.turning_points])
        self._branches = [[branch.start > 0 for branch in field.branches].index(True)] * 2
        self._last_to_fall = 1

    def forces(self, positions: Array) -> list[float]:
        """The external force on each sister."""
        left, right = positions.tolist()
        return [self._force(left, -left - right, 0), self._force(right, -left - right, 1)]

    def velocities(self, positions: Array, branches: Sequence[int]) -> list[float]:
        """Each sister's velocity on its branch."""
        field, forces = self._field, self.forces(positions)
        velocities = [
            field.branches[branch].velocity(force / field.attached)
            for branch, force in zip(branches, forces, strict=True)
        ]
        if math.isnan(sum(velocities)):
            raise AssumptionError(
                f"Forces of {forces[0]:.4g} and {forces[1]:.4g} pN have no stationary velocity."
            )
        return velocities

    def advance(self, patience: float) -> Phase | None:
        """Move on to the next jump. None if there is none within `patience` seconds."""
        while self._jump():
            pass
        branches = (self._branches[0], self._branches[1])
        exits = [
            (side, limit, direction)
            for side in (0, 1)
            for limit, direction in zip(self._ranges[branches[side]], (-1, 1), strict=True)
            if math.isfinite(limit)
        ]
        path = solve_ivp(
            lambda _, positions: self.velocities(positions, branches),
            (self.time, self.time + patience),
            self.positions,
            method="LSODA",
            events=[self._end_of_branch(*each) for each in exits],
            dense_output=True,
            rtol=1e-8,
            atol=1e-10,
        )
        if path.status != 1 or path.sol is None or path.t_events is None:
            return None
        phase = Phase(self.time, float(path.t[-1]), branches, path.sol)
        self.time, self.positions = phase.end, path.y[:, -1]
        if not self._jump():  # it grazed the end, too slowly for its direction to show
            side, _, direction = exits[[len(times) for times in path.t_events].index(1)]
            self._branches[side] += direction
        return phase

    def _end_of_branch(
        self, side: int, limit: float, direction: int
    ) -> Callable[[float, Array], float]:
        # A sister that starts at the end of its branch, moving inward, has not crossed it.
        start = direction * (self.forces(self.positions)[side] - limit)
        margin = 2 * self._slack if start > -self._slack else 0.0

        def beyond(_: float, positions: Array) -> float:
            return direction * (self.forces(positions)[side] - limit) - margin

        vars(beyond).update(terminal=True, direction=1)
        return beyond

    def _jump(self) -> bool:
        """Move one sister that is leaving its branch to the next. Of two, they take turns."""
        forces = self.forces(self.positions)
        velocities = np.array(self.velocities(self.positions, self._branches))
        later = self.forces(self.positions + 1e-6 * velocities / (np.abs(velocities).max() or 1))
        for side in (1 - self._last_to_fall, self._last_to_fall):
            for limit, direction in zip(self._ranges[self._branches[side]], (-1, 1), strict=True):
                beyond = direction * (forces[side] - limit)
                leaving = direction * (later[side] - forces[side]) > 0
                if beyond > self._slack or (beyond > -self._slack and leaving):
                    self._branches[side] += direction
                    if direction < 0:
                        self._last_to_fall = side
                    return True
        return False
