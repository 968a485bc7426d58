"""The loop over steps, and the choice of each step's length.

Events fire at thresholds fixed in advance, so between them the spindle obeys an ordinary
differential equation, and a step can be rejected and retried without biasing anything.
"""

import math
from typing import Any

from kinetochore_abm.engines.kernel.balance import balance
from kinetochore_abm.engines.kernel.jit import inlined
from kinetochore_abm.engines.kernel.layout import Outcome, Recording, Settings
from kinetochore_abm.engines.kernel.sampling import take_sample
from kinetochore_abm.engines.kernel.scalar_math import larger, smaller
from kinetochore_abm.engines.kernel.scales import probe_scales
from kinetochore_abm.engines.kernel.tips import move_tips
from kinetochore_abm.model.spindle import RUNAWAY_VELOCITY

# A step aims at a miss of `tolerance` response lengths, and is rejected at this many times that.
_REJECTED_ERROR = 3.0
# At most this share of the tips should have an event, or need sub-steps, in one step.
_BUSY_SHARE = 0.1
_RUNNING_MEAN_WEIGHT = 1 / 32
_STEPS_BETWEEN_PROBES = 128


@inlined
def advance(
    laws: Any,
    settings: Settings,
    state: Any,
    memory: Any,
    tiles: Any,
    spare: Any,
    out: Recording,
    until: float,
    most_steps: int,
) -> tuple[Outcome, bool]:
    """`Engine.advance` on arrays. Also returns whether the tips ended up in `spare`."""
    swapped = False
    for _ in range(most_steps):
        if (out.first + state.filled) * out.interval <= state.time:
            if state.filled == len(out.kinetochore_position):
                break
            if not take_sample(laws, settings, state, tiles, out):
                return Outcome.BALANCE_FAILED, swapped
        if state.time >= until:
            break
        if memory.steps_to_probe <= 0:
            probe_scales(laws, settings, state, memory, tiles)
            memory.steps_to_probe = _STEPS_BETWEEN_PROBES
        stop = smaller(until, (out.first + state.filled) * out.interval)
        outcome = _try_one_step(laws, settings, state, memory, tiles, spare, stop)
        if outcome == Outcome.DONE:
            tiles, spare, swapped = spare, tiles, not swapped
            if abs(state.velocity[0]) + abs(state.velocity[1]) > RUNAWAY_VELOCITY:
                return Outcome.RUNAWAY, swapped
            if state.time >= until:
                break
        elif memory.next_step < 1e-11 + 1e-14 * state.time:
            return outcome, swapped
    return Outcome.DONE, swapped


@inlined
def _try_one_step(
    laws: Any, settings: Settings, state: Any, memory: Any, tiles: Any, moved: Any, stop: float
) -> Outcome:
    """Take a step toward `stop`, or change nothing but the length of the next attempt."""
    wanted = smaller(memory.next_step, smaller(settings.longest_step, memory.length_limited_step))
    steps_left = larger(1.0, float(math.ceil((stop - state.time) / wanted - 1e-6)))
    step = (stop - state.time) / steps_left

    memory.next_step = step / 4
    busy = move_tips(laws, settings, state, memory, tiles, moved, step)
    if busy < 0:
        return Outcome.TIP_FAILED
    miss_left = miss_right = 0.0
    if math.isnan(settings.clamp_velocity):
        miss_left, miss_right = balance(laws, settings, state, memory, moved, step)
        if math.isnan(miss_left):
            return Outcome.BALANCE_FAILED

    # The miss grows as the square of the step.
    error = larger(abs(miss_left), abs(miss_right)) / (settings.tolerance * memory.response_length)
    if error > _REJECTED_ERROR:
        memory.next_step = step * larger(1 / math.sqrt(error), 0.1)
        return Outcome.INACCURATE
    memory.recent_step += _RUNNING_MEAN_WEIGHT * (step - memory.recent_step)
    memory.recent_busy_share += _RUNNING_MEAN_WEIGHT * (
        busy / settings.tips - memory.recent_busy_share
    )
    memory.next_step = smaller(
        smaller(2 * wanted, step / math.sqrt(error)),
        memory.recent_step * _BUSY_SHARE / memory.recent_busy_share,
    )

    state.position[0] += state.velocity[0] * step + miss_left
    state.position[1] += state.velocity[1] * step + miss_right
    state.velocity[0] += miss_left / step
    state.velocity[1] += miss_right / step
    state.time = stop if steps_left == 1 else state.time + step
    memory.last_step = step
    memory.steps += 1
    memory.steps_to_probe -= 1
    return Outcome.DONE
