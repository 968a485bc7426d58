"""The engine: it runs the model's own methods, compiled or as they stand."""

import functools
import inspect
import math
import operator
from collections.abc import Callable
from time import monotonic
from typing import Any, NoReturn

import attrs
import numpy as np

from kinetochore_abm.core.errors import InputError, RunError
from kinetochore_abm.model import (
    Chromosome,
    CoupledSpindle,
    Kinetochore,
    Laws,
    Linker,
    Microtubule,
    Spindle,
)
from kinetochore_abm.model.chromosome import SHORTEST_STEP
from kinetochore_abm.model.coupled_spindle import TooStiffError
from kinetochore_abm.model.laws.summed_laws import LawError
from kinetochore_abm.model.samples import Recording, SampleBuffer

_FIXED_STEP = 0.04  # s, unless the scenario gives one
# A law that reads the time can change without warning, so step control alone might step over it.
_LONGEST_STEP_WITH_TIMED_LAWS = 0.05
_SECONDS_PER_ADVANCE = 0.3
_WORK_PER_CALL = 2_000_000  # of a kernel, in steps of one tip


def method_for(engine: str) -> str:
    """The method that a value of `run.engine` names."""
    return "adaptive" if engine == "compiled" else engine


class Engine:
    """`time_step` is the longest step, and with the method "fixed_step" every step.

    Without a `time_step`, that method chooses its steps as the others do, but at most 40 ms long.
    """

    def __init__(self, engine: str, time_step: float | None = None) -> None:
        self._method = method_for(engine)
        self._is_fixed = self._method == "fixed_step" and time_step is not None
        self._limit = time_step or (_FIXED_STEP if self._method == "fixed_step" else math.inf)
        self._bound: list[object] = []
        self._own: dict[int, Laws] = {}
        self._rows: Any = None
        self._advance: Callable[[Spindle, Recording, int, float, int], int]

    def prepare(self, spindle: Spindle) -> None:
        """Follow the spindle's laws and lists: compile or load a kernel, or refuse them."""
        _refuse_idle_overrides(spindle, self._method)
        spindle._prepare()
        self._follow_spindle(spindle)
        self._follow_chromosomes(spindle)
        self._rows = None  # A plugin that is not frozen may have changed, so all are read anew.
        self._load_rows(spindle, list(self._own))

    def follow_parameters(self, spindle: Spindle) -> None:
        spindle._pass_on_parameters()
        self._follow_spindle(spindle)
        self._load_rows(spindle, self._follow_chromosomes(spindle))

    def _follow_spindle(self, spindle: Spindle) -> None:
        # A plugin that is not frozen can change within the same `Laws`.
        owners = spindle.laws.tables().values()
        fields = [getattr(o, field.name, None) for o in owners for field in attrs.fields(type(o))]  # type: ignore[arg-type]
        current, before = [spindle.laws, spindle._has_wrong_fibres, *fields], self._bound
        if len(current) == len(before) and all(map(operator.is_, current, before)):
            return
        only_fields_changed = current[:2] == before[:2]
        if only_fields_changed and self._own:
            raise InputError(
                "A callback changed a plugin of the spindle, but each chromosome has its own. "
                "Change it with spindle.set."
            )
        if self._method == "agents":
            self._advance = _advance_in_python
        else:
            # numba is slow to import.
            from kinetochore_abm.engine.compiler.objects import compiled_advance

            self._advance = compiled_advance(spindle)
        self._bound = current
        if before:
            _probe_anew(spindle, spindle.chromosomes)

    def _follow_chromosomes(self, spindle: Spindle) -> list[int]:
        """Returns the numbers of those that have new laws of their own."""
        changed = []
        for number, chromosome in enumerate(spindle.chromosomes):
            if chromosome.laws is not self._own.get(number):
                if number in self._own:
                    _probe_anew(spindle, [chromosome])
                self._own[number] = chromosome.laws
                changed.append(number)
        return changed

    def _load_rows(self, spindle: Spindle, numbers: list[int]) -> None:
        if numbers and self._method != "agents":
            from kinetochore_abm.engine.compiler.own_parameters import Rows

            self._rows = self._rows or Rows()
            for number in numbers:
                self._rows.load(spindle, number)

    def advance(self, spindle: Spindle, until: float, samples: SampleBuffer) -> None:
        time = spindle.time
        timed = spindle.laws.readers_of("time")
        for chromosome in spindle.chromosomes:
            # Short steps begin only with a cut, so that the path up to it is that of an uncut run.
            own = (chromosome.laws or spindle.laws).cuts
            cuts = {name: samples.sampling.snapped(at) for name, at in own.items()}
            idle = {name: at for name, at in cuts.items() if at > time}
            until = min([until, *idle.values()])
            if chromosome._time in cuts.values():
                _probe_anew(spindle, [chromosome])
            limit = self._limit
            if not self._is_fixed and timed - idle.keys():
                limit = min(limit, _LONGEST_STEP_WITH_TIMED_LAWS)
            chromosome._control.set_limit(limit, self._is_fixed)

        deadline = monotonic() + _SECONDS_PER_ADVANCE
        work = 1 if self._method == "agents" else _WORK_PER_CALL
        advance = functools.partial(self._advance, spindle, samples.recording)
        while True:
            try:
                samples.filled = advance(samples.filled, until, work)
            except LawError:
                raise
            except TooStiffError as error:
                if spindle.time > 0:
                    raise
                raise InputError(f"This cannot be run: {error}") from None
            except Exception as error:
                _blame_a_law(spindle, error, self._method)
            is_waiting = samples.full and samples.next_time <= spindle.time
            if is_waiting or spindle.time >= until or monotonic() > deadline:
                return


