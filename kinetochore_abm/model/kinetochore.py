"""A kinetochore with its fibres of microtubules."""

import math
from collections.abc import Sequence
from typing import Any

import attrs

from kinetochore_abm.core.parameters import quantity
from kinetochore_abm.model.fibre import NUDGE, Fibre
from kinetochore_abm.model.laws.summed_laws import Laws
from kinetochore_abm.model.microtubule import Microtubule
from kinetochore_abm.model.neighbours import Motion, Neighbours
from kinetochore_abm.model.pole import Path, Pole, between_poles
from kinetochore_abm.model.storage import Field, Members, Part, Stored, first_only
from kinetochore_abm.model.variable_values import Variables


@attrs.frozen
class KinetochoreMotion:
    """Overdamped motion (the paper's equation 3), or a fixed velocity whatever the force."""

    friction: float = quantity("pN s/um", default="1 pN s/um", above=0)
    clamp_velocity: float | None = quantity("um/s", default=None)


class Balance(Stored):
    """The forces on a kinetochore at a step's end. A stiffness is the fall of a force per µm."""

    # The step's start, and its predicted end.
    start = Field(float)
    start_velocity = Field(float)
    start_tension = Field(float)
    predicted = Field(float)
    predicted_velocity = Field(float)
    excess = Field(float)  # the sum of all forces, with friction
    stiffness = Field(float)  # of that sum, against its own move
    sister_stiffness = Field(float)  # and against its sister's
    elastic_stiffness = Field(float)  # the first, at a fixed velocity
    drag = Field(float)  # the fall of that sum per µm/s
    is_held = Field(bool)  # by a clamp or a pole
    last_move = Field(float)  # of Newton's method


