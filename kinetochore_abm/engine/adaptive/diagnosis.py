"""Why the kernel stopped. The laws are called again in Python, where they name a culprit."""

import math
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.engine.adaptive.layout import Outcome
from kinetochore_abm.engine.adaptive.tiles import side_rows
from kinetochore_abm.model import Spindle
from kinetochore_abm.model.spindle import NUDGE, RUNAWAY
from kinetochore_abm.model.state import write_tips
from kinetochore_abm.model.stepping import too_fast


def _replay_tip(spindle: Spindle, state: np.void) -> float:
    """Call the laws where a tip failed, and return its tension."""
    laws, time = (
        spindle._laws_on(spindle.laws, int(state["tried_side"])),
        float(state["tried_time"]),
    )
    growing, attached = bool(state["tried_growing"]), bool(state["tried_attached"])
    extension, length = float(state["tried_extension"]), float(state["tried_length"])
    laws = laws.at_tip(growing, attached, extension, length, ())
    tension = laws.linker_tension(extension, time) if attached else 0.0
    laws.tip_velocity(growing, attached, tension, length, time)
    laws.contact_catastrophe_rate(laws.switch_rate(growing, attached, tension, length, time))
    if laws.bonds_change:
        laws.bond_rate(growing, attached, tension, extension, time)
    return tension


def diagnose(spindle: Spindle, outcome: Outcome, state: np.void, tried_tiles: NDArray[Any]) -> str:
    if outcome == Outcome.TIP_FAILED:
        return (
            f"a tip under a tension of {_replay_tip(spindle, state):.3g} pN changes faster than "
            "any step can follow. Look for a force, velocity or rate that is far too large."
        )
    if outcome == Outcome.INACCURATE:
        return (
            "the spindle changes faster than any step can follow. Look for a force, velocity or "
            "rate that is far too large."
        )
    if outcome == Outcome.VARIABLE_TOO_FAST:
        return too_fast(spindle.laws, *spindle._fastest_variable(spindle.laws), math.nan)
    if outcome == Outcome.BALANCE_FAILED:
        tried = attrs.evolve(spindle, time=float(state["tried_time"]))
        every = [spindle.variables, *(own.variables for own in spindle.kinetochores)]
        for variables, ahead in zip(every, state["values_ahead"], strict=False):
            if tried.time > spindle.time:
                variables.values[:] = ahead[: variables.size]
        left, right = state["tried_position"].tolist()
        right = right if len(spindle.kinetochores) == 2 else math.nan
        for side, kinetochore in enumerate(spindle.kinetochores):
            write_tips(kinetochore, side_rows(tried_tiles, side))
            for nudge in (0.0, NUDGE):
                nudged = (left + nudge * (1 - side), right + nudge * side)
                tried._plugin_force(tried.laws, side, nudged, (0.0, 0.0))
                laws = tried._laws_on(tried.laws, side)
                kinetochore.linker_force(laws, nudged[side], tried.pole, tried.time)
    return RUNAWAY
