"""One microtubule with dynamic instability.

Events fire at thresholds that are fixed in advance, so between them a tip obeys an ordinary
differential equation. It is solved by the midpoint rule, in *trials*. Most tips need one trial for
a step, which `Fibre` takes for all at once. The rest `step` from event to event.

A detached tip has no tension, and still grows, shrinks and switches. Every tip meets these walls:

- A waiting or reflecting boundary stops it at the kinetochore, attached or not. There it exerts no
  force, can attach, and is carried along when the kinetochore moves poleward. It counts as growing,
  and is left behind once the kinetochore outruns its growth.
- A growing tip within the boundary's `contact_range` is in contact. It has the boundary's
  catastrophe rate, and grows on until it touches. The paper's range is 0.
- At its pole it is held at zero length and rescued, and detaches if linkers are detachable.
"""

import math

from kinetochore_abm.model.event_clock import EventClock
from kinetochore_abm.model.laws.summed_laws import Laws
from kinetochore_abm.model.laws.variables import ATTACH, CATASTROPHE, DETACH, MICROTUBULE, RESCUE
from kinetochore_abm.model.linker import Linker
from kinetochore_abm.model.pole import Path, pole_extension
from kinetochore_abm.model.step_control import next_length
from kinetochore_abm.model.storage import Field, Part, Stored
from kinetochore_abm.model.variable_values import (
    LARGEST_CHANCE_CHANGE,
    LARGEST_RELAXATION,
    Variables,
)

# A trial is too rough if it goes beyond any of these.
LARGEST_MOVE = 0.5  # response lengths
_LARGEST_VELOCITY_CHANGE = 0.2  # of the velocity relative to the kinetochore, in half a trial
_NEGLIGIBLE_MOVE = 1e-4  # response lengths: lets a tip at rest pass the test above
_LARGEST_CAPTURE_MOVE = 1.5  # capture ranges, for a detached tip that comes within
_CAPTURE_ZONE = 4.5  # capture ranges of the kinetochore

# A tip that is likelier than this to have a catastrophe at the kinetochore is not quiet.
_LARGEST_CONTACT_CHANCE = 0.1
_NEGLIGIBLE_EXCURSION = 1e-3  # response lengths
_MOST_TRIALS, _SHORTEST_TRIAL = 2000, 1e-12  # in a step, and as a share of it
_NOTHING, _CONTACT, _POLE, _SWITCH, _BOND, _JUMP = range(6)


class Trial(Stored):
    """What a tip has found out about the time ahead. Velocities are relative to the kinetochore."""

    start = Field(float)  # the extension now, which each trial that stands moves on
    start_velocity = Field(float)
    middle = Field(float)  # the extension at which the rest are taken
    velocity = Field(float)
    switch_rate = Field(float)
    contact_rate = Field(float)
    bond_rate = Field(float)
    is_quiet = Field(bool)


class Turnover(Stored):
    """What the tips that were not quiet did in one step."""

    trials = Field(int)
    busy_tips = Field(int)
    releases = Field(int)
    released_tension = Field(float)
    jolts = Field(int)  # the jumps of variables that changed a tension
    has_failed = Field(bool)