class Kinetochore(Stored):
    """A kinetochore with the microtubules of its own pole, and any from the far one.

    Attributes
    ----------
    position : float
        In µm, in its own side's frame: 0 at the equator, anti-poleward positive.
    microtubules : list of Microtubule
        Those from the pole that it faces, attached or not.
    wrong_microtubules : list of Microtubule
        Those from the far pole. Their positions are in that side's frame.
    side : int
        0 on the left and 1 on the right.
    velocity : float
        In µm/s, as the last steps show it.
    variables : Variables
        The plugins' variables of this kinetochore, by name.
    attached_count : int
        The number of attached microtubules of both kinds after the last step, if any law reads it.
    growing_count : int
        The number of those that grow.
    wrong_count : int
        The number of those that come from the far pole.
    total_tension : float
        The summed tension of both kinds then, in pN.
    """

    side = Field(int)
    position = Field(float)
    velocity = Field(float)
    attached_count = Field(int)
    growing_count = Field(int)
    wrong_count = Field(int)
    total_tension = Field(float)
    _equator = Field(float)  # midway between the poles, from where the laws count its position
    _friction = Field(float)
    _clamp_velocity = Field(float)  # NaN without a clamp
    _linker_weight = Field(float)
    # Of the last step. The next is predicted to go on so.
    _mean_velocity = Field(float)
    _tension_trend = Field(float)
    _balance = Part(Balance)
    _fibres = Members(Fibre)  # its own, and then any wrong one
    variables = Part(Variables)

    def __init__(self, **values: Any) -> None:
        super().__init__(_fibres=[Fibre()], **values)

    @property
    def microtubules(self) -> list[Microtubule]:
        return self._fibres[0].microtubules

    @microtubules.setter
    def microtubules(self, microtubules: list[Microtubule]) -> None:
        self._fibres[0].microtubules = microtubules

    @property
    def wrong_microtubules(self) -> Sequence[Microtubule]:
        return self._fibres[1].microtubules if len(self._fibres) > 1 else ()

    @wrong_microtubules.setter
    def wrong_microtubules(self, microtubules: Sequence[Microtubule]) -> None:
        wrong = [Fibre(is_wrong=True, microtubules=microtubules)] if microtubules else []
        self._fibres[1:] = wrong

    @property
    def _tips(self) -> list[Microtubule]:
        """Both kinds, in the order in which they are recorded."""
        return [tip for fibre in self._fibres for tip in fibre.microtubules]

    def linker_force(self, laws: Laws, position: float, pole: float, time: float) -> float:
        """The force of all linkers on the kinetochore, the paper's F_km = −Σ F_mk.

        Parameters
        ----------
        laws : Laws
            The summed laws.
        position : float
            The position in µm at which the kinetochore is taken to be.
        pole : float
            Its own pole's position in µm, or -inf where there is none.
        time : float
            The time in s.

        Returns
        -------
        float
            The force in pN, anti-poleward positive.
        """
        force = 0.0
        for fibre in self._each_fibre(laws):
            own_pole = pole - 2 * self._equator if fibre.is_wrong else pole
            force -= fibre.turned(fibre.tension(laws, position, own_pole, time)[0])
        return force

    def step(self, laws: Laws, time_step: float) -> None:
        """End a step where the forces balance, and carry along the tips that are in the way.

        Parameters
        ----------
        laws : Laws
            The summed laws.
        time_step : float
            The step in s.
        """
        balance = self._balance
        miss = self.position - balance.predicted
        self._mean_velocity = balance.predicted_velocity + miss / time_step
        self._tension_trend = (self.total_tension - balance.start_tension) / time_step
        if laws.tips_stop_at_kinetochore:
            stiffness = max(balance.elastic_stiffness, 0.0)
            for fibre in self._each_fibre(laws):
                fibre.turnover.released_tension *= 0.0 if balance.is_held else self._linker_weight
                fibre.settle_at_wall(laws, self.position, miss, stiffness, balance.drag, time_step)

    def _each_fibre(self, laws: Laws) -> list[Fibre]:
        """A kernel that knows that there is one has no loop over them, which saves 5 %."""
        return self._fibres if laws.expects_wrong_fibres else first_only(self._fibres)

    def _predict(self, poles: list[Pole], step: float) -> None:
        """It keeps its velocity, up to where the poles will be. Its tension keeps its trend."""
        is_free = math.isnan(self._clamp_velocity)
        velocity = self._mean_velocity if is_free else self._clamp_velocity
        unhindered = self.position + velocity * step
        predicted = between_poles(poles, self.side, unhindered)
        if predicted != unhindered:
            velocity = (predicted - self.position) / step
        balance = self._balance
        balance.start, balance.start_velocity = self.position, self.velocity
        balance.start_tension = self.total_tension
        balance.predicted, balance.predicted_velocity = predicted, velocity
        self.total_tension += self._tension_trend * step / 2

    def _move_tips(
        self, laws: Laws, poles: list[Pole], time: float, step: float, response_length: float
    ) -> bool:
        """False on a failure."""
        has_failed = False
        for fibre in self._each_fibre(laws):
            pole, position = poles[fibre.pole], fibre.turned(self.position)
            velocity = fibre.turned(self._balance.predicted_velocity) - pole.velocity
            root, fibre.start_pull = pole._position_at(time), fibre.pull
            path = Path(time, position, velocity, root, response_length, fibre.is_wrong)
            fibre.step(laws, path, step)
            if pole.velocity != 0:
                fibre.carry(pole.velocity * step)
            has_failed |= fibre.turnover.has_failed
        return not has_failed

    def _midway(self) -> Motion:
        """Its predicted position and velocity in the middle of the step."""
        balance = self._balance
        return (balance.start + balance.predicted) / 2, balance.predicted_velocity

    def _undo(self, laws: Laws) -> None:
        balance = self._balance
        self.position, self.velocity = balance.start, balance.start_velocity
        self.total_tension = balance.start_tension
        for fibre in self._each_fibre(laws):
            fibre.pull = fibre.start_pull
            fibre.undo(laws)

    def _weigh_forces(
        self,
        laws: Laws,
        sister: "Kinetochore",
        neighbours: Neighbours,
        poles: list[Pole],
        time: float,
        gain: float,
    ) -> None:
        """The excess F_km + plugins' forces − friction × dX/dt (equation 3), and its slopes.

        A move of either sister changes its dX/dt by `gain` times as much.
        """
        balance, own, other = self._balance, self._motion(), sister._motion()
        here = self._laws_with(laws, own, other)
        tension, linkers = self._weigh_fibres(here, poles, time)
        force = self._plugin_force(laws, own, other, neighbours, time)
        moved = self._plugin_force(laws, (own[0] + NUDGE, own[1]), other, neighbours, time)
        faster = self._plugin_force(laws, (own[0], own[1] + NUDGE), other, neighbours, time)
        other = (other[0] + NUDGE, other[1] + gain * NUDGE)
        pulled = self._plugin_force(laws, own, other, neighbours, time)
        balance.excess = force - self._linker_weight * tension - self._friction * self.velocity
        balance.elastic_stiffness = (force - moved) / NUDGE + self._linker_weight * linkers
        balance.drag = (force - faster) / NUDGE + self._friction
        balance.stiffness = balance.elastic_stiffness + gain * balance.drag
        balance.sister_stiffness = (force - pulled) / NUDGE

        pushed = self.position + math.copysign(NUDGE, balance.excess)
        stopped = between_poles(poles, self.side, pushed)
        is_at_pole = stopped == self.position and pushed != self.position
        balance.is_held = is_at_pole or not math.isnan(self._clamp_velocity)
        if balance.is_held:  # What holds it takes up the excess, if that is a number.
            balance.excess, balance.sister_stiffness = 0 * balance.excess, 0.0
            balance.stiffness = abs(balance.stiffness)

    def _weigh_fibres(self, laws: Laws, poles: list[Pole], time: float) -> tuple[float, float]:
        """Bring the tensions up to date. Returns their net pull to its pole, and its stiffness."""
        total = net = stiffness = 0.0
        for fibre in self._each_fibre(laws):
            fibre.pull, slope = fibre.tension(laws, self.position, poles[fibre.pole].position, time)
            total += fibre.pull
            net += fibre.turned(fibre.pull)
            stiffness += slope
        self.total_tension = total
        return net, stiffness

    def _plugin_force(
        self, laws: Laws, own: Motion, sister: Motion, neighbours: Neighbours, time: float
    ) -> float:
        """With itself and its sister at these positions and velocities."""
        here, position = self._laws_with(laws, own, sister), own[0] - self._equator
        force = here.kinetochore_force(position, -(own[0] + sister[0]), self.side, time)
        if laws.has_neighbours:
            force += neighbours.force_on(self.side, own, sister, time)
        return force

    def _own_laws(self, laws: Laws) -> Laws:
        attached, growing, wrong = self.attached_count, self.growing_count, self.wrong_count
        tension, values = self.total_tension, self.variables.values
        return laws.on_side(self.side, attached, growing, wrong, tension, values)

    def _laws_with(self, laws: Laws, own: Motion, sister: Motion) -> Laws:
        separation, parting = -(own[0] + sister[0]), -(own[1] + sister[1])
        position = own[0] - self._equator
        return self._own_laws(laws).at_kinetochore(position, separation, own[1], parting)

    def _motion(self) -> Motion:
        return self.position, self.velocity

    def _tally(self, laws: Laws, poles: list[Pole], time: float) -> None:
        """Bring its counts and its `total_tension` up to date."""
        self.attached_count = self.growing_count = self.wrong_count = 0
        for fibre in self._each_fibre(laws):
            census = fibre.census(laws, self.position, poles[fibre.pole].position)
            self.attached_count += int(census.attached)
            self.growing_count += int(census.growing)
            self.wrong_count += int(census.attached) if fibre.is_wrong else 0
        self._weigh_fibres(self._own_laws(laws), poles, time)

    def _tension_miss(self, time_step: float) -> float:
        """How far `total_tension` is from its prediction, as the move in µm that would do that."""
        predicted = self._balance.start_tension + self._tension_trend * time_step
        return abs(self.total_tension - predicted) / self._balance.stiffness
