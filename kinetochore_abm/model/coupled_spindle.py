"""A spindle whose chromosomes feel each other, or pull its poles along.

Each chromosome keeps its own steps. All meet at intervals, where they take their neighbours' forces
anew and the poles take their pull. In between, the others and the poles are taken to keep their
velocities, which is of second order in the interval.

The interval is at most 1 s, the sample interval and `run.time_step`. It is shorter where the
coupling is stiff beside a chromosome's own linkers and friction, where the linkers are stiff beside
the poles' friction, and where the last prediction missed. A coupling that would need meetings more
often than every millisecond is refused. For springs between pairs, that is when their summed
stiffness on one chromosome exceeds a fifth of its linkers' stiffness plus about 400 /s ×
`kinetochore.friction`. With linear springs and dashpots, the variance that the chromosomes share is
within about 2 % of the exact one, and so is each one's own.
"""

import math
from typing import Any

import numpy as np

from kinetochore_abm.core.errors import RunError
from kinetochore_abm.model.chromosome import Chromosome
from kinetochore_abm.model.laws.summed_laws import Laws
from kinetochore_abm.model.neighbours import FASTER, SHIFT, smaller_change
from kinetochore_abm.model.spindle import Spindle
from kinetochore_abm.model.step_control import even_step
from kinetochore_abm.model.storage import Field, fetch_ahead

# Intervals are powers of two, in s, so that they end where noise is drawn and samples are taken.
_LONGEST, _FRESH, _SHORTEST = 1.0, 2.0**-6, 2.0**-10
# Within an interval, a chromosome may follow a neighbour by this share of the neighbour's move.
_LARGEST_FOLLOWING = 0.2
# The others' velocities are an interval old. That may delay a chromosome by this many seconds.
_LARGEST_DELAY = 0.05
_LARGEST_POLE_RELAXATION = 0.1  # an interval, as a share of the time in which the length settles
# By how much a prediction may miss: a share of the neighbours' force, and moves in µm.
_MISSED_SHARE, _MISSED_MOVE, _MISSED_POLE_MOVE = 0.05, 5e-4, 1e-3
_LARGEST_LENGTHENING = 0.01  # µm in an interval, since a pole_force may change without warning
_FASTEST_POLE = 1e3  # µm/s
_TINY = 1e-300


class TooStiffError(RunError):
    """No interval between meetings is short enough."""


