"""The compiled engine: objects to arrays, many steps in the kernel, and back."""

import math
import operator
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.engines.build import kernel_for
from kinetochore_abm.engines.kernel import layout
from kinetochore_abm.engines.kernel.layout import Outcome, Recording, Settings
from kinetochore_abm.errors import InputError, RunError
from kinetochore_abm.hooks import HOOK_ARGUMENTS
from kinetochore_abm.model import Kinetochore, Linker, Microtubule, Spindle
from kinetochore_abm.model.spindle import NUDGE, RUNAWAY, plugin_forces
from kinetochore_abm.model.state import TIP_STATE, read_tips, write_tips
from kinetochore_abm.samples import VARIABLES, SampleBuffer

_FIRST_STEP = 1e-3
# A law that reads the time can change without warning, so step control alone might step over it.
_LONGEST_STEP_WITH_TIMED_LAWS = 0.05
_TIP_STEPS_PER_CALL = 40_000_000


class CompiledEngine:
    """Runs the same hook methods in a numba kernel. `time_step`, if given, is the longest step."""

    def __init__(self, time_step: float | None = None) -> None:
        self.time_step = time_step or math.inf
        self.memory = np.zeros(1, layout.MEMORY)
        self.memory["last_step"] = math.inf
        self.memory["next_step"] = _FIRST_STEP
        self._bound: list[object] = []
        self._kernel: Callable[..., Any]

    def prepare(self, spindle: Spindle) -> None:
        """Compile or load the kernel for the spindle's laws, if they are new."""
        # A plugin that is not frozen can change within the same `Laws`.
        owners: list[Any] = list(spindle.laws.tables().values())
        fields = [getattr(o, field.name, None) for o in owners for field in attrs.fields(type(o))]
        current = [spindle.laws, *fields]
        if len(current) == len(self._bound) and all(map(operator.is_, current, self._bound)):
            return
        if self._bound:
            self.memory["steps_to_probe"] = 0
        tiles, state = np.zeros(0, layout.TILE), np.zeros(1, layout.STATE)
        example = (self._settings(spindle), state, self.memory, tiles, tiles, _recording(), 0.0, 0)
        self._kernel = kernel_for(spindle.laws, example)
        self._bound = current

    def advance(self, spindle: Spindle, until: float, samples: SampleBuffer) -> None:
        _refuse_overridden_methods(spindle)
        self.prepare(spindle)
        settings = self._settings(spindle)
        state = np.zeros(1, layout.STATE)
        now = state[0]
        now["time"], now["filled"] = spindle.time, samples.filled
        for side, kinetochore in enumerate(spindle.kinetochores):
            clamp = spindle.motion.clamp_velocity
            now["position"][side] = kinetochore.position
            now["velocity"][side] = kinetochore.velocity if clamp is None else clamp
        tiles, spare = _to_tiles(spindle)
        most_steps = max(1000, _TIP_STEPS_PER_CALL // (settings.tips + 50))
        try:
            outcome, swapped = self._kernel(
                settings, state, self.memory, tiles, spare, _recording(samples), until, most_steps
            )
        except Exception as error:  # A law's own `raise`.
            spindle.time = float(now["time"])
            raise RunError(_raised(spindle, now, error)) from error
        spindle.time, samples.filled = float(now["time"]), int(now["filled"])
        _from_tiles(spindle, spare if swapped else tiles, now)
        if outcome != Outcome.DONE:
            raise RunError(_diagnose(spindle, outcome, now, tiles if swapped else spare))

    def _settings(self, spindle: Spindle) -> Settings:
        laws, clamp = spindle.laws, spindle.motion.clamp_velocity
        timed = any(
            "time" in law.arguments for hook in HOOK_ARGUMENTS for law in laws.implementations(hook)
        )
        return Settings(
            sides=len(spindle.kinetochores),
            tips=sum(len(kinetochore.microtubules) for kinetochore in spindle.kinetochores),
            friction=spindle.motion.friction,
            clamp_velocity=math.nan if clamp is None else clamp,
            pole=float(spindle.pole),
            wall=0.0 if laws.tips_stop_at_kinetochore else math.inf,
            detachable=bool(laws.linker.detachable),
            capture_range=laws.linker.capture_range,
            longest_step=min(self.time_step, _LONGEST_STEP_WITH_TIMED_LAWS if timed else math.inf),
        )


def _refuse_overridden_methods(spindle: Spindle) -> None:
    tips = [tip for kinetochore in spindle.kinetochores for tip in kinetochore.microtubules]
    classes: dict[type, set[type]] = {
        Spindle: {type(spindle)},
        Kinetochore: set(map(type, spindle.kinetochores)),
        Microtubule: set(map(type, tips)),
        Linker: {type(tip.linker) for tip in tips},
    }
    for base, found in classes.items():
        methods = [name for name in vars(base) if not name.startswith("__")]
        for cls in found - {base}:
            for name in methods:
                if callable(vars(base)[name]) and getattr(cls, name) is not getattr(base, name):
                    raise InputError(
                        f"{cls.__name__} overrides {base.__name__}.{name}, which the compiled "
                        'engine never calls. Set run.engine = "agents", or write a plugin.'
                    )


def _recording(samples: SampleBuffer | None = None) -> Recording:
    arrays = {
        name: np.empty((0, 0, 0) if variable.per_tip else (0, 0), variable.dtype)
        for name, variable in VARIABLES.items()
    }
    if samples is None:
        return Recording(1.0, 0, **arrays)
    return Recording(samples.sampling.interval, samples.first, **(arrays | samples.arrays))


def _to_tiles(spindle: Spindle) -> tuple[NDArray[Any], NDArray[Any]]:
    """The tips as tiles, twice: a step reads one copy and writes the other."""
    parts = [
        (side, first, rows[first : first + layout.TILE_WIDTH])
        for side, rows in enumerate(map(read_tips, spindle.kinetochores))
        for first in range(0, len(rows), layout.TILE_WIDTH)
    ]
    size = 2 * len(parts) * layout.TILE.itemsize
    raw = np.zeros(size + 64, np.uint8)
    start = -raw.ctypes.data % 64  # Vectors then never straddle two cache lines.
    tiles, spare = raw[start : start + size].view(layout.TILE).reshape(2, -1)
    for tile, (side, first, rows) in zip(tiles, parts, strict=True):
        tile["side"], tile["first"], tile["used"] = side, first, len(rows)
        tile["lanes"] = len(rows) + -len(rows) % layout.VECTOR_WIDTH
        tile["switch_left"] = tile["bond_left"] = math.inf
        tile["growing"] = 1
        for name in layout.TIP_FIELDS:
            tile[name][: len(rows)] = rows[name]
    spare[:] = tiles
    return tiles, spare


def _side_rows(tiles: NDArray[Any], side: int) -> NDArray[Any]:
    own = tiles[tiles["side"] == side]
    rows = np.empty(own["used"].sum(), TIP_STATE)
    for name in layout.TIP_FIELDS:
        rows[name] = own[name].ravel()[: len(rows)]
    return rows


def _from_tiles(spindle: Spindle, tiles: NDArray[Any], state: Any) -> None:
    for side, kinetochore in enumerate(spindle.kinetochores):
        kinetochore.position = position = float(state["position"][side])
        kinetochore.velocity = float(state["velocity"][side])
        write_tips(kinetochore, _side_rows(tiles, side))
        # The kernel applies the walls when it next reads a tip.
        laws, pole = spindle.laws, spindle.pole
        for tip in kinetochore.microtubules:
            tip.position = tip.confined_position(laws, position, pole)


def _replay_tip(spindle: Spindle, state: Any) -> float:
    """Call the laws in Python where a tip failed; they name a culprit. Returns its tension."""
    laws, time = spindle.laws, float(state["tried_time"])
    growing, attached = bool(state["tried_growing"]), bool(state["tried_attached"])
    extension, length = float(state["tried_extension"]), float(state["tried_length"])
    tension = laws.linker_tension(extension, time) if attached else 0.0
    laws.tip_velocity(growing, attached, tension, length, time)
    laws.contact_catastrophe_rate(laws.switch_rate(growing, attached, tension, length, time))
    if laws.linker.detachable:
        laws.bond_rate(growing, attached, tension, extension, time)
    return tension


def _diagnose(spindle: Spindle, outcome: Outcome, state: Any, tried_tiles: NDArray[Any]) -> str:
    if outcome == Outcome.TIP_FAILED:
        return (
            f"a tip under a tension of {_replay_tip(spindle, state):.3g} pN changes faster than "
            "any step can follow. Look for a force, velocity or rate that is far too large."
        )
    if outcome == Outcome.BALANCE_FAILED:
        time = float(state["tried_time"])
        positions = state["tried_position"][: len(spindle.kinetochores)]
        for side, kinetochore in enumerate(spindle.kinetochores):
            write_tips(kinetochore, _side_rows(tried_tiles, side))
            for nudge in (0.0, NUDGE):
                nudged = (positions + nudge * (np.arange(len(positions)) == side)).tolist()
                plugin_forces(spindle.laws, nudged, time)
                kinetochore.linker_force(spindle.laws, nudged[side], spindle.pole, time)
    return RUNAWAY


def _raised(spindle: Spindle, state: Any, error: Exception) -> str:
    return f'a law raised {error!r}. Set run.engine = "agents" to see which, and where.'
