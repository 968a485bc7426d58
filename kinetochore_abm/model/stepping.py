"""The loop over fixed steps, and their length. The same lines run in plain Python and compiled."""

import math
from typing import Any

import numpy as np

from kinetochore_abm.model.laws.summed_laws import Laws
from kinetochore_abm.model.samples import Recording
from kinetochore_abm.model.spindle import Spindle
from kinetochore_abm.model.variable_values import FASTEST_VARIABLE, VARIABLE_STEP

# `rate` and `variable` are those of the fastest variable.
MEMORY = np.dtype(
    [("steps", "i8"), ("step", "f8"), ("steps_to_probe", "i8"), ("rate", "f8"), ("variable", "i8")]
)
_STEPS_BETWEEN_PROBES = 50


def advance(
    laws: Laws,
    spindle: Spindle,
    memory: Any,
    out: Recording,
    filled: Any,
    steps: tuple[float, float, bool],
    until: float,
    most_steps: int,
) -> bool:
    """`Engine.advance`, for at most so many steps. False if a variable is too fast for them.

    `filled[0]` counts the samples. `steps` holds the step that the scenario gives, or NaN; the
    longest step otherwise; and whether the tips' laws may shorten that, as well as the variables.
    """
    given, longest, heeds_tips = steps
    for _ in range(most_steps):
        if (out.first + filled[0]) * out.interval <= spindle.time:
            if filled[0] == len(out.kinetochore_position):
                break
            spindle._record(laws, out, filled[0])
            filled[0] += 1
        if spindle.time >= until:
            break
        if memory["steps_to_probe"] <= 0:
            rate, variable = spindle._fastest_variable(laws)
            memory["rate"], memory["variable"] = rate, variable
            if rate * given > 1 or rate > FASTEST_VARIABLE:
                return False
            safe = min(longest, VARIABLE_STEP / max(rate, 1e-300))
            if heeds_tips and math.isnan(given):
                safe = min(safe, spindle._safe_step(laws))
            memory["step"] = safe if math.isnan(given) else given
            memory["steps_to_probe"] = _STEPS_BETWEEN_PROBES
        stop = min(until, (out.first + filled[0]) * out.interval)
        count = max(1, math.ceil((stop - spindle.time) / memory["step"] - 1e-6))
        take_step(spindle, laws, (stop - spindle.time) / count)
        if count == 1:
            spindle.time = stop
        memory["steps"] += 1
        memory["steps_to_probe"] -= 1
        if spindle.time >= until:
            break
    return True


def take_step(spindle: Spindle, laws: Laws, time_step: float) -> None:
    """Through the public method, which a subclass may override. Compiled, it has no `laws`."""
    spindle.step(time_step)


def too_fast(laws: Laws, rate: float, variable: int, given: float) -> str:
    """Why a run cannot go on with this variable."""
    change = f"the variable {list(laws.variables())[variable]} changes within {1 / rate:.2g} s"
    if rate > FASTEST_VARIABLE:
        return (
            f"{change}, which is too fast for any step. Look for a rate in the wrong unit, or "
            "write its equilibrium value into the laws that read it."
        )
    return (
        f"{change}, which is too fast for run.time_step ({given:g} s). Leave that out, or write "
        f'at most "{VARIABLE_STEP / rate:.1g} s".'
    )
