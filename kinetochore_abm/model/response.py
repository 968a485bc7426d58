"""Reading off the laws how sharply they respond, so that step control needs no table.

The *response length* is the shortest extension over which a velocity or a rate changes e-fold. With
the paper's values it is |F_c| / c = 115 nm.
"""

import math

from kinetochore_abm.model.fibre import Fibre
from kinetochore_abm.model.laws.summed_laws import Laws
from kinetochore_abm.model.microtubule import LARGEST_MOVE, Microtubule

_TIPS_PROBED = 4
_PROBE = 1e-3  # µm
# µm. Laws that ignore the extension still need walls and forces resolved.
LONGEST_RESPONSE_LENGTH = 0.2
# Response lengths in a step. Where a tip leaves the wall is known only to within this growth.
_LARGEST_GROWTH_AT_WALL = 0.12
_NEGLIGIBLE_RATE = 1e-5  # 1/s. However sharply a rate below this responds, nothing happens.
# µm/s. A tip that is faster, as one would be if it shrank under a great push, is so only briefly.
_FASTEST_TIP = 10.0
_TINY = 1e-300


def response_of(
    fibre: Fibre, laws: Laws, kinetochore: float, pole: float, time: float
) -> tuple[float, float]:
    """The extension over which the tips' laws change e-fold, and the longest step they allow."""
    if not len(fibre.microtubules):
        return LONGEST_RESPONSE_LENGTH, math.inf
    laws, kinetochore = laws.in_fibre(fibre.is_wrong), fibre.turned(kinetochore)
    per_extension, _ = _sensitivity(fibre, laws, kinetochore, pole, time, _PROBE, 0.0)
    response_length = 1 / max(1 / LONGEST_RESPONSE_LENGTH, per_extension)
    pace = _TINY
    if pole > -math.inf:
        per_length, speed = _sensitivity(fibre, laws, kinetochore, pole, time, 0.0, _PROBE)
        pace = max(pace, per_length * min(speed, _FASTEST_TIP) / LARGEST_MOVE)
    if laws.tips_stop_at_kinetochore:
        tip = fibre.microtubules[0]
        growth, _, _ = _attached_laws(tip, laws, True, 0.0, kinetochore - pole, time)
        pace = max(pace, abs(growth) / (_LARGEST_GROWTH_AT_WALL * response_length))
    return response_length, 1 / pace


def _sensitivity(
    fibre: Fibre,
    laws: Laws,
    kinetochore: float,
    pole: float,
    time: float,
    stretch: float,
    lengthen: float,
) -> tuple[float, float]:
    """The largest relative change of a law per µm of this probe, and the tips' mean speed.

    Changes are summed over tips before they are divided, so a law counts where it is large.
    """
    stiffness = 0.0
    if laws.tips_read_totals:
        stiffness = fibre.tension(laws, fibre.turned(kinetochore), pole, time)[1]
    stretched = laws.with_more(0.0, 0.0, 0.0, stiffness * stretch, -fibre.turned(stretch))
    sharpest, speed, speed_change = 0.0, _TINY, 0.0
    for kind in range(2):
        growing = kind == 0
        switch = bond = _NEGLIGIBLE_RATE
        switch_change = bond_change = 0.0
        for number in range(_TIPS_PROBED):
            tip = fibre.microtubules[number * len(fibre.microtubules) // _TIPS_PROBED]
            position = tip.confined_position(laws, kinetochore, pole)
            extension = position - kinetochore if tip.linker.attached else 0.0
            length = position - pole
            here = _attached_laws(tip, laws, growing, extension, length, time)
            there = _attached_laws(
                tip, stretched, growing, extension - stretch, length + lengthen, time
            )
            speed += abs(here[0]) + abs(there[0])
            switch += abs(here[1]) + abs(there[1])
            bond += abs(here[2]) + abs(there[2])
            speed_change += abs(there[0] - here[0])
            switch_change += abs(there[1] - here[1])
            bond_change += abs(there[2] - here[2])
        sharpest = max(max(sharpest, switch_change / switch), bond_change / bond)
    return 2 * max(sharpest, speed_change / speed) / _PROBE, speed / (2 * _TIPS_PROBED)


def _attached_laws(
    tip: Microtubule, laws: Laws, growing: bool, extension: float, length: float, time: float
) -> tuple[float, float, float]:
    """The velocity, the switch rate and the bond rate that this tip would have."""
    laws = laws.at_tip(growing, True, extension, length, tip.variables.values)
    tension = laws.linker_tension(extension, time)
    return (
        laws.tip_velocity(growing, True, tension, length, time),
        laws.switch_rate(growing, True, tension, length, time),
        laws.bond_rate(growing, True, tension, extension, time) if laws.bonds_change else 0.0,
    )