class Microtubule(Stored):
    """A microtubule with dynamic instability, of which only the tip is followed.

    Attributes
    ----------
    position : float
        The tip's position in µm, in the frame of its own pole's side.
    growing : bool
        True if it grows or waits at the kinetochore, and False if it shrinks.
    linker : Linker
        Its link to the kinetochore.
    clock : EventClock
        Decides when it next has a catastrophe or a rescue.
    variables : Variables
        The plugins' variables of this microtubule, by name.
    """

    _trial = Part(Trial)
    position = Field(float)
    growing = Field(bool)
    linker = Part(Linker)
    clock = Part(EventClock)
    _saved_position = Field(float)
    _was_growing = Field(bool)
    _was_attached = Field(bool)
    variables = Part(Variables)

    def confined_position(self, laws: Laws, kinetochore: float, pole: float) -> float:
        """Where the tip is once both walls have acted.

        Parameters
        ----------
        laws : Laws
            The summed laws.
        kinetochore : float
            The kinetochore's position in µm.
        pole : float
            The pole's position in µm, or -inf where there is none.

        Returns
        -------
        float
            The position in µm.
        """
        return _confined(laws, self.position, kinetochore, pole)

    def step(self, laws: Laws, path: Path, time_step: float, turnover: Turnover) -> None:
        """Go from event to event, beginning with the trial that was made for the whole step.

        Parameters
        ----------
        laws : Laws
            The summed laws.
        path : Path
            Where the kinetochore is predicted to go, in µm and s.
        time_step : float
            The step in s.
        turnover : Turnover
            Where to note the work, and the tension in pN that detachments let go.
        """
        trial, elapsed, duration = self._trial, 0.0, time_step
        is_busy = has_met_pole = False
        for number in range(_MOST_TRIALS):
            is_last = duration >= time_step - elapsed
            duration = min(duration, time_step - elapsed)
            is_at_pole = self._meet_walls(laws, path, elapsed)
            has_met_pole |= is_at_pole
            if number > 0 or is_at_pole:
                self._try_again(laws, path, elapsed, duration)
            is_possible = self._is_possible(laws)
            roughness = self._roughness(laws, path, duration) if is_possible else math.nan
            if not roughness <= 1:
                self.variables.move(laws, MICROTUBULE, 0.0)
                duration, is_busy = next_length(duration, roughness), True
                if duration < _SHORTEST_TRIAL * time_step:
                    break
                continue
            if is_at_pole and self._is_pinned(laws, path, elapsed, time_step):
                trial.start_velocity = trial.velocity = -path.velocity
                trial.switch_rate = trial.contact_rate = 0.0
            span, event = self._glide(laws, path, elapsed, duration)
            elapsed += span
            laws = self._react(laws, path, elapsed, event, turnover)
            is_busy |= number == 0 and event != _JUMP
            if (is_last and event == _NOTHING) or elapsed >= time_step:
                # It may lie past the kinetochore, until that has found its own position.
                end = path.position + path.velocity * time_step + trial.start
                self.position = max(end, path.pole)
                trial.contact_rate = trial.switch_rate  # leaves no waiting to be settled
                turnover.trials += number + 1
                # Between a pole and a kinetochore close to it, a tip is busy at any step.
                turnover.busy_tips += is_busy and not has_met_pole
                return
            duration = next_length(duration, roughness) if event == _NOTHING else time_step
        turnover.has_failed = True

    def _save(self, laws: Laws) -> None:
        self._saved_position, self._was_growing = self.position, self.growing
        self._was_attached = self.linker.attached
        self.clock.save()
        self.linker.clock.save()
        self.variables.save(laws, MICROTUBULE)

    def _restore(self, laws: Laws) -> None:
        self.position, self.growing = self._saved_position, self._was_growing
        self.linker.attached = self._was_attached
        self.clock.restore()
        self.linker.clock.restore()
        self.variables.restore(laws, MICROTUBULE)

    # The parts of a trial. They have no branch that would keep a loop over tips from vectorising.

    def _look_ahead(self, laws: Laws, path: Path, elapsed: float, duration: float) -> None:
        """Half an Euler step of the extension x: dx/dt = v±(F_mk) − dX/dt (equations 1 and 7)."""
        trial, time = self._trial, path.time + elapsed
        length = trial.start - pole_extension(path, elapsed)
        here = self._laws_at(laws, trial.start, length)
        tension = self.linker.tension(here, trial.start, time)
        velocity = here.tip_velocity(self.growing, self.linker.attached, tension, length, time)
        trial.start_velocity = velocity - path.velocity
        middle = trial.start + trial.start_velocity * duration / 2
        trial.middle = _confined(laws, middle, 0.0, pole_extension(path, elapsed + duration / 2))
        self.variables.begin(here, MICROTUBULE, time)
        self.variables.move(laws, MICROTUBULE, duration / 2)

    def _read_tip_laws(self, laws: Laws, path: Path, halfway: float) -> None:
        """The velocity v± and the rate ω_c or ω_r at the middle, under the tension there."""
        trial, time = self._trial, path.time + halfway
        growing, attached = self.growing, self.linker.attached
        length = trial.middle - pole_extension(path, halfway)
        here = self._laws_at(laws, trial.middle, length)
        tension = self.linker.tension(here, trial.middle, time)
        trial.velocity = here.tip_velocity(growing, attached, tension, length, time) - path.velocity
        trial.switch_rate = here.switch_rate(growing, attached, tension, length, time)
        trial.bond_rate = 0.0
        if laws.tips_stop_at_kinetochore:
            contact_rate = here.contact_catastrophe_rate(trial.switch_rate)
            trial.contact_rate = contact_rate if growing else trial.switch_rate

    def _read_bond_law(self, laws: Laws, path: Path, halfway: float) -> None:
        """The rate ω_d or ω_a at the middle."""
        trial, time = self._trial, path.time + halfway
        here = self._laws_at(laws, trial.middle, trial.middle - pole_extension(path, halfway))
        tension = self.linker.tension(here, trial.middle, time)
        attached = self.linker.attached
        rate = here.bond_rate(self.growing, attached, tension, trial.middle, time)
        is_hindered = laws.expects_wrong_fibres and path.is_wrong and not attached
        trial.bond_rate = laws.wrong_attach_factor * rate if is_hindered else rate

    def _read_variables(self, laws: Laws, path: Path, elapsed: float, duration: float) -> None:
        """Their drifts at the middle, and how far they change the tip's laws from start to end.

        A law may jump at a threshold of a variable, and the trial has to be short across it.
        """
        trial, variables, time = self._trial, self.variables, path.time + elapsed + duration / 2
        length = trial.middle - pole_extension(path, elapsed + duration / 2)
        here = self._laws_at(laws, trial.middle, length)
        variables.correct(here, MICROTUBULE, time, duration / 2)
        variables.jump_rate = variables.total_jump_rate(here, MICROTUBULE, time)
        variables.move(laws, MICROTUBULE, 0.0)
        before = self._rates(laws, path, length, time)
        variables.move(laws, MICROTUBULE, duration)
        after = self._rates(laws, path, length, time)
        change = abs(after[0] - before[0]) + abs(after[1] - before[1])
        change += abs(after[2] - before[2]) + abs(after[3] - before[3])
        variables.pace = max(variables.pace, change * LARGEST_RELAXATION / LARGEST_CHANCE_CHANGE)

    def _rates(self, laws: Laws, path: Path, length: float, time: float) -> tuple[float, ...]:
        """At the middle: of moves by a response length, of switches, of bonds and of jumps."""
        growing, attached, extension = self.growing, self.linker.attached, self._trial.middle
        here = self._laws_at(laws, extension, length)
        tension = self.linker.tension(here, extension, time)
        bond_rate = here.bond_rate(growing, attached, tension, extension, time)
        return (
            here.tip_velocity(growing, attached, tension, length, time) / path.response_length,
            here.switch_rate(growing, attached, tension, length, time),
            bond_rate if laws.bonds_change else 0.0,
            self.variables.total_jump_rate(here, MICROTUBULE, time),
        )

    def _roughness(self, laws: Laws, path: Path, duration: float) -> float:
        """Above 1 if the trial is too long for the midpoint rule."""
        trial = self._trial
        half_move = abs(trial.middle - trial.start)
        per_move = 2 / (LARGEST_MOVE * path.response_length)
        per_capture = 2 / (_LARGEST_CAPTURE_MOVE * laws.capture_range)
        is_near = abs(trial.middle) < half_move + _CAPTURE_ZONE * laws.capture_range
        if_detached = per_capture if is_near else 0.0
        if laws.detached_tips_respond:
            if_detached = max(if_detached, per_move)
        move = half_move * (per_move if self.linker.attached else if_detached)
        roughness = max(self._bend(path, duration), move)
        if laws.variable_count(MICROTUBULE):
            return max(roughness, self.variables.pace * duration / LARGEST_RELAXATION)
        return roughness

    def _bend(self, path: Path, duration: float) -> float:
        """The velocity's change in half a trial, as a share of what is allowed."""
        trial, slack = self._trial, _NEGLIGIBLE_MOVE * path.response_length / duration
        change = abs(trial.velocity - trial.start_velocity)
        return change / (_LARGEST_VELOCITY_CHANGE * abs(trial.start_velocity) + slack)

    def _mean_velocity(self, path: Path, duration: float) -> float:
        """The midpoint's, and the next term of a relaxation's series, (2/3) change² / velocity."""
        trial = self._trial
        change = abs(trial.velocity - trial.start_velocity)
        third_order = 2 / 3 * _LARGEST_VELOCITY_CHANGE * change * self._bend(path, duration)
        return trial.velocity + math.copysign(third_order, trial.start_velocity)

    def _step_if_quiet(self, laws: Laws, path: Path, time_step: float) -> None:
        """Take the whole step from the trial, if that is smooth and holds no event.

        Each test fails on a NaN.
        """
        trial, linker, variables = self._trial, self.linker, self.variables
        half_move = self._mean_velocity(path, time_step) * time_step / 2
        end, switch_rate = trial.start + 2 * half_move, trial.switch_rate
        roughness = self._roughness(laws, path, time_step)
        if laws.tips_stop_at_kinetochore:
            # Stopping at the wall halfway, and again at the end, is right on average when the
            # kinetochore pulls ahead at some moment of the step, as after a rescue.
            end = min(trial.start + half_move, 0.0) + half_move
            chance = trial.contact_rate * (time_step / _LARGEST_CONTACT_CHANCE)
            touches = max(trial.start, end) >= -laws.contact_range
            roughness = max(roughness, chance if touches else 0.0)
            switch_rate = self._predicted_switch_rate(laws)
        position = path.position + path.velocity * time_step + end
        self.clock.left -= switch_rate * time_step
        linker.step(trial.bond_rate, time_step)

        is_quiet = (roughness <= 1) & (position > path.pole) & (not has_own_step(self))
        is_quiet &= (self.clock.left > 0) & (linker.clock.left > 0)
        is_quiet &= min(switch_rate, trial.bond_rate) >= 0
        if laws.variable_count(MICROTUBULE):
            is_quiet &= (variables.jump_rate >= 0) & (variables.pace < math.inf)
            is_quiet &= variables.jump_rate * time_step < variables.clock.left
        trial.is_quiet = is_quiet
        self.position = position if is_quiet else self._saved_position
        variables.advance(laws, MICROTUBULE, time_step if is_quiet else 0.0)

    def _predicted_switch_rate(self, laws: Laws) -> float:
        """At the kinetochore it is the paper's ω_kin (its section 8)."""
        trial = self._trial
        free_rate, contact_rate = trial.switch_rate, trial.contact_rate
        return contact_rate if trial.middle >= -laws.contact_range else free_rate

    def _laws_at(self, laws: Laws, extension: float, length: float) -> Laws:
        attached = self.linker.attached
        return laws.at_tip(self.growing, attached, extension, length, self.variables.values)

    def _laws_beside(self, laws: Laws, kinetochore: float, pole: float) -> Laws:
        position = self.confined_position(laws, kinetochore, pole)
        return self._laws_at(laws, position - kinetochore, position - pole)

    # From event to event.

    def _meet_walls(self, laws: Laws, path: Path, elapsed: float) -> bool:
        """At its pole a tip is rescued, and lets go if it can. Says whether it is there."""
        at_pole = pole_extension(path, elapsed)
        self._trial.start = _confined(laws, self._trial.start, 0.0, at_pole)
        if self._trial.start > at_pole:
            return False
        if not self.growing:
            here = self._laws_at(laws, at_pole, 0.0)
            self.variables.react(here, MICROTUBULE, path.time + elapsed, RESCUE)
            self.growing = True
        if self.linker.attached and laws.detachable:
            here = self._laws_at(laws, at_pole, 0.0)
            self.variables.react(here, MICROTUBULE, path.time + elapsed, DETACH)
            self.linker.attached = False
        return True

    def _try_again(self, laws: Laws, path: Path, elapsed: float, duration: float) -> None:
        self._look_ahead(laws, path, elapsed, duration)
        self._read_tip_laws(laws, path, elapsed + duration / 2)
        if laws.bonds_change:
            self._read_bond_law(laws, path, elapsed + duration / 2)
        if laws.variable_count(MICROTUBULE):
            self._read_variables(laws, path, elapsed, duration)

    def _is_possible(self, laws: Laws) -> bool:
        """Whether no law has failed in the trial, and no rate is negative."""
        trial, variables = self._trial, self.variables
        lowest = min(trial.switch_rate, trial.bond_rate)
        total = abs(trial.start_velocity + trial.velocity) + trial.switch_rate + trial.bond_rate
        if laws.tips_stop_at_kinetochore:
            lowest = min(trial.contact_rate, lowest)
        if laws.variable_count(MICROTUBULE):
            lowest = min(lowest, variables.jump_rate)
            total += variables.pace + variables.jump_rate
        return lowest >= 0 and total < math.inf

    def _is_pinned(self, laws: Laws, path: Path, elapsed: float, time_step: float) -> bool:
        """Whether a tip at its pole would have catastrophes, and be rescued, without end."""
        trial, negligible = self._trial, _NEGLIGIBLE_EXCURSION * path.response_length
        rate = trial.switch_rate
        if laws.tips_stop_at_kinetochore:
            room = -min(pole_extension(path, elapsed), pole_extension(path, time_step))
            rate = trial.contact_rate if room < laws.contact_range + negligible else rate
        return rate * time_step > 1 and trial.velocity + path.velocity < rate * negligible

    def _glide(self, laws: Laws, path: Path, elapsed: float, duration: float) -> tuple[float, int]:
        """Move until the trial's first event. Returns how long that took, and which it is."""
        trial = self._trial
        span, event, switch_rate = duration, _NOTHING, trial.switch_rate
        if laws.tips_stop_at_kinetochore and self.growing:
            gap = -laws.contact_range - trial.start
            if gap < 0 or (gap == 0 and (trial.velocity >= 0 or trial.contact_rate == math.inf)):
                switch_rate = trial.contact_rate
            if gap * trial.velocity > 0 and abs(gap) < abs(trial.velocity) * span:
                span, event = gap / trial.velocity, _CONTACT
        length = trial.start - pole_extension(path, elapsed)
        shrinking = -(trial.velocity + path.velocity)
        if 0 < length < shrinking * span:
            span, event = length / shrinking, _POLE
        to_switch = self.clock.time_to_event(switch_rate, span)
        to_bond = self.linker.clock.time_to_event(trial.bond_rate, span)
        to_jump = self.variables.clock.time_to_event(self.variables.jump_rate, span)
        if to_switch < span:
            span, event = to_switch, _SWITCH
        if to_bond < span:
            span, event = to_bond, _BOND
        if to_jump < span:
            span, event = to_jump, _JUMP

        change = self._mean_velocity(path, duration) - trial.start_velocity
        trial.start += span * (trial.start_velocity + change * span / duration)
        self.clock.left -= switch_rate * span
        self.linker.step(trial.bond_rate, span)
        self.variables.advance(laws, MICROTUBULE, span)
        return span, event

    def _react(
        self, laws: Laws, path: Path, elapsed: float, event: int, turnover: Turnover
    ) -> Laws:
        """Let an event happen. Returns the laws, whose counts now have this tip's new state."""
        trial, time = self._trial, path.time + elapsed
        length = trial.start - pole_extension(path, elapsed)
        here = self._laws_at(laws, trial.start, length)
        tension = self.linker.tension(here, trial.start, time)
        if event == _CONTACT:
            trial.start = -laws.contact_range
        elif event == _POLE:
            trial.start = -math.inf
        elif event == _SWITCH:
            self.variables.react(here, MICROTUBULE, time, CATASTROPHE if self.growing else RESCUE)
            self.growing = not self.growing
            self.clock.rewind()
            if self.linker.attached:
                return laws.with_more(0.0, 1.0 if self.growing else -1.0, 0.0, 0.0, 0.0)
        elif event == _JUMP:
            self.variables.jump(here, MICROTUBULE, time)
            here = self._laws_at(laws, trial.start, length)
            turnover.jolts += self.linker.tension(here, trial.start, time) != tension
        elif event == _BOND:
            turnover.releases += self.linker.attached
            turnover.released_tension += tension
            change = DETACH if self.linker.attached else ATTACH
            self.variables.react(here, MICROTUBULE, time, change)
            self.linker._toggle()
            more = 1.0 if self.linker.attached else -1.0
            return laws.with_more(more, more * self.growing, more * path.is_wrong, 0.0, 0.0)
        return laws

    # Once the kinetochore has moved.

    def _settle_at_wall(self, laws: Laws, kinetochore: float, share: float, step: float) -> None:
        """Correct a quiet tip's time in contact from the predicted path to the real one.

        At the wall the catastrophe rate jumps, so the next step would not make up for an error.
        The tip waited for half a step at each end at which it is in contact. If it is at the last,
        only `share` of that counts.
        """
        trial, reach = self._trial, -laws.contact_range
        at_start = 0.5 if trial.start >= reach else 0.0
        waited = (at_start + 0.5) * share if self.position >= kinetochore + reach else at_start
        predicted = 1.0 if trial.middle >= reach else 0.0
        # The bound is for a tip that did not touch the wall, whose rate there may be infinite.
        extra = min((trial.contact_rate - trial.switch_rate) * step, _LARGEST_CONTACT_CHANCE)
        self.clock.left -= extra * (waited - predicted)
        self.position = min(self.position, kinetochore)


def has_own_step(tip: Microtubule) -> bool:
    """Whether it is of a subclass that has to see every step. Compiled, there is none."""
    return type(tip).step is not Microtubule.step


def _confined(laws: Laws, tip: float, kinetochore: float, pole: float) -> float:
    return max(min(tip, kinetochore) if laws.tips_stop_at_kinetochore else tip, pole)
