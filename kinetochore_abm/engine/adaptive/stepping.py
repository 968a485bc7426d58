"""The loop over steps, and the choice of each step's length.

Events fire at thresholds fixed in advance, so between them the spindle obeys an ordinary
differential equation, and a step can be rejected and retried without biasing anything.
"""

import math
from collections.abc import Sequence

from kinetochore_abm.engine.adaptive.balance import anticipate_noise, balance
from kinetochore_abm.engine.adaptive.layout import Memory, Outcome, Settings, State, Tiles, Trials
from kinetochore_abm.engine.adaptive.sampling import take_sample
from kinetochore_abm.engine.adaptive.scales import probe_scales
from kinetochore_abm.engine.adaptive.slow_variables import (
    draw_noise,
    fastest_rate,
    look_ahead,
    next_stop,
    step_variables,
)
from kinetochore_abm.engine.adaptive.tips import move_tips
from kinetochore_abm.engine.adaptive.waiting import settle_waiting
from kinetochore_abm.engine.compiler.hook_calls import CompiledLaws
from kinetochore_abm.engine.compiler.jit import inlined
from kinetochore_abm.engine.compiler.scalar_math import larger, smaller
from kinetochore_abm.model.samples import Recording
from kinetochore_abm.model.spindle import RUNAWAY_VELOCITY
from kinetochore_abm.model.variable_values import FASTEST_VARIABLE, VARIABLE_STEP

# The prediction error is how far a kinetochore ends from its predicted position, in response
# lengths. These bound its mean, and the size that shortens the next step or rejects this one.
_MEAN_ERROR = 0.07
_LARGE_ERROR = 0.2
_REJECTED_ERROR = 0.35
# Those hold for this many tips. With more, the random part of the error shrinks as 1 / sqrt(tips),
# and more of it is a lag that does not cancel. With fewer, a tip feels more of the error it causes.
_TYPICAL_TIPS = 50
# The share of tips that may have an event, or need sub-steps, in one step.
_BUSY_SHARE = 0.1
# Running means smooth out single events. With many tips there is little to smooth, and a long
# memory would shorten the step only once a fast phase is over.
_STEPS_REMEMBERED = 64
_LARGEST_WEIGHT = 0.25
# The steady step is stretched by up to this factor to span a sample interval, which it would halve.
_STRETCH = 1.25
_STEPS_BETWEEN_PROBES = 128
_TIPS_PER_BALANCE = 50  # what the rest of a step costs, in tips


@inlined
def advance(
    laws: CompiledLaws,
    records: tuple[Sequence[Settings], Sequence[State], Sequence[Memory]],
    tiles: Tiles,
    spare: Tiles,
    trials: Trials,
    out: Recording,
    until: float,
    most_work: int,
) -> Outcome:
    """`Engine.advance` on arrays. Each step swaps the roles of `tiles` and `spare`.

    Python can pass a record only in an array.
    """
    settings, state, memory = records[0][0], records[1][0], records[2][0]
    while state.work < most_work:
        if (out.first + state.filled) * out.interval <= state.time:
            if state.filled == len(out.kinetochore_position):
                break
            if not take_sample(laws, settings, state, tiles, out):
                return Outcome.BALANCE_FAILED
        if state.time >= until:
            break
        if memory.steps_to_probe <= 0:
            probe_scales(laws, settings, state, memory, tiles)
            rate = fastest_rate(laws, settings, state)
            if rate > FASTEST_VARIABLE:
                return Outcome.VARIABLE_TOO_FAST
            memory.longest_step = smaller(memory.longest_step, VARIABLE_STEP / rate)
            memory.steps_to_probe = _STEPS_BETWEEN_PROBES
        state.work += settings.tips + _TIPS_PER_BALANCE
        stop = smaller(until, (out.first + state.filled) * out.interval)
        if settings.noisy:
            likely = smaller(memory.next_step, memory.longest_step)
            if draw_noise(laws, settings, state, likely) and math.isnan(settings.clamp_velocity):
                anticipate_noise(laws, settings, state, memory, tiles, likely)
            stop = next_stop(laws, settings, state, stop)
        outcome = _try_one_step(
            laws, settings, state, memory, tiles, spare, trials, stop, out.interval
        )
        if outcome == Outcome.DONE:
            tiles, spare = spare, tiles
            if abs(state.velocity[0]) + abs(state.velocity[1]) > RUNAWAY_VELOCITY:
                return Outcome.RUNAWAY
            step_variables(laws, settings, state, memory.last_step)
            if state.time >= until:
                break
        if memory.next_step < 1e-11 + 1e-14 * state.time:  # Soon the clock could not advance.
            return Outcome.INACCURATE if outcome == Outcome.DONE else outcome
    return Outcome.DONE