class CoupledSpindle(Spindle):
    """A `Spindle` with a `neighbour_force`, or with free poles.

    Attributes
    ----------
    pole_friction : float
        In pN s/µm. It is infinite unless the poles are free.
    """

    pole_friction = Field(float)
    _interval = Field(float)  # between meetings, before it is rounded
    _neighbour_range = math.nan  # within which the neighbours were found

    def __init__(self, **values: Any) -> None:
        super().__init__(_interval=_FRESH, **values)

    def _pass_on_parameters(self) -> None:
        super()._pass_on_parameters()
        plugins = (law.owner for law in self.laws.implementations("neighbour_force"))
        ranges = (getattr(plugin, "neighbour_range", None) for plugin in plugins)
        reaches = [math.inf if reach is None else reach for reach in ranges]
        reach = max(reaches, default=-1.0)  # Without such a law, none is a neighbour.
        if reach != self._neighbour_range:
            self._find_neighbours(reach)

    def _find_neighbours(self, reach: float) -> None:
        places = np.array([chromosome.lateral_position for chromosome in self.chromosomes])
        for own, chromosome in enumerate(self.chromosomes):
            distances = np.hypot(*(places - places[own]).T)
            near = np.setdiff1d(np.flatnonzero(distances <= reach), own)
            neighbours = chromosome._neighbours
            neighbours.numbers, neighbours.distances = near, distances[near]
            neighbours.count, neighbours.share = len(near), 1 / len(chromosome.kinetochores)
        self._neighbour_range = reach

    def _expect_change(self) -> None:
        """The pull on the poles may be about to jump, and an interval is never taken again."""
        if self.pole_friction < math.inf:
            self._interval = min(self._interval, _FRESH)

    # What follows also runs compiled.

    def _look_around(self, laws: Laws) -> None:
        for chromosome in self.chromosomes:
            chromosome._take_in_changes(laws.of_chromosome(chromosome), self.poles)
            chromosome._neighbours.time = chromosome._time
            chromosome._neighbours.centre = chromosome._centre()
        if laws.has_neighbours:
            for chromosome in self.chromosomes:
                chromosome._neighbours.measure(laws, self.chromosomes)

    def _step(self, laws: Laws, stop: float, interval: float) -> int:
        """Take all chromosomes to their next meeting."""
        work, time = 0, self._time
        end, interval = self._plan(laws, time, stop, interval)
        for number in range(len(self.chromosomes)):
            # Hundreds of chromosomes do not fit in the cache.
            for kinetochore in self.chromosomes[(number + 1) % len(self.chromosomes)].kinetochores:
                fetch_ahead(kinetochore._fibres[0].microtubules)
            chromosome = self.chromosomes[number]
            own = laws.of_chromosome(chromosome)
            chromosome._poles[0]._impulse = chromosome._poles[1]._impulse = 0.0
            while chromosome._time < end:
                work += chromosome._step(own, self.poles, end, interval)
            chromosome._neighbours.arrive(chromosome._centre(), end, interval)
            for side in range(2):
                self.poles[side]._impulse += chromosome._poles[side]._impulse
        self._time = end
        return work

    def _plan(self, laws: Laws, time: float, stop: float, longest: float) -> tuple[float, float]:
        """Set the poles going. Returns the time of the next meeting, and the usual interval."""
        interval = min(self._next_interval(laws, time), longest)
        for chromosome in self.chromosomes:
            interval = min(interval, chromosome._control.limit)
        end = even_step(time, stop, interval)[1]
        if self.pole_friction < math.inf:
            self._move_free_poles(laws, time, end - time, interval)
        return end, interval

    def _next_interval(self, laws: Laws, time: float) -> float:
        """As long as the couplings' stiffness allows, and shorter while predictions miss."""
        pace = misses = allowed = all_linkers = _TINY
        self.poles[0]._pull = self.poles[1]._pull = 0.0
        for chromosome in self.chromosomes:
            linkers = self._add_pull(laws.of_chromosome(chromosome), chromosome)
            friction = len(chromosome.kinetochores) * chromosome.kinetochores[0]._friction
            neighbours = chromosome._neighbours
            pace = max(pace, (neighbours.gross_stiffness / _LARGEST_FOLLOWING - linkers) / friction)
            pace = max(pace, neighbours.gross_drag / (_LARGEST_DELAY * (linkers + friction)))
            harmless = _MISSED_MOVE * (linkers + friction / self._interval)
            misses += neighbours.miss**2
            allowed += (_MISSED_SHARE * neighbours.force) ** 2 + harmless**2
            all_linkers += linkers
        if pace * _SHORTEST > 1:
            raise TooStiffError(
                "the neighbour_force is too stiff: it would have to be worked out more than 1000 "
                "times a second. Weaken it or shorten its reach, or raise kinetochore.friction by "
                "a factor of ten or more."
            )
        error = math.sqrt(misses / allowed)
        if self.pole_friction < math.inf:
            all_linkers *= 2 / len(self.chromosomes[0].kinetochores)
            pace = max(pace, self._pace_of_poles(laws, time, all_linkers))
            missed = max(abs(self.poles[0]._impulse), abs(self.poles[1]._impulse))
            error = max(error, missed / self.pole_friction / _MISSED_POLE_MOVE)
        growth = min(max((error + _TINY) ** -0.25, 0.5), 2.0)
        # It may rise to twice the longest, so that a small fall is not rounded down to half.
        self._interval = max(min(min(growth * self._interval, 1 / pace), 2 * _LONGEST), _SHORTEST)
        return min(math.pow(2.0, math.floor(math.log2(self._interval))), _LONGEST)

    def _add_pull(self, laws: Laws, chromosome: Chromosome) -> float:
        """Add its linkers' tension to the pull on the poles. Returns their stiffness."""
        stiffness = 0.0
        for kinetochore in chromosome.kinetochores:
            here, time = chromosome._laws_at(laws, kinetochore), chromosome._time
            for fibre in kinetochore._each_fibre(laws):
                pole = chromosome._poles[fibre.pole].position
                tension, slope = fibre.tension(here, kinetochore.position, pole, time)
                self.poles[fibre.pole]._pull += tension
                stiffness += max(slope, 0.0)
        return stiffness

    def _pace_of_poles(self, laws: Laws, time: float, linkers: float) -> float:
        """The least number of meetings a second that the poles need."""
        length = self._length_at(time)
        velocity = -(self.poles[0].velocity + self.poles[1].velocity)
        force = laws.pole_force(length, velocity, time)
        long = laws.pole_force(length + SHIFT, velocity, time)
        longer = laws.pole_force(length + 2 * SHIFT, velocity, time)
        fast = laws.pole_force(length, velocity + FASTER, time)
        faster = laws.pole_force(length, velocity + 2 * FASTER, time)
        stiffness = abs(smaller_change(force, long, longer)) / SHIFT
        drag = self.pole_friction / 2 + abs(smaller_change(force, fast, faster)) / FASTER
        # The poles take the linkers' pull explicitly, which is stable at this pace.
        pace = max(stiffness / drag / _LARGEST_POLE_RELAXATION, linkers / self.pole_friction)
        if pace * _SHORTEST > 1:
            raise TooStiffError(
                "the poles are held too stiffly, by the linkers or by the pole_force: their "
                "motion would have to be worked out more than 1000 times a second. Raise "
                "poles.friction."
            )
        return max(pace, abs(velocity) / _LARGEST_LENGTHENING)

    def _move_free_poles(self, laws: Laws, time: float, span: float, interval: float) -> None:
        """Each obeys friction × v = pole_force − its microtubules' pull, with v outward.

        The pull is the present one, and makes up for what the last interval's prediction missed.
        So the poles follow the pull's whole integral, however it jumps. Nothing else acts on them:
        polar ejection forces, and a kinetochore that touches one, do not push back.

        Under motors with the force F (1 − dL/dt / V), a spindle of the length L and without a load
        thus lengthens at V F / (F + friction × V / 2). It keeps its length only where F equals the
        pull.
        """
        left, right = self.poles[0], self.poles[1]
        if len(self.chromosomes[0].kinetochores) == 1:  # It is the left half of a whole spindle.
            right._pull, right._impulse = left._pull, left._impulse
        for pole in self.poles:
            pole._pull += pole._impulse / interval
            pole._impulse -= pole._pull * span
        lengthening = self._lengthening(laws, time, span)
        drift = (left._pull - right._pull) / self.pole_friction
        left._set_off(time, (drift - lengthening) / 2)
        right._set_off(time, (-drift - lengthening) / 2)
        if self._length_at(time + span) <= 0:
            raise RunError("the poles have met. Give them a pole_force that holds them apart.")

    def _lengthening(self, laws: Laws, time: float, span: float) -> float:
        """The rate at which the forces balance in the middle of the span.

        It is found by bisection, since a motor's law may have a kink or a jump.
        """
        sign = math.copysign(1.0, self._excess(laws, time, span, 0.0))
        slow, fast = 0.0, sign * FASTER
        while sign * self._excess(laws, time, span, fast) > 0:
            slow, fast = fast, 2 * fast
            if abs(fast) > _FASTEST_POLE:
                raise RunError("the poles run away. Look for a wrong sign or unit in a pole_force.")
        for _ in range(40):
            middle = (slow + fast) / 2
            if sign * self._excess(laws, time, span, middle) > 0:
                slow = middle
            else:
                fast = middle
        return slow

    def _excess(self, laws: Laws, time: float, span: float, lengthening: float) -> float:
        """The sum of all outward forces on both poles, with their friction."""
        length = self._length_at(time) + lengthening * span / 2
        force = 2 * laws.pole_force(length, lengthening, time + span / 2)
        if not math.isfinite(force):
            raise RunError("a pole_force is not finite.")
        return force - self.poles[0]._pull - self.poles[1]._pull - self.pole_friction * lengthening

    def _length_at(self, time: float) -> float:
        return -(self.poles[0]._position_at(time) + self.poles[1]._position_at(time))
