"""The compiled engine: objects to arrays, many steps in the kernel, and back."""

import math
from collections.abc import Container
from time import monotonic
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.core.errors import RunError
from kinetochore_abm.engine.adaptive import layout, stepping
from kinetochore_abm.engine.adaptive.diagnosis import diagnose
from kinetochore_abm.engine.adaptive.layout import Outcome
from kinetochore_abm.engine.adaptive.tiles import from_tiles, to_tiles, trials_for
from kinetochore_abm.engine.compiler.binding import BoundKernel, retake_in_python
from kinetochore_abm.engine.compiler.objects import variables_dtype
from kinetochore_abm.model import Spindle
from kinetochore_abm.model.samples import NO_RECORDING, SampleBuffer
from kinetochore_abm.model.state import read_variables, variables_width, write_variables

_FIRST_STEP = 1e-3
# A law that reads the time can change without warning, so step control alone might step over it.
_LONGEST_STEP_WITH_TIMED_LAWS = 0.05
_TIP_STEPS_PER_CALL = 2_000_000
# `advance` returns after this long, or later if copying the objects would else take a large share.
_SECONDS_PER_ADVANCE = 0.3
_LONGEST_ADVANCE = 3.0
_ADVANCE_PER_COPY = 80


class CompiledEngine:
    """Runs the same hook methods in a numba kernel. `time_step`, if given, is the longest step."""

    def __init__(self, time_step: float | None = None) -> None:
        self.time_step = time_step or math.inf
        self.memory = np.zeros(1, layout.MEMORY)
        self.memory["last_step"] = math.inf
        self.memory["next_step"] = _FIRST_STEP
        self._kernel = BoundKernel(stepping.advance)

    def prepare(self, spindle: Spindle) -> None:
        """Compile or load the kernel for the spindle's laws, if they are new."""

        def example() -> tuple[Any, ...]:
            tiles = np.zeros(0, layout.TILE)
            records = (self._settings(spindle), _state(spindle), self.memory)
            return records, tiles, tiles, np.zeros(0, layout.TRIAL), NO_RECORDING, 0.0, 0

        if self._kernel.bind(spindle, example):
            self.memory["steps_to_probe"] = 0

    def advance(self, spindle: Spindle, until: float, samples: SampleBuffer) -> None:
        self.prepare(spindle)
        # Short steps begin only with a cut, so that the path up to it is that of an uncut run.
        cuts = {name: samples.sampling.snapped(at) for name, at in spindle.laws.cuts.items()}
        idle = {name: at for name, at in cuts.items() if at > spindle.time}
        until = min([until, *idle.values()])
        if spindle.time in cuts.values():
            self.memory["steps_to_probe"] = 0
        state = _state(spindle)
        records = (self._settings(spindle, idle), state, self.memory)
        now = state[0]
        now["time"], now["filled"] = spindle.time, samples.filled
        for side, kinetochore in enumerate(spindle.kinetochores):
            clamp = spindle.motion.clamp_velocity
            now["position"][side] = kinetochore.position
            now["velocity"][side] = kinetochore.velocity if clamp is None else clamp
        now["tried_step"] = _FIRST_STEP
        start = monotonic()
        tiles, spare = to_tiles(spindle)
        trials = trials_for(spindle, tiles)
        seconds = max(_SECONDS_PER_ADVANCE, _ADVANCE_PER_COPY * (monotonic() - start))
        deadline = start + min(seconds, _LONGEST_ADVANCE)
        out, raised = samples.recording, None
        while True:
            now["work"], steps_before = 0, int(self.memory["steps"][0])
            try:
                outcome = self._kernel(
                    records, tiles, spare, trials, out, until, _TIP_STEPS_PER_CALL
                )
            except Exception as error:
                raised = error
            if (self.memory["steps"][0] - steps_before) % 2:  # Each step writes the other copy.
                tiles, spare = spare, tiles
            paused = now["work"] >= _TIP_STEPS_PER_CALL and now["time"] < until
            if raised or outcome != Outcome.DONE or not paused or monotonic() > deadline:
                break
        spindle.time, samples.filled = float(now["time"]), int(now["filled"])
        from_tiles(spindle, tiles, now)
        if spindle.laws.sums.variables:
            rows = [now[field] for field in layout.VARIABLE_FIELDS[: 1 + len(spindle.kinetochores)]]
            write_variables(spindle, np.array(rows), tips=False)
        if raised is not None:
            retake_in_python(spindle, raised, float(now["tried_step"]))
        if outcome != Outcome.DONE:
            raise RunError(diagnose(spindle, outcome, now, spare))

    def _settings(self, spindle: Spindle, idle: Container[str] = ()) -> NDArray[Any]:
        laws, clamp = spindle.laws, spindle.motion.clamp_velocity
        timed = any("time" in law.arguments for law in laws.every_law() if law.plugin not in idle)
        longest = _LONGEST_STEP_WITH_TIMED_LAWS if timed else math.inf
        sensing = (*laws.implementations("tip_velocity"), *laws.implementations("switch_rate"))
        fields = {
            "sides": len(spindle.kinetochores),
            "tips": sum(len(kinetochore.microtubules) for kinetochore in spindle.kinetochores),
            "friction": spindle.motion.friction,
            "linker_weight": float(spindle.linker_weight),
            "clamp_velocity": math.nan if clamp is None else clamp,
            "pole": float(spindle.pole),
            "wall": 0.0 if laws.tips_stop_at_kinetochore else math.inf,
            "detachable": laws.detachable,
            "bonds_change": laws.bonds_change,
            "detached_respond": any("extension" in law.arguments for law in sensing),
            "noisy": bool(laws.sums.noisy_forces),
            "noisy_linkers": bool(laws.sums.noise_read_by("linker_tension")),
            "capture_range": laws.linker.capture_range,
            "longest_step": min(self.time_step, longest),
        }
        settings = np.zeros(1, layout.SETTINGS)
        for name, value in fields.items():
            settings[name] = value
        return settings


def _state(spindle: Spindle) -> NDArray[Any]:
    state = np.zeros(1, layout.state_dtype(variables_dtype(variables_width(spindle.laws))))
    for field, row in zip(
        layout.VARIABLE_FIELDS, read_variables(spindle, tips=False), strict=False
    ):
        for name in row.dtype.names:
            state[field][name] = row[name]
    return state
