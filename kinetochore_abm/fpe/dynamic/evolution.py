"""The densities and the kinetochores on their way through time."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from kinetochore_abm.fpe.dynamic.attractor import Course
from kinetochore_abm.fpe.dynamic.equations import SpindleLaws, Start
from kinetochore_abm.fpe.dynamic.law_tables import Grid, LawTables, Scales
from kinetochore_abm.fpe.laws import Array, AssumptionError

_PREDICTION_ERROR = 0.04  # response lengths in a step, at resolution 1
_LONGEST_MOVE = 0.3  # response lengths in a sub-step, at resolution 1
_REJECTED = 4  # times that
_SHORTEST_STEP = 1e-9  # of the longest
_NUDGE = 1e-6  # µm
_ESCAPED = 1e-4  # of the probability


@dataclass(frozen=True)
class Discretisation:
    """A spindle's equations on one grid. Twice the resolution halves the cells and the steps."""

    laws: SpindleLaws
    scales: Scales
    steady_from: float
    resolution: float
    grid: Grid
    tables: LawTables

    @classmethod
    def of(cls, laws: SpindleLaws, scales: Scales, steady_from: float, resolution: float) -> Self:
        grid = Grid(scales, resolution, laws.contact_rate is not None)
        tables = LawTables(laws, grid, scales, resolution, steady_from)
        return cls(laws, scales, steady_from, resolution, grid, tables)


class Evolution:
    """It records the kinetochores after every step, and the densities when asked to."""

    def __init__(self, discretisation: Discretisation, start: "Start | Evolution") -> None:
        from kinetochore_abm.fpe.dynamic import slabs, transport  # numba is slow to import

        self.discretisation, self._step = discretisation, transport.step
        self._code_version = transport.CODE_VERSION
        laws, grid = discretisation.laws, discretisation.grid
        self._setting = slabs.Setting(
            discretisation.scales.length,
            _LONGEST_MOVE * discretisation.scales.length / discretisation.resolution,
            laws.contact_rate is not None,
            laws.bond_rate is not None,
            -float(laws.pole_distance),
            float(laws.microtubules),
            float(laws.friction),
            laws.clamp_velocity is not None,
        )
        self.cells = np.zeros((laws.sides, 4, len(grid.edges) - 1, 3))
        self._scratch, self._slabs = self.cells.copy(), transport.new_slabs(self.cells)
        self._longest = discretisation.scales.longest_step / discretisation.resolution
        self._last, self._next = math.inf, 1e-3 * self._longest
        self._times: list[float] = []
        self._rows: list[Array] = []
        self.attempts = 0
        self.time: float
        self._kinetochores: Array
        if isinstance(start, Start):
            self._begin(start)
        else:
            self._take_over(start)

    def run_until(self, end: float, most_attempts: float = math.inf) -> None:
        """Advance to this time, or until `attempts` at a step have come to this number."""
        grid, tables = self.discretisation.grid, self.discretisation.tables
        wanted = _PREDICTION_ERROR / self.discretisation.resolution**2
        while self.time < end and self.attempts < most_attempts:
            self.attempts += 1
            count = max(1, math.ceil((end - self.time) / self._next - 1e-6))
            step = (end - self.time) / count
            middles = self._predict(step)
            own = [tables.at(position, self.time + step / 2) for position in middles]
            error = self._step(
                self._setting,
                (own[0], own[-1]),
                grid.nodes,
                grid.edges,
                self.cells,
                self._scratch,
                self._slabs,
                self._kinetochores,
                (step, self._last, _REJECTED * wanted),
                self._code_version,
            )
            if error <= _REJECTED * wanted:
                self.time, self._last = end if count == 1 else self.time + step, step
                self._times.append(self.time)
                self._rows.append(self._kinetochores.copy())
                self._next = min(
                    self._longest, 1.5 * self._next, step * math.sqrt(wanted / (error + 1e-300))
                )
            elif step > _SHORTEST_STEP * self._longest:
                self._next = step / 4
            else:
                raise AssumptionError(
                    f"At {self.time:.4g} s the forces cannot be balanced: a kinetochore runs away, "
                    "or a law has no value or a negative rate where tips have got to."
                )
        self._refuse_the_unphysical()

    def course(self, since: float = -math.inf) -> Course:
        """What was recorded from the last step before this time on."""
        first = max(0, int(np.searchsorted(self._times, since)) - 1)
        rows = np.moveaxis(np.array(self._rows[first:]), 2, 0)
        position, velocity, force, _, _, attached, growing, extension = rows
        with np.errstate(invalid="ignore", divide="ignore"):
            return Course(
                np.array(self._times[first:]),
                position * [1, -1][: len(self.cells)],
                velocity,
                force,
                attached * self.discretisation.laws.microtubules,
                growing / attached,
                extension / attached,
            )

    def _predict(self, step: float) -> list[float]:
        """Set the forces at the predicted positions and their slopes. Returns those at mid-step."""
        law, rows = self.discretisation.laws.kinetochore_force, self._kinetochores
        state = rows[:, :2].tolist()
        ends = [position + velocity * step for position, velocity in state]
        separation = -sum(ends) if len(ends) == 2 else math.nan
        time = min(self.time + step, self.discretisation.steady_from)
        for side, position in enumerate(ends):
            try:
                force = law(position, separation, side, time)
                by_own = law(position + _NUDGE, separation - _NUDGE, side, time) - force
                by_sister = law(position, separation - _NUDGE, side, time) - force
            except (ArithmeticError, ValueError):
                force = by_own = by_sister = math.nan
            rows[side, 2:5] = force, by_own / _NUDGE, by_sister / _NUDGE
        return [position + velocity * step / 2 for position, velocity in state]

    def _refuse_the_unphysical(self) -> None:
        laws = self.discretisation.laws
        outermost = self.cells[:, 2:, [0] if laws.contact_rate else [0, -1], 0]
        if not np.isfinite(self.cells).all():
            raise AssumptionError("A law has no value, or a rate is negative, where tips get to.")
        if outermost.sum() > _ESCAPED:
            raise AssumptionError("Attached tips and their kinetochore part without bound.")
        if np.abs(self._kinetochores[:, 0]).max() > laws.pole_distance:
            raise AssumptionError("A kinetochore reaches a pole, which this theory does not stop.")

    def _begin(self, start: Start) -> None:
        laws = self.discretisation.laws
        self.time, self._kinetochores = 0.0, np.zeros((laws.sides, 8))
        self._kinetochores[:, 0] = start.positions[: laws.sides]
        self._kinetochores[:, 1] = laws.clamp_velocity or 0.0
        for side, share in enumerate(start.growing_shares[: laws.sides]):
            for kind, mass in ((2, 1 - share), (3, share)):
                self._add(side, kind, mass, start.extension)

    def _take_over(self, other: "Evolution") -> None:
        """Go on from the state of an evolution on the same or a coarser grid."""
        self.time, self._kinetochores = other.time, other._kinetochores.copy()
        if other.cells.shape == self.cells.shape:
            self.cells[:] = other.cells
            return
        for side, kind, cell in np.argwhere(other.cells[..., 0] > 0).tolist():
            mass, moment, _ = other.cells[side, kind, cell]
            self._add(side, kind, mass, moment / mass)

    def _add(self, side: int, kind: int, mass: float, extension: float) -> None:
        cell = np.searchsorted(self.discretisation.grid.edges[1:-1], extension, "right")
        self.cells[side, kind, cell] += mass * extension ** np.arange(3)
