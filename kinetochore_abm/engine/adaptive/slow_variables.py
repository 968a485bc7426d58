"""The variables of a kinetochore or the pair: held during a step, and moved once it is accepted.

So a rejected step has drawn no random number. The noise of a force is drawn an interval ahead, and
steps end on its draws, so the force balance can take such a variable at the step's end.
"""

from typing import Any

from numba.extending import overload

from kinetochore_abm.engine.adaptive.layout import Settings, State
from kinetochore_abm.engine.compiler.hook_calls import (
    CompiledLaws,
    at_kinetochore,
    bounded,
    on_side,
    variable_drift,
)
from kinetochore_abm.engine.compiler.jit import MERGED, Function, inlined, unaliased
from kinetochore_abm.engine.compiler.objects import compiled_copy
from kinetochore_abm.model.variable_values import SAME_TIME, Variables

_step, _fastest = compiled_copy(Variables._step), compiled_copy(Variables._fastest)
_is_due, _draw = compiled_copy(Variables._is_due), compiled_copy(Variables._draw)


def only_with_variables(function: Function) -> Function:
    """For laws without variables it does nothing and gives zero, and costs no time to compile."""
    compiled = unaliased(function)

    def choose(laws: Any, *arguments: Any) -> Any:
        if laws.has_variables:
            return lambda laws, *arguments: compiled(laws, *arguments)
        return lambda laws, *arguments: 0.0

    overload(function, strict=False, jit_options=MERGED)(choose)
    return function


@inlined
def laws_of_side(laws: CompiledLaws, state: State, side: int) -> Any:
    own = state.right_variables if side else state.left_variables
    return on_side(laws, side, 0.0, 0.0, own.values[:], state.pair_variables.values[:])


@inlined
def laws_ahead(laws: CompiledLaws, state: State, side: int) -> Any:
    return on_side(laws, side, 0.0, 0.0, state.values_ahead[1 + side], state.values_ahead[0])


@only_with_variables
def draw_noise(laws: CompiledLaws, settings: Settings, state: State, step: float) -> bool:
    """Draw the noise that is due, and say if any was.

    The values ahead then differ from the present ones by what the draws change within `step`.
    """
    drawn = False
    for owner in range(settings.sides + 1):
        variables = _variables_of(settings, state, owner)
        ahead = state.values_ahead[0 if owner == settings.sides else 1 + owner]
        for index in range(variables.size):
            value, before = variables.values[index], variables.noise[index]
            if _is_due(variables, index, state.time):
                here = _laws_of(laws, settings, state, owner, 0.0 * state.time)
                _draw(variables, here, index, state.time)
                change = (variables.noise[index] - before) * step
                value, drawn = bounded(laws, variables.first + index, value + change), True
            ahead[index] = value
    return drawn


@only_with_variables
def next_stop(laws: CompiledLaws, settings: Settings, state: State, stop: float) -> float:
    """`stop`, or the next draw if that comes first."""
    for owner in range(settings.sides + 1):
        variables = _variables_of(settings, state, owner)
        for index in range(variables.size):
            draw, interval = variables.next_draw[index], variables.interval[index]
            if interval > 0 and draw < stop - SAME_TIME * interval / 2:
                stop = draw
    return stop


@only_with_variables
def look_ahead(laws: CompiledLaws, settings: Settings, state: State, step: float) -> None:
    """Fill in the values ahead. Only the variables of noisy forces are not held."""
    for owner in range(settings.sides + 1):
        variables = _variables_of(settings, state, owner)
        ahead = state.values_ahead[0 if owner == settings.sides else 1 + owner]
        for index in range(variables.size):
            number, values = variables.first + index, variables.values[:]
            ahead[index] = values[index]
            if variables.interval[index] > 0:
                here = _laws_of(laws, settings, state, owner, 0.0 * state.time)
                speed = variable_drift(here, number, values, state.time) + variables.noise[index]
                ahead[index] = bounded(laws, number, values[index] + speed * step)


@only_with_variables
def step_variables(laws: CompiledLaws, settings: Settings, state: State, step: float) -> None:
    """Over the step that has just ended, with the kinetochores where they were at its middle."""
    for owner in range(settings.sides + 1):
        variables = _variables_of(settings, state, owner)
        if variables.size:
            here = _laws_of(laws, settings, state, owner, step / 2)
            _step(variables, here, state.time - step, step)


@only_with_variables
def fastest_rate(laws: CompiledLaws, settings: Settings, state: State) -> float:
    fastest = (0.0, settings.sides)
    for owner in range(settings.sides + 1):
        here = _laws_of(laws, settings, state, owner, 0.0 * state.time)
        variables = _variables_of(settings, state, owner)
        fastest = _fastest(variables, here, state.time, fastest)
    return fastest[0]


@inlined
def _variables_of(settings: Settings, state: State, owner: int) -> Variables:
    """The owners are the kinetochores, and then the pair."""
    own = state.right_variables if owner else state.left_variables
    return state.pair_variables if owner == settings.sides else own


@inlined
def _laws_of(laws: CompiledLaws, settings: Settings, state: State, owner: int, ago: float) -> Any:
    side = owner if owner < settings.sides else 0
    left, right = (
        state.position[0] - state.velocity[0] * ago,
        state.position[1] - state.velocity[1] * ago,
    )
    centre = (left - right) / 2 if settings.sides == 2 else left
    here = laws_of_side(laws, state, side)
    return at_kinetochore(here, right if side else left, -(left + right), centre, 0.0, 0.0)
