"""One or two kinetochores, their microtubules, and the laws that they obey."""

import math
from collections.abc import Mapping
from typing import Any

import attrs

from kinetochore_abm.core.errors import InputError, RunError, suggest
from kinetochore_abm.core.parameters import changed, quantity
from kinetochore_abm.model.kinetochore import Kinetochore
from kinetochore_abm.model.laws.summed_laws import Laws
from kinetochore_abm.model.samples import Recording
from kinetochore_abm.model.variable_values import NO_VARIABLES, Variables

Pair = tuple[float, float]
"""A number for each side. With one side the second is NaN."""

# µm/s. Ten metres a second: nothing but a runaway gets there.
RUNAWAY_VELOCITY = 1e7
RUNAWAY = (
    "a kinetochore runs away. Look for a force that grows with distance and pushes outward "
    "(a wrong sign), or for a value in the wrong unit."
)
NUDGE = 1e-6  # µm, for slopes by finite difference
_SETTLED = 1e-9  # µm
# The longest step, as a share of the time in which a tip gives way to its linker: for a tip at zero
# extension, which sets the accuracy, and for the most compressed one, which sets the stability.
_ACCURATE_STEP, _STABLE_STEP = 0.055, 0.5
_SHORTEST_STEP = 1e-6  # s
# A tip that reaches the wall waits half a step too long, and noise lets it do so in any interval.
_STEPS_PER_NOISE_INTERVAL, _SHORTEST_STEP_FOR_NOISE = 25, 1e-3


@attrs.frozen
class KinetochoreMotion:
    """Overdamped motion (the paper's equation 3), or a fixed velocity whatever the force."""

    friction: float = quantity("pN s/um", default="1 pN s/um", above=0)
    clamp_velocity: float | None = quantity("um/s", default=None)

    @property
    def clamped_velocity(self) -> float:
        """`clamp_velocity`, but NaN without a clamp."""
        return math.nan if self.clamp_velocity is None else self.clamp_velocity


