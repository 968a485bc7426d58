"""A chromosome: two sister kinetochores, the balance of their forces, and their step.

The kinetochores feel no thermal noise, and nothing stops sisters from crossing. Each stops at
either pole, even if it is clamped.
"""

import math
from collections.abc import Mapping

from kinetochore_abm.core.errors import RunError
from kinetochore_abm.model.chromosome_variables import (
    advance_variables,
    begin_variables,
    correct_variables,
    diffuse_variables,
    move_variables,
    next_stop_for_variables,
)
from kinetochore_abm.model.kinetochore import Balance, Kinetochore, KinetochoreMotion
from kinetochore_abm.model.laws.summed_laws import Laws
from kinetochore_abm.model.neighbours import Neighbours
from kinetochore_abm.model.parameters import Parameters
from kinetochore_abm.model.pole import Pole, between_poles
from kinetochore_abm.model.response import LONGEST_RESPONSE_LENGTH, response_of
from kinetochore_abm.model.step_control import (
    BUSY_SHARE,
    STEPS_BETWEEN_PROBES,
    StepControl,
    even_step,
)
from kinetochore_abm.model.storage import Array, Field, Members, Part
from kinetochore_abm.model.variable_values import Variables

_RUNAWAY_VELOCITY = 1e7  # µm/s. Ten metres a second: nothing but a runaway gets there.
_RUNAWAY = (
    "a kinetochore runs away. Look for a force that grows with distance and pushes outward "
    "(a wrong sign), or for a value in the wrong unit."
)
_TOO_FAST = (
    "the spindle changes faster than any step can follow. Look for a force, velocity or rate that "
    "is far too large."
)
SHORTEST_STEP = 1e-11  # s. With a shorter one the clock soon could not advance.
_SETTLED = 1e-4  # response lengths
_MOST_ITERATIONS = 60
# Tips see their fibre's totals only as predicted. If they read them, events and misses count more.
_WEIGHT_OF_TOTALS = 4.0
# What a trial of one tip alone costs, and the rest of a step, in quiet tips.
_WORK_PER_TRIAL, _WORK_PER_STEP = 8, 50


