"""The spindle: its poles and chromosomes, their laws, and the run from sample to sample."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from kinetochore_abm.core.errors import InputError, RunError, suggest
from kinetochore_abm.core.parameters import changed
from kinetochore_abm.model.chromosome import Chromosome
from kinetochore_abm.model.kinetochore import Kinetochore, KinetochoreMotion
from kinetochore_abm.model.laws.summed_laws import Laws
from kinetochore_abm.model.laws.variables import KINETOCHORE, MICROTUBULE, PAIR
from kinetochore_abm.model.pole import Pole
from kinetochore_abm.model.samples import Recording
from kinetochore_abm.model.storage import Members, Stored
from kinetochore_abm.model.variable_values import Variables


class Spindle(Stored):
    """The whole state of a simulation, as callbacks read and change it.

    Attributes
    ----------
    chromosomes : list of Chromosome
        One.
    poles : list of Pole
        The left one and the right one.
    kinetochores : list of Kinetochore
        The chromosome's one or two, with the left one first.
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
        The plugins' variables of the chromosome's pair, by name.
    """

    chromosomes = Members(Chromosome)
    poles = Members(Pole)
    laws: Laws = None  # type: ignore[assignment]
    motion = KinetochoreMotion()
    linker_weight = 1.0

    @property
    def kinetochores(self) -> list[Kinetochore]:
        return self.chromosomes[0].kinetochores

    @property
    def variables(self) -> Variables:
        return self.chromosomes[0].variables

    @property
    def time(self) -> float:
        return self._earliest_time()

    @time.setter
    def time(self, time: float) -> None:
        for chromosome in self.chromosomes:
            chromosome._time = chromosome._diffused_until = time

    @property
    def pole_distance(self) -> float | None:
        return None if self.pole == -math.inf else -self.pole

    @pole_distance.setter
    def pole_distance(self, distance: float | None) -> None:
        for pole in self.poles:
            pole.position = -math.inf if distance is None else -distance

    @property
    def pole(self) -> float:
        """Where a side's pole is in its own frame: -inf in an unconfined spindle."""
        return self.poles[0].position

    @property
    def separation(self) -> float:
        """The distance between the sisters, negative if they have crossed; NaN with one side."""
        positions = [kinetochore.position for kinetochore in self.kinetochores]
        return -sum(positions) if len(positions) == 2 else math.nan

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
        has_sisters = any(len(chromosome.kinetochores) > 1 for chromosome in self.chromosomes)
        if tables["kinetochore"].clamp_velocity is not None and has_sisters:
            raise InputError("kinetochore.clamp_velocity: needs spindle.sides = 1.")
        plugins = {name: tables[f"plugins.{name}"] for name in self.laws.plugins}
        self.laws = Laws(tables["microtubule"], tables["linker"], plugins)
        self.motion = tables["kinetochore"]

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
                self._step(self.laws, stop, time_step)

    def _prepare(self) -> None:
        """Bring the tables up to date with the lists and the settings, before any step."""
        clamp = self.motion.clamp_velocity
        self._gather("poles")
        self._gather("chromosomes")
        for chromosome in self.chromosomes:
            chromosome._gather("kinetochores")
            for side, kinetochore in enumerate(chromosome.kinetochores):
                kinetochore.side = kinetochore._fibre.pole = side
                kinetochore._friction = self.motion.friction
                kinetochore._clamp_velocity = math.nan if clamp is None else clamp
                kinetochore._linker_weight = self.linker_weight
                kinetochore._fibre.gather()
                self._require_variables(chromosome, kinetochore, *kinetochore.microtubules[:1])

    def _require_variables(self, *owners: Any) -> None:
        """Compiled code checks no index."""
        for owner, scope in zip(owners, (PAIR, KINETOCHORE, MICROTUBULE), strict=False):
            if len(owner.variables.declared) != self.laws.variable_count(scope):
                raise InputError(f"A {type(owner).__name__} lacks the `variables` of these laws.")

    # What follows also runs compiled, as do the methods that it calls. So it takes the laws as an
    # argument, and keeps to numbers, tuples and plain loops.

    def _advance(self, laws: Laws, out: Recording, row: int, until: float, most_work: int) -> int:
        """`Engine.advance` for so much work, with samples from `row` on. Returns the next row."""
        work = 0
        while work < most_work:
            if (out.first + row) * out.interval <= self._earliest_time():
                if row == len(out.kinetochore_position):
                    break
                self._record(laws, out, row)
                row += 1
            if self._earliest_time() >= until:
                break
            work += self._step(laws, min(until, (out.first + row) * out.interval), out.interval)
            if self._earliest_time() >= until:  # Callbacks come before that time's sample.
                break
        return row

    def _step(self, laws: Laws, stop: float, interval: float) -> int:
        work = 0
        for chromosome in self.chromosomes:
            if chromosome._time < stop:
                work += chromosome._step(laws, self.poles, stop, interval)
        return work

    def _earliest_time(self) -> float:
        time = math.inf
        for chromosome in self.chromosomes:
            time = min(time, chromosome._time)
        return time

    def _record(self, laws: Laws, out: Recording, row: int) -> None:
        chromosome = self.chromosomes[0]
        chromosome._take_in_changes(laws, self.poles)
        for kinetochore in chromosome.kinetochores:
            side, fibre, position = kinetochore.side, kinetochore._fibre, kinetochore.position
            to_lab_frame, pole = -1.0 if side else 1.0, self.poles[fibre.pole].position
            attached, growing, extension = fibre.census(laws, position, pole)
            force = chromosome._plugin_force(laws, kinetochore)
            if not math.isfinite(force):
                raise RunError("a force is not finite.")
            out.kinetochore_position[row, side] = to_lab_frame * position
            out.plugin_force[row, side] = force
            out.attached_count[row, side] = attached
            out.attached_growing_count[row, side] = growing
            out.mean_extension[row, side] = extension / attached if attached else math.nan
            for index in range(out.kinetochore_variables.shape[2]):
                out.kinetochore_variables[row, side, index] = kinetochore.variables.values[index]
            for number in range(out.tip_position.shape[2] if len(out.tip_position) else 0):
                tip = fibre.microtubules[number]
                tip_position = tip.confined_position(laws, position, pole)
                out.tip_position[row, side, number] = to_lab_frame * tip_position
                out.tip_growing[row, side, number] = tip.growing
                out.tip_attached[row, side, number] = tip.linker.attached
                values = tip.variables.values
                for index in range(out.microtubule_variables.shape[3]):
                    out.microtubule_variables[row, side, number, index] = values[index]
        for index in range(out.pair_variables.shape[1]):
            out.pair_variables[row, index] = chromosome.variables.values[index]
