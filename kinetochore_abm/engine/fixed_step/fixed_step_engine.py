"""The engine that runs the objects' own methods compiled: objects to records, steps, and back."""

import math
from time import monotonic
from typing import Any

import numpy as np

from kinetochore_abm.core.errors import RunError
from kinetochore_abm.engine.agents import with_step_hint
from kinetochore_abm.engine.compiler.binding import BoundKernel, retake_in_python
from kinetochore_abm.engine.compiler.jit import inlined
from kinetochore_abm.engine.compiler.objects import compiled_copy
from kinetochore_abm.engine.fixed_step.records import Records
from kinetochore_abm.model import Spindle, stepping
from kinetochore_abm.model.samples import NO_RECORDING, SampleBuffer

LONGEST_STEP = 0.04  # s
_TIP_STEPS_PER_CALL = 1_000_000
_SECONDS_PER_ADVANCE = 0.3
_loop = compiled_copy(stepping.advance)


@inlined
def _advance(
    laws: Any, spindle: Any, memory: Any, out: Any, filled: Any, steps: Any, until: float, most: int
) -> bool:
    return bool(_loop(laws, spindle[0], memory[0], out, filled, steps, until, most))


class FixedStepEngine:
    """Without a `time_step` it finds a safe step from the laws and the state."""

    def __init__(self, time_step: float | None = None) -> None:
        self._given = time_step or math.nan
        self._steps = (self._given, LONGEST_STEP, True)
        self.memory = np.zeros(1, stepping.MEMORY)
        self._kernel = BoundKernel(_advance)

    def prepare(self, spindle: Spindle) -> None:
        """Compile or load the kernel for the spindle's laws, if they are new."""

        def example() -> tuple[Any, ...]:
            record, filled = Records(spindle).spindle, np.zeros(1, np.int64)
            return record, self.memory, NO_RECORDING, filled, self._steps, 0.0, 0

        self._kernel.bind(spindle, example)

    def advance(self, spindle: Spindle, until: float, samples: SampleBuffer) -> None:
        self.prepare(spindle)
        records, memory = Records(spindle), self.memory[0]
        filled = np.array([samples.filled], np.int64)
        tips = sum(len(kinetochore.microtubules) for kinetochore in spindle.kinetochores)
        most, out = max(1, _TIP_STEPS_PER_CALL // (1 + tips)), samples.recording
        arguments = (records.spindle, self.memory, out, filled, self._steps, until, most)
        deadline, raised, is_resolved = monotonic() + _SECONDS_PER_ADVANCE, None, True
        while True:
            before = int(memory["steps"])
            try:
                is_resolved = self._kernel(*arguments)
            except Exception as error:
                raised = error
            has_ended = memory["steps"] - before < most or records.spindle["time"][0] >= until
            if raised or has_ended or monotonic() > deadline:
                break
        records.write_into(spindle)
        samples.filled = int(filled[0])
        if not is_resolved:
            raise RunError(
                stepping.too_fast(spindle.laws, memory["rate"], memory["variable"], self._given)
            )
        if raised is not None:
            step = float(memory["step"])
            try:
                retake_in_python(spindle, raised, step or LONGEST_STEP)
            except RunError as error:
                raise with_step_hint(error, step) from error
