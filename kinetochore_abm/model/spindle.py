"""The spindle: its poles and chromosomes, their laws, and the run from sample to sample."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.parameters import parameter_at
from kinetochore_abm.model.chromosome import Chromosome
from kinetochore_abm.model.kinetochore import Kinetochore
from kinetochore_abm.model.laws.summed_laws import Laws
from kinetochore_abm.model.laws.variables import KINETOCHORE, MICROTUBULE, PAIR
from kinetochore_abm.model.parameters import Parameters
from kinetochore_abm.model.pole import Pole
from kinetochore_abm.model.recording import record_chromosome
from kinetochore_abm.model.samples import Recording
from kinetochore_abm.model.storage import Field, Members, Shelf
from kinetochore_abm.model.variable_values import Variables


class Spindle(Parameters):
    """The whole state of a simulation, as callbacks read and change it.

    Attributes
    ----------
    chromosomes : list of Chromosome
        One, unless the scenario states `spindle.chromosomes`.
    poles : list of Pole
        The left one and the right one.
    kinetochores : list of Kinetochore
        Each chromosome's one or two in turn, with the left one first.
    laws : Laws
        The summed laws. Change their parameters with `set`.
    motion : KinetochoreMotion
        The `friction` in pN s/µm, and any `clamp_velocity` in µm/s.
    pole_distance : float or None
        Half the distance between the poles, in µm.
    time : float
        In s. Only the scheduler may move it.
    linker_weight : float
        The share of each linker's force that its kinetochore feels. It is 1, but for a spindle that
        is scaled up, in which many microtubules stand for one.
    variables : Variables
        The plugins' variables of the pair, by name, if there is one chromosome.
    """

    chromosomes = Members(Chromosome)
    poles = Members(Pole)
    linker_weight = 1.0
    _bioriented_at = Field(float)  # s; NaN until then, or if no event waits for it
    _has_wrong_fibres = False
    _time = Field(float)  # that of the chromosome that is furthest behind

    @property
    def kinetochores(self) -> list[Kinetochore]:
        if len(self.chromosomes) == 1:
            return self.chromosomes[0].kinetochores
        return [x for chromosome in self.chromosomes for x in chromosome.kinetochores]

    @property
    def variables(self) -> Variables:
        return self._only_chromosome("variables").variables

    @property
    def separation(self) -> float:
        """The distance between the sisters, negative if they have crossed; NaN with one side."""
        return self._only_chromosome("separation").separation

    def _only_chromosome(self, name: str) -> Chromosome:
        if len(self.chromosomes) > 1:
            raise InputError(f"Each chromosome has its own: use spindle.chromosomes[n].{name}.")
        return self.chromosomes[0]

    @property
    def time(self) -> float:
        return self._time

    @time.setter
    def time(self, time: float) -> None:
        self._time = time
        for chromosome in self.chromosomes:
            chromosome._time = chromosome._diffused_until = time

    @property
    def pole_distance(self) -> float | None:
        distance = -sum(pole._position_at(self.time) for pole in self.poles) / 2
        return None if distance == math.inf else distance

    @pole_distance.setter
    def pole_distance(self, distance: float | None) -> None:
        for pole in self.poles:
            pole.position, pole.time = -math.inf if distance is None else -distance, self.time

    @property
    def pole(self) -> float:
        """Where the left pole is: -inf in an unconfined spindle."""
        return self.poles[0]._position_at(self.time)

    def set(self, changes: Mapping[str, Any]) -> None:
        """Change parameters from now on.

        Parameters
        ----------
        changes : mapping of str to object
            Values by scenario key, as in {"linker.stiffness": "30 pN/um"}. A number is in µm, s
            and pN. All chromosomes take them, each with its factor from [radial].
        """
        has_sisters = any(len(chromosome.kinetochores) > 1 for chromosome in self.chromosomes)
        if changes.get("kinetochore.clamp_velocity") is not None and has_sisters:
            raise InputError("kinetochore.clamp_velocity: needs spindle.sides = 1.")
        self._change(changes)
        for chromosome in self.chromosomes:
            if chromosome.laws is not None:
                own = dict(changes)
                for key in own.keys() & chromosome._radial_factors:
                    value = parameter_at(self._tables(), key).converted(own[key])
                    own[key] = value * chromosome._radial_factors[key]
                chromosome._change(own)

    def step(self, time_step: float) -> None:
        """Go on for a time in plain Python, in one step or as many as the laws need.

        Parameters
        ----------
        time_step : float
            The time in s.
        """
        self._prepare()
        stop = self.time + time_step
        with np.errstate(all="ignore"):
            while self.time < stop:
                self._look_around(self.laws)
                self._step(self.laws, stop, time_step)

    def _move_poles(self, distance: float, duration: float) -> None:
        """Bring the poles, and their microtubules with them, to this distance in so long a time."""
        time = self.time
        moves = [-distance - pole._position_at(time) for pole in self.poles]
        for pole, move in zip(self.poles, moves, strict=True):
            pole._set_off(time, move / duration if duration else 0.0)
        if not duration:
            self.pole_distance = distance
            for kinetochore in self.kinetochores:
                for fibre in kinetochore._fibres:
                    fibre.carry(moves[fibre.pole])

    def _prepare(self) -> None:
        """Bring the tables up to date with the lists and the settings, before any step."""
        self._gather("poles")
        self._gather("chromosomes")
        shelf = Shelf()
        for chromosome in self.chromosomes:
            for name in ("kinetochores", "_poles", "_parameters"):
                chromosome._gather(name)
            for name in ("numbers", "distances"):
                chromosome._neighbours._gather(name)
            chromosome._passed_on = None
            chromosome._radius = math.hypot(*chromosome.lateral_position)
            for side, kinetochore in enumerate(chromosome.kinetochores):
                kinetochore.side, kinetochore._linker_weight = side, self.linker_weight
                kinetochore._gather("_fibres")
                for fibre in kinetochore._fibres:
                    # Where there is one side, the far pole is the mirror image of its own.
                    fibre.pole = (side + fibre.is_wrong) % len(chromosome.kinetochores)
                    fibre.gather(shelf)
                    self._require_variables(chromosome, kinetochore, *fibre.microtubules[:1])
        self._has_wrong_fibres = any(x.wrong_microtubules for x in self.kinetochores)
        self._pass_on_parameters()

    def _pass_on_parameters(self) -> None:
        for chromosome in self.chromosomes:
            motion = self.motion if chromosome.laws is None else chromosome.motion
            if motion is chromosome._passed_on:
                continue
            chromosome._passed_on, clamp = motion, motion.clamp_velocity
            for kinetochore in chromosome.kinetochores:
                kinetochore._friction = motion.friction
                kinetochore._clamp_velocity = math.nan if clamp is None else clamp

    def _expect_change(self) -> None:
        """Called when parameters have changed, or a cut begins. Only meetings need to know."""

    def _require_variables(self, *owners: Any) -> None:
        """Compiled code checks no index."""
        for owner, scope in zip(owners, (PAIR, KINETOCHORE, MICROTUBULE), strict=False):
            if len(owner.variables.declared) != self.laws.variable_count(scope):
                raise InputError(f"A {type(owner).__name__} lacks the `variables` of these laws.")

    # What follows also runs compiled, as do the methods that it calls. So it takes the laws as an
    # argument, and keeps to numbers, tuples and plain loops.

    def _advance(self, laws: Laws, out: Recording, row: int, until: float, most_work: int) -> int:
        """`Engine.advance` for so much work, with samples from `row` on. Returns the next row.

        Steps end on the samples, so each sample is a state of the model and none is interpolated.
        Another sample interval therefore gives another path, with the same statistics.
        """
        work = 0
        while work < most_work:
            self._look_around(laws)
            if (out.first + row) * out.interval <= self._time:
                if row == len(out.kinetochore_position):
                    break
                self._record(laws, out, row)
                row += 1
            if self._time >= until:
                break
            work += self._step(laws, min(until, (out.first + row) * out.interval), out.interval)
            if self._time >= until:  # Callbacks come before that time's sample.
                break
        return row

    def _look_around(self, laws: Laws) -> None:
        """Chromosomes that are not coupled have no need to."""

    def _step(self, laws: Laws, stop: float, interval: float) -> int:
        work, time = 0, math.inf
        for chromosome in self.chromosomes:
            if chromosome._time < stop:
                work += chromosome._step(laws.of_chromosome(chromosome), self.poles, stop, interval)
            time = min(time, chromosome._time)
        self._time = time
        return work

    def _record(self, laws: Laws, out: Recording, row: int) -> None:
        for number in range(len(self.chromosomes)):
            chromosome = self.chromosomes[number]
            own = laws.of_chromosome(chromosome)
            chromosome._take_in_changes(own, self.poles)
            record_chromosome(chromosome, own, out, row, number)
        if len(out.pole_position):
            for side in range(out.pole_position.shape[1]):
                position = self.chromosomes[0]._poles[side].position
                out.pole_position[row, side] = -position if side else position
        if len(out.since_biorientation):
            out.since_biorientation[row] = self._time - self._bioriented_at