@inlined
def _try_one_step(
    laws: CompiledLaws,
    settings: Settings,
    state: State,
    memory: Memory,
    tiles: Tiles,
    moved: Tiles,
    trials: Trials,
    stop: float,
    interval: float,
) -> Outcome:
    """Take a step toward `stop`, or change nothing but the length of the next attempt."""
    wanted = smaller(memory.next_step, memory.longest_step)
    span = stop - state.time
    steps_left = larger(1.0, float(math.ceil(span / wanted - 1e-6)))
    step = span / steps_left

    state.tried_step, memory.next_step = step, step / 4
    busy = move_tips(laws, settings, state, memory, tiles, moved, trials, step)
    if busy < 0:
        return Outcome.TIP_FAILED
    correction_left = correction_right = 0.0
    if math.isnan(settings.clamp_velocity):
        look_ahead(laws, settings, state, step)
        correction_left, correction_right = balance(laws, settings, state, memory, moved, step)
        if math.isnan(correction_left):
            return Outcome.BALANCE_FAILED

    error = larger(abs(correction_left), abs(correction_right)) / memory.response_length
    size = math.sqrt(settings.tips / _TYPICAL_TIPS)
    felt_error = error / smaller(size, 1.0)
    if felt_error > _REJECTED_ERROR:
        memory.next_step = step * larger(math.sqrt(_LARGE_ERROR / felt_error), 0.1)
        return Outcome.INACCURATE

    state.position[0] += state.velocity[0] * step + correction_left
    state.position[1] += state.velocity[1] * step + correction_right
    state.velocity[0] += correction_left / step
    state.velocity[1] += correction_right / step
    state.time = stop if steps_left == 1 else state.time + step
    if settings.wall == 0:
        corrections = (correction_left, correction_right)
        settle_waiting(laws, settings, state, memory, moved, trials, step, corrections)
    weight = smaller(larger(float(math.floor(size)), 1.0) / _STEPS_REMEMBERED, _LARGEST_WEIGHT)
    memory.recent_step += weight * (step - memory.recent_step)
    memory.recent_error += weight * (error * larger(size, 1.0) - memory.recent_error)
    memory.recent_busy_share += weight * (busy / settings.tips - memory.recent_busy_share)
    sudden = step * math.sqrt(_LARGE_ERROR / felt_error)
    memory.next_step = smaller(smaller(2 * wanted, sudden), _steady_step(memory, interval))
    memory.last_step = step
    memory.left_stiffness, memory.right_stiffness = state.stiffness[0], state.stiffness[1]
    memory.steps += 1
    memory.steps_to_probe -= 1
    return Outcome.DONE


@inlined
def _steady_step(memory: Memory, interval: float) -> float:
    """The step that keeps the running means within their bounds.

    It changes slowly on purpose. Over equal steps one step's error is undone by the next one's, so
    to shorten the step after each small event would make the result worse.
    """
    factor = math.sqrt(_MEAN_ERROR / memory.recent_error)  # An error goes as step².
    steady = memory.recent_step * smaller(factor, _BUSY_SHARE / memory.recent_busy_share)
    return larger(steady, interval) if _STRETCH * steady >= interval else steady
