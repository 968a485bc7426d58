"""The plain engine: the objects' own methods, in plain Python and with fixed steps."""

import math
from time import monotonic

import numpy as np

from kinetochore_abm.core.errors import RunError
from kinetochore_abm.model import Spindle, stepping
from kinetochore_abm.model.samples import SampleBuffer
from kinetochore_abm.model.spindle import RUNAWAY

DEFAULT_TIME_STEP = 0.01
_USUAL_STEP = 0.041  # s. No engine chooses a longer one by itself.
_SECONDS_PER_CALL = 0.2


class AgentsEngine:
    """Plain Python throughout, so any plugin runs and a debugger works."""

    def __init__(self, time_step: float | None = None) -> None:
        self._given = time_step or math.nan
        self.memory = np.zeros(1, stepping.MEMORY)

    def prepare(self, spindle: Spindle) -> None:
        """Plain Python needs no preparing."""

    def advance(self, spindle: Spindle, until: float, samples: SampleBuffer) -> None:
        deadline, memory = monotonic() + _SECONDS_PER_CALL, self.memory[0]
        steps, out, filled = (self._given, DEFAULT_TIME_STEP, False), samples.recording, [0]
        while True:
            filled[0], before = samples.filled, int(memory["steps"])
            try:
                if not stepping.advance(
                    spindle.laws, spindle, memory, out, filled, steps, until, 1
                ):
                    raise RunError(
                        stepping.too_fast(
                            spindle.laws, memory["rate"], memory["variable"], self._given
                        )
                    )
            except RunError as error:
                raise with_step_hint(error, float(memory["step"])) from error
            samples.filled = filled[0]
            if memory["steps"] == before or spindle.time >= until or monotonic() > deadline:
                return


def with_step_hint(error: RunError, time_step: float) -> RunError:
    """The error, which names the time step if it looks like an explicit step's instability."""
    blew_up = str(error) == RUNAWAY or isinstance(error.__cause__, OverflowError)
    if not (
        time_step and (blew_up or "returned inf" in str(error) or "returned -inf" in str(error))
    ):
        return type(error)(str(error))
    hint = (
        f"Tips move in explicit steps, which blow up when too long: if {time_step:g} s is, a "
        f'shorter run.time_step, such as "{time_step / 10:g} s", mends this.'
    )
    if time_step > _USUAL_STEP:
        return RunError(f"the step is probably too long. {hint} If it does not, {error}")
    return RunError(f"{error} {hint}")