def _advance_in_python(spindle: Spindle, out: Recording, row: int, until: float, work: int) -> int:
    with np.errstate(all="ignore"):
        return spindle._advance(spindle.laws.lenient(), out, row, until, work)


def _probe_anew(spindle: Spindle, chromosomes: list[Chromosome]) -> None:
    spindle._expect_change()
    for chromosome in chromosomes:
        chromosome._control.steps_to_probe = 0


def _blame_a_law(spindle: Spindle, error: Exception, method: str) -> NoReturn:
    """Take the step that failed again, in Python and with laws that name the one at fault.

    The last attempt may have been too short to reach the fault again, so longer ones follow.
    """
    if method == "agents" and not isinstance(error, RunError):
        raise error
    laws, time = spindle.laws, spindle.time
    # The chromosome that was in the middle of a step, or else the one with the shortest next step.
    suspect = min(spindle.chromosomes, key=lambda x: (not x._is_trying, x._control.next_step))
    own, step = laws.of_chromosome(suspect), suspect._control.wanted()
    try:
        with np.errstate(all="ignore"):
            if suspect._is_trying:
                suspect._undo(own.lenient())
            all_have_met = all(x._time == time for x in spindle.chromosomes)
            if isinstance(spindle, CoupledSpindle) and all_have_met:
                spindle._look_around(laws)
                spindle._plan(laws, time, time + 1, 1.0)
            for chromosome in spindle.chromosomes:
                for kinetochore in chromosome.kinetochores:
                    chromosome._plugin_force(laws.of_chromosome(chromosome), kinetochore)
            for factor in (1, 10, 1000):
                suspect._control.next_step = longer = factor * max(step, SHORTEST_STEP)
                suspect._step(own, spindle.poles, suspect._time + longer, step)
    except LawError:
        raise
    except RunError:
        pass
    finally:
        spindle.time = time
    if isinstance(error, RunError):
        raise error
    raise RunError(f'a law raised {error!r}. Set run.engine = "agents" to see which, and where.')


def _refuse_idle_overrides(spindle: Spindle, method: str) -> None:
    """A subclass's method that would never be called."""
    if type(spindle).step is not Spindle.step:
        raise InputError(
            f"{type(spindle).__name__} overrides Spindle.step, which no engine calls. Use "
            "Scheduler.every, or write a plugin."
        )
    if method == "agents":
        return
    kinetochores = spindle.kinetochores
    tips = [tip for kinetochore in kinetochores for tip in kinetochore._tips]
    classes: dict[type, set[type]] = {
        Spindle: {type(spindle)} - {CoupledSpindle},
        Chromosome: set(map(type, spindle.chromosomes)),
        Kinetochore: set(map(type, kinetochores)),
        Microtubule: set(map(type, tips)),
        Linker: {type(tip.linker) for tip in tips},
    }
    for base, found in classes.items():
        for cls in found - {base}:
            for name, own in inspect.getmembers(base, inspect.isfunction):
                if getattr(cls, name) is not own and not name.startswith("__"):
                    raise InputError(
                        f"{cls.__name__} overrides {base.__name__}.{name}, which the compiled "
                        'engine never calls. Set run.engine = "agents", or write a plugin.'
                    )