@attrs.define
class Spindle:
    """The whole state of a simulation, as callbacks read and change it.

    Attributes
    ----------
    kinetochores : list of Kinetochore
        One or two, with the left one first.
    laws : Laws
        The summed laws. Change their parameters with `set`.
    motion : KinetochoreMotion
        The `friction` in pN s/µm, and any `clamp_velocity` in µm/s.
    pole_distance : float or None
        From the equator to each pole, in µm.
    time : float
        In s. Only the scheduler may move it.
    linker_weight : float
        The share of each linker's force that its kinetochore feels. It is 1, but for a spindle that
        is scaled up, in which many microtubules stand for one.
    variables : Variables
        The plugins' variables of this pair, by name.
    """

    kinetochores: list[Kinetochore]
    laws: Laws
    motion: KinetochoreMotion = attrs.Factory(KinetochoreMotion)
    pole_distance: float | None = None
    time: float = 0.0
    linker_weight: float = 1.0
    variables: Variables = NO_VARIABLES

    @property
    def pole(self) -> float:
        """Where a side's pole is in its own frame: -inf in an unconfined spindle."""
        return -math.inf if self.pole_distance is None else -self.pole_distance

    @property
    def separation(self) -> float:
        """The distance between the sisters, negative if they have crossed; NaN with one side."""
        return -sum(self._positions())

    def set(self, changes: Mapping[str, Any]) -> None:
        """Change parameters from now on.

        Parameters
        ----------
        changes : mapping of str to object
            Values by scenario key, as in {"linker.stiffness": "30 pN/um"}. A number is in µm, s
            and pN.
        """
        tables: dict[str, Any] = {**self.laws.tables(), "kinetochore": self.motion}
        by_table: dict[str, dict[str, Any]] = {}
        for key, value in changes.items():
            table, _, name = key.rpartition(".")
            if table not in tables:
                raise InputError(f"{key}: cannot change during a run. {suggest(table, tables)}")
            by_table.setdefault(table, {})[name] = value
        for table, values in by_table.items():
            try:
                tables[table] = changed(tables[table], values)
            except (ValueError, TypeError) as error:
                keys = ", ".join(f"{table}.{name}" for name in values)
                raise InputError(f"{keys}: {error}") from None
        if tables["kinetochore"].clamp_velocity is not None and len(self.kinetochores) > 1:
            raise InputError("kinetochore.clamp_velocity: needs spindle.sides = 1.")
        plugins = {name: tables[f"plugins.{name}"] for name in self.laws.plugins}
        self.laws = Laws(tables["microtubule"], tables["linker"], plugins)
        self.motion = tables["kinetochore"]

    def step(self, time_step: float) -> None:
        """Take one step.

        First the microtubules and the variables step, with the kinetochores held still. Then the
        balance of forces is solved implicitly at the end of the step. Last, the kinetochores move
        and the walls act on the tips.

        Parameters
        ----------
        time_step : float
            The step in s.
        """
        self._step(self.laws, time_step)

    # What follows also runs compiled, on records. So it takes the laws as an argument, and keeps to
    # numbers, tuples and plain loops.

    def _step(self, laws: Laws, time_step: float) -> None:
        self._tally(laws)
        positions, velocities = self._positions(), self._velocities()
        for side in range(len(self.kinetochores)):
            kinetochore = self.kinetochores[side]
            here = self._laws_at(laws, side, positions, velocities)
            for tip in kinetochore.microtubules:
                tip.step(here, kinetochore.position, self.pole, self.time, time_step)
            kinetochore.variables._step(here, self.time, time_step)
            if side == len(self.kinetochores) - 1:
                self.variables._step(here, self.time, time_step)
        self.time += time_step
        velocities = (self.motion.clamped_velocity, math.nan)
        if math.isnan(velocities[0]):
            velocities = self._balanced_velocities(laws, time_step)
        for side in range(len(self.kinetochores)):
            self.kinetochores[side].step(laws, velocities[side], self.pole, time_step)

    def _balanced_velocities(self, laws: Laws, time_step: float) -> Pair:
        """Solve friction × velocity = force at the step's end, by Newton's method.

        An explicit step would be unstable once stiffness × microtubules × step > 2 × friction.
        """
        start, velocities, sides = self._positions(), self._velocities(), len(self.kinetochores)
        left, right = velocities[0] * time_step, velocities[1] * time_step if sides == 2 else 0.0
        settled = _SETTLED * (1 + max(abs(start[0]), abs(start[1])))
        last_left, last_right, reach = 0.0, 0.0, math.inf
        # The stiffness of each side against its own move, and against its sister's.
        own, cross = (math.nan, math.nan), (0.0, 0.0)
        for _ in range(200):
            excess = self._excess_forces(laws, (left, right), time_step)
            moves = _solved(own, cross, excess)
            # The last slopes are good enough to tell that we are done, and new ones are dear.
            if not max(abs(moves[0]), abs(moves[1])) < settled:
                both = self._excess_forces(laws, (left + NUDGE, right + NUDGE), time_step)
                cross = self._cross_stiffnesses(laws, (left, right), time_step)
                own = (
                    (excess[0] - both[0]) / NUDGE - cross[0],
                    (excess[1] - both[1]) / NUDGE - cross[1] if sides == 2 else 1.0,
                )
                if not (own[0] * own[1] > cross[0] * cross[1] and own[0] + own[1] > 0):
                    break
                moves = _solved(own, cross, excess)
            # Across a jump in a force law Newton's method swings to and fro: close in on it.
            if moves[0] * last_left + moves[1] * last_right < 0:
                reach = max(abs(last_left), abs(last_right)) / 2
            last_left, last_right = (
                min(max(moves[0], -reach), reach),
                min(max(moves[1], -reach), reach),
            )
            left, right = left + last_left, right + last_right
            if not abs(left) + abs(right) < RUNAWAY_VELOCITY * time_step:
                break
            if max(abs(last_left), abs(last_right)) < settled:
                return left / time_step, right / time_step
        raise RunError(RUNAWAY)

    def _excess_forces(self, laws: Laws, moves: Pair, time_step: float) -> Pair:
        """All forces on each kinetochore, friction included, were they to move by so much."""
        left = excess = 0.0
        for side in range(len(self.kinetochores)):
            kinetochore, left = self.kinetochores[side], excess
            position, here = kinetochore.position + moves[side], self._laws_on(laws, side)
            excess = self.linker_weight * kinetochore.linker_force(
                here, position, self.pole, self.time
            )
            excess += self._force_after(laws, side, moves, time_step)
            excess -= self.motion.friction * moves[side] / time_step
        return (left, excess) if len(self.kinetochores) == 2 else (excess, 0.0)

    def _cross_stiffnesses(self, laws: Laws, moves: Pair, time_step: float) -> Pair:
        left = stiffness = 0.0
        for side in range(2 if len(self.kinetochores) == 2 else 0):
            nudged = (moves[0] + NUDGE * side, moves[1] + NUDGE * (1 - side))
            force, left = self._force_after(laws, side, moves, time_step), stiffness
            stiffness = (force - self._force_after(laws, side, nudged, time_step)) / NUDGE
        return left, stiffness

    def _force_after(self, laws: Laws, side: int, moves: Pair, time_step: float) -> float:
        start = self._positions()
        positions = (start[0] + moves[0], start[1] + moves[1])
        return self._plugin_force(
            laws, side, positions, (moves[0] / time_step, moves[1] / time_step)
        )

    def _plugin_force(self, laws: Laws, side: int, positions: Pair, velocities: Pair) -> float:
        here = self._laws_at(laws, side, positions, velocities)
        separation = -(positions[0] + positions[1])
        return here.kinetochore_force(positions[side], separation, side, self.time)

    def _laws_on(self, laws: Laws, side: int) -> Laws:
        own = self.kinetochores[side]
        return laws.on_side(
            side, own.attached_count, own.total_tension, own.variables.values, self.variables.values
        )

    def _laws_at(self, laws: Laws, side: int, positions: Pair, velocities: Pair) -> Laws:
        left, right = positions
        centre = left if math.isnan(right) else (left - right) / 2
        return self._laws_on(laws, side).at_kinetochore(
            positions[side],
            -(left + right),
            centre,
            velocities[side],
            -(velocities[0] + velocities[1]),
        )

    def _positions(self) -> Pair:
        left, right = self.kinetochores[0], self.kinetochores[-1]
        return left.position, right.position if len(self.kinetochores) == 2 else math.nan

    def _velocities(self) -> Pair:
        left, right = self.kinetochores[0], self.kinetochores[-1]
        return left.velocity, right.velocity if len(self.kinetochores) == 2 else math.nan

    def _tally(self, laws: Laws) -> None:
        """Bring each kinetochore's `attached_count` and `total_tension` up to date."""
        for side in range(len(self.kinetochores) if laws.reads_totals() else 0):
            kinetochore = self.kinetochores[side]
            kinetochore.attached_count = 0
            for tip in kinetochore.microtubules:
                kinetochore.attached_count += tip.linker.attached
            here = self._laws_on(laws, side)
            force = kinetochore.linker_force(here, kinetochore.position, self.pole, self.time)
            kinetochore.total_tension = -force

    def _fastest_variable(self, laws: Laws) -> tuple[float, int]:
        """The largest rate in 1/s at which any variable changes, and that variable's number."""
        self._tally(laws)
        fastest = (0.0, self.variables.first)
        for side in range(len(self.kinetochores)):
            kinetochore = self.kinetochores[side]
            here = self._laws_at(laws, side, self._positions(), self._velocities())
            fastest = kinetochore.variables._fastest(here, self.time, fastest)
            fastest = self.variables._fastest(here, self.time, fastest)
            for tip in kinetochore.microtubules:
                at_tip = tip._seen_from(here, kinetochore.position, self.pole)[0]
                fastest = tip.variables._fastest(at_tip, self.time, fastest)
        return fastest

    def _safe_step(self, laws: Laws) -> float:
        """The longest explicit step for the tips, also for those that are about to switch."""
        rate, interval = 1e-300, self.variables._shortest_interval()
        for side in range(len(self.kinetochores)):
            kinetochore, here = self.kinetochores[side], self._laws_on(laws, side)
            typical, interval = True, min(interval, kinetochore.variables._shortest_interval())
            for tip in kinetochore.microtubules:
                interval = min(interval, tip.variables._shortest_interval())
                extension, length = tip.position - kinetochore.position, tip.position - self.pole
                for kind in range(4 if typical else 2 * tip.linker.attached):
                    where = extension if kind < 2 and tip.linker.attached else 0.0
                    own = tip._relaxation_rate(here, kind % 2 == 0, where, length, self.time)
                    rate = max(rate, own / (_STABLE_STEP if kind < 2 else _ACCURATE_STEP))
                typical = False
        if laws.tips_stop_at_kinetochore:
            step = max(interval / _STEPS_PER_NOISE_INTERVAL, _SHORTEST_STEP_FOR_NOISE)
            rate = max(rate, 1 / step)
        return max(1 / rate, _SHORTEST_STEP)

    def _record(self, laws: Laws, out: Recording, row: int) -> None:
        self._tally(laws)
        for side in range(len(self.kinetochores)):
            kinetochore, to_lab_frame = self.kinetochores[side], -1.0 if side else 1.0
            attached, growing, extension = 0, 0, 0.0
            for number, tip in enumerate(kinetochore.microtubules):
                if tip.linker.attached:
                    attached, growing = attached + 1, growing + tip.growing
                    extension += tip.position - kinetochore.position
                if len(out.tip_position):
                    out.tip_position[row, side, number] = to_lab_frame * tip.position
                    out.tip_growing[row, side, number] = tip.growing
                    out.tip_attached[row, side, number] = tip.linker.attached
                    for index in range(out.microtubule_variables.shape[3]):
                        value = tip.variables.values[index]
                        out.microtubule_variables[row, side, number, index] = value
            force = self._plugin_force(laws, side, self._positions(), self._velocities())
            out.kinetochore_position[row, side] = to_lab_frame * kinetochore.position
            out.plugin_force[row, side] = force
            out.attached_count[row, side] = attached
            out.attached_growing_count[row, side] = growing
            out.mean_extension[row, side] = extension / attached if attached else math.nan
            for index in range(out.kinetochore_variables.shape[2]):
                out.kinetochore_variables[row, side, index] = kinetochore.variables.values[index]
        for index in range(out.pair_variables.shape[1]):
            out.pair_variables[row, index] = self.variables.values[index]


def _solved(own: Pair, cross: Pair, excess: Pair) -> Pair:
    determinant = own[0] * own[1] - cross[0] * cross[1]
    return (
        (own[1] * excess[0] - cross[0] * excess[1]) / determinant,
        (own[0] * excess[1] - cross[1] * excess[0]) / determinant,
    )