class Chromosome(Parameters):
    """A pair of sister kinetochores, or one alone.

    Attributes
    ----------
    kinetochores : list of Kinetochore
        One or two, with the left one first.
    variables : Variables
        The plugins' variables of this pair, by name.
    lateral_position : tuple of float
        Its fixed place in the plate, in µm from the spindle's axis.
    laws, motion
        As the spindle's, where chromosomes differ in their parameters. Else `laws` is None.
    """

    kinetochores = Members(Kinetochore)
    lateral_position = (0.0, 0.0)
    _radius = Field(float)
    _radial_factors: Mapping[str, float] = {}
    _passed_on: KinetochoreMotion | None = None  # the motion that its kinetochores have
    _parameters = Array()  # the values of its own `laws`, for compiled code
    _poles = Members(Pole)  # the spindle's, as they are at the time that it has come to
    _first_pole_distance = Field(float)
    _neighbours = Part(Neighbours)
    _time = Field(float)
    _diffused_until = Field(float)
    _noise_interval = Field(float)
    _control = Part(StepControl)
    _is_trying = Field(bool)
    variables = Part(Variables)

    @property
    def separation(self) -> float:
        """The distance between the sisters, negative if they have crossed; NaN with one side."""
        positions = [kinetochore.position for kinetochore in self.kinetochores]
        return -sum(positions) if len(positions) == 2 else math.nan

    def _step(self, laws: Laws, poles: list[Pole], stop: float, interval: float) -> int:
        """Take a step toward `stop`, or only shorten the next attempt. Returns the work done.

        The step is of second order, for every law.

        1. Predict that each kinetochore keeps its velocity.
        2. Move all tips and their variables along that path by the midpoint rule, in one pass. The
           few that had an event, met a wall or changed quickly go again, from event to event.
        3. Balance the forces on both kinetochores at the step's end.
        4. Keep the step if the prediction was close, and choose the next by how close it was.
        5. Correct the time that tips waited at the kinetochore, from the predicted path to the
           real one.
        """
        control = self._control
        self._take_in_changes(laws, poles)
        if control.steps_to_probe == 0:
            self._probe_laws(laws)
        if laws.has_variables:
            stop = next_stop_for_variables(self, laws, stop)
        step, end = even_step(self._time, stop, control.wanted())
        diffuse_variables(self, laws, self._time + step / 2)

        have_moved = self._move_tips(laws, poles, step)
        is_balanced = have_moved and self._balance(laws, step)
        roughness = correct_variables(self, laws, step) if is_balanced else math.nan
        error = self._error(laws, step) if is_balanced else math.nan

        tips = trials = 0
        for kinetochore in self.kinetochores:
            for fibre in kinetochore._each_fibre(laws):
                tips += len(fibre.microtubules)
                trials += fibre.turnover.trials
        if control.accepts(step, error, roughness, tips):
            self._end(laws, step, end)
            control.learn(step, error, roughness, tips, self._busy_share(laws, tips), interval)
        else:
            self._undo(laws)
        if control.next_step < SHORTEST_STEP * (1 + 1e-3 * self._time):
            if have_moved and not is_balanced:
                raise RunError(_RUNAWAY)
            raise RunError(_TOO_FAST)
        return tips + _WORK_PER_TRIAL * trials + _WORK_PER_STEP

    def _take_in_changes(self, laws: Laws, poles: list[Pole]) -> None:
        """A callback may have moved a kinetochore or a pole, or cut a linker."""
        self._see_poles(poles, self._time)
        for kinetochore in self.kinetochores:
            side, position = kinetochore.side, kinetochore.position
            kinetochore.position = between_poles(self._poles, side, position)
        self._tally(laws, self._time)

    def _see_poles(self, poles: list[Pole], time: float) -> None:
        left, right = poles[0]._position_at(time), poles[1]._position_at(time)
        self._poles[0].position, self._poles[1].position = left, right
        equator = 0.0 if left == right else (left - right) / 2
        for kinetochore in self.kinetochores:
            kinetochore._equator = -equator if kinetochore.side else equator

    def _tally(self, laws: Laws, time: float) -> None:
        if laws.reads_totals:
            for kinetochore in self.kinetochores:
                kinetochore._tally(self._laws_at(laws, kinetochore), self._poles, time)

    def _probe_laws(self, laws: Laws) -> None:
        control = self._control
        control.steps_to_probe = STEPS_BETWEEN_PROBES
        control.response_length, control.longest_step = LONGEST_RESPONSE_LENGTH, math.inf
        for kinetochore in self.kinetochores:
            here = self._laws_at(laws, kinetochore)
            for fibre in kinetochore._each_fibre(laws):
                pole = self._poles[fibre.pole].position
                length, step = response_of(fibre, here, kinetochore.position, pole, self._time)
                control.response_length = min(control.response_length, length)
                control.longest_step = min(control.longest_step, max(step, SHORTEST_STEP / 4))

    def _undo(self, laws: Laws) -> None:
        for kinetochore in self.kinetochores:
            kinetochore._undo(laws)
        move_variables(self, laws, 0.0)
        self._is_trying = False

    def _move_tips(self, laws: Laws, poles: list[Pole], step: float) -> bool:
        """They see the rest of the chromosome as predicted for the middle. False on a failure."""
        begin_variables(self, laws)
        move_variables(self, laws, step / 2)
        self._see_poles(poles, self._time + step)
        for kinetochore in self.kinetochores:
            kinetochore._predict(self._poles, step)
        have_moved, response_length = True, self._control.response_length
        for kinetochore in self.kinetochores:
            sister = self._sister_of(kinetochore.side)
            here = kinetochore._laws_with(
                self._own_laws(laws), kinetochore._midway(), sister._midway()
            )
            have_moved &= kinetochore._move_tips(here, poles, self._time, step, response_length)
        self._is_trying = True
        return have_moved

    def _balance(self, laws: Laws, step: float) -> bool:
        """Move the sisters to where neither has an excess force. False if there is no such place.

        Newton's method solves K move = excess, with the sisters' stiffnesses in the matrix K. The
        velocity is the backward difference of second order, which is stable however stiff the
        linkers are: that of the last step, and `gain` times the miss of the predicted position.
        The paper's explicit step of 1 ms is unstable from 100 microtubules on.

        These velocities do not sum exactly to the displacement. A variable that integrates them
        drifts from it, by about 0.003 µm/min in `ptk1`.
        """
        gain = (1 + step / (step + self._control.last_step)) / step
        reach, settled = self._control.response_length, _SETTLED * self._control.response_length
        move_variables(self, laws, step)
        shared, poles, time = self._own_laws(laws), self._poles, self._time + step
        for kinetochore in self.kinetochores:
            balance = kinetochore._balance
            kinetochore.position, balance.last_move = balance.predicted, 0.0
            kinetochore.velocity = balance.predicted_velocity
        self._tally(laws, time)
        left, right = self.kinetochores[0]._balance, self._sister_of(0)._balance
        for iteration in range(_MOST_ITERATIONS):
            for kinetochore in self.kinetochores:
                sister = self._sister_of(kinetochore.side)
                kinetochore._weigh_forces(shared, sister, self._neighbours, poles, time, gain)
            coupling = left.sister_stiffness * right.sister_stiffness
            determinant = left.stiffness * right.stiffness - coupling
            is_stable = determinant > 0 and left.stiffness > 0
            if not (is_stable and abs(left.excess + right.excess) < math.inf):
                return False
            moves = (_move(left, right, determinant), _move(right, left, determinant))
            if iteration > 0 and min(max(abs(moves[0]), abs(moves[1])), reach) < settled:
                return True
            # Across a jump in a force law Newton's method swings to and fro: close in on it.
            if moves[0] * left.last_move + moves[1] * right.last_move < 0:
                reach = max(abs(left.last_move), abs(right.last_move)) / 2
            for kinetochore in self.kinetochores:
                move = min(max(moves[kinetochore.side], -reach), reach)
                position = between_poles(poles, kinetochore.side, kinetochore.position + move)
                kinetochore.velocity += gain * (position - kinetochore.position)
                kinetochore.position, kinetochore._balance.last_move = position, move
        return False

    def _error(self, laws: Laws, step: float) -> float:
        """How far the step ended from its prediction, in response lengths."""
        miss = 0.0
        for kinetochore in self.kinetochores:
            miss = max(miss, abs(kinetochore.position - kinetochore._balance.predicted))
            if laws.tips_read_totals:
                miss = max(miss, _WEIGHT_OF_TOTALS * kinetochore._tension_miss(step))
        return miss / self._control.response_length

    def _busy_share(self, laws: Laws, tips: int) -> float:
        """The share of tips that had an event. At a sharp wall each jolt needs a step, too."""
        busy_tips = jolts = 0
        for kinetochore in self.kinetochores:
            for fibre in kinetochore._each_fibre(laws):
                busy_tips += fibre.turnover.busy_tips
                jolts += fibre.turnover.jolts
        weight = _WEIGHT_OF_TOTALS if laws.tips_read_totals else 1.0
        by_jolts = BUSY_SHARE * jolts if laws.wall_is_sharp else 0.0
        return weight * busy_tips / max(tips, 1) + by_jolts

    def _end(self, laws: Laws, step: float, time: float) -> None:
        self._time, self._is_trying = time, False
        for kinetochore in self.kinetochores:
            kinetochore.step(laws, step)
            for fibre in kinetochore._each_fibre(laws):
                self._poles[fibre.pole]._impulse += (fibre.start_pull + fibre.pull) / 2 * step
            if abs(kinetochore.velocity) > _RUNAWAY_VELOCITY:
                raise RunError(_RUNAWAY)
        advance_variables(self, laws, step)
        diffuse_variables(self, laws, time)

    def _plugin_force(self, laws: Laws, kinetochore: Kinetochore) -> float:
        own, sister = kinetochore._motion(), self._sister_of(kinetochore.side)._motion()
        shared = self._own_laws(laws)
        return kinetochore._plugin_force(shared, own, sister, self._neighbours, self._time)

    def _sister_of(self, side: int) -> Kinetochore:
        """A kinetochore that is alone stands in for its sister, which no law may then read."""
        return self.kinetochores[len(self.kinetochores) - 1 - side]

    def _centre(self) -> float:
        """In the lab frame."""
        left, right = self.kinetochores[0].position, self._sister_of(0).position
        return (left - right) / 2 if len(self.kinetochores) == 2 else left

    def _own_laws(self, laws: Laws) -> Laws:
        pole_distance = -(self._poles[0].position + self._poles[1].position) / 2
        elongation = pole_distance - self._first_pole_distance if pole_distance < math.inf else 0.0
        laws = laws.in_cell(self._radius, pole_distance, elongation)
        return laws.of_pair(self._centre(), self.variables.values)

    def _laws_at(self, laws: Laws, kinetochore: Kinetochore) -> Laws:
        sister = self._sister_of(kinetochore.side)
        return kinetochore._laws_with(self._own_laws(laws), kinetochore._motion(), sister._motion())


def _move(own: Balance, sister: Balance, determinant: float) -> float:
    """By Cramer's rule."""
    return (sister.stiffness * own.excess - own.sister_stiffness * sister.excess) / determinant
