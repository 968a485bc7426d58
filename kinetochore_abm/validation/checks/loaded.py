"""Kinetochores that move freely: the balance of forces, and one kinetochore under a load."""

import math

import numpy as np

from kinetochore_abm import fpe
from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.validation.checks.check_result import FORCE_BALANCE, CheckRow, against_band
from kinetochore_abm.validation.checks.record import Record, switching_time

# Below this number of tips, corrections to the mean field have no simple size.
FEWEST_TIPS = 20
TOO_FEW_TIPS = f"the mean field needs about {FEWEST_TIPS} microtubules or more"
# Finite M shifts the force by about one linker's tension SD, whatever M is.
LINKER_SDS = 3
_BALANCE_ALLOWANCE = 0.01
_VELOCITY_ALLOWANCE = 0.005
_WINDOW = 5  # switching times, over which a velocity tells the branch


def linear_stiffness(curve: fpe.MasterCurve) -> float | None:
    """The linker's stiffness in pN/µm, or None if it is not linear."""
    law, probes = curve.laws.linker_tension, np.linspace(curve.table.low, curve.table.high, 65) / 4
    stiffness: float = (law(probes[0]) - law(0.0)) / -probes[0]
    is_linear = np.allclose([law(x) for x in probes], law(0.0) - stiffness * probes, rtol=1e-9)
    return stiffness if is_linear else None


def compare_balance(record: Record, field: fpe.MeanField, force: Floats) -> list[CheckRow]:
    """friction × velocity = external force - linkers' tension, on average: exact for any M.

    It allows 1 % of the forces' RMS. The record holds only the mean extension, so this needs a
    linear linker.
    """
    if (stiffness := linear_stiffness(field.curve)) is None:
        return []
    law, extension = field.curve.laws.linker_tension, np.nan_to_num(record["mean_extension"])
    linkers = record["attached_count"] * (law(0.0) - stiffness * extension)
    balancing = force - field.friction * np.gradient(record.position, record.interval, axis=1)
    predicted = float(balancing.mean())
    allowance = _BALANCE_ALLOWANCE * math.sqrt(np.mean(force**2) + np.mean(linkers**2)) + 1e-6
    # Both sides fluctuate together, and only their difference is uncertain.
    return [
        against_band(
            FORCE_BALANCE,
            predicted,
            linkers - balancing + predicted,
            "pN",
            (predicted - allowance, predicted + allowance),
            f"force balance, exact for any number of microtubules; allows {allowance:.2g} pN",
        )
    ]


def compare_velocity(record: Record, field: fpe.MeanField, force: float) -> CheckRow:
    """The mean velocity under a constant force, against the branch that the run is on.

    It allows three of one linker's tension SDs in the force, and 0.5 % in the velocity. A verdict
    needs 20 microtubules, and a kinetochore that stays on one branch and clear of its end.
    """
    load = force / field.attached
    velocity = np.diff(record.position, axis=1) / record.interval
    options = {branch: branch.velocity(load) for branch in field.branches}
    reached = [each for each, v in options.items() if each.reaches(load) and math.isfinite(v)]
    if not reached:
        raise fpe.AssumptionError(f"A force of {force:.4g} pN has no stationary velocity.")
    branch = min(reached, key=lambda each: abs(options[each] - velocity.mean()))
    predicted = options[branch]
    state = field.curve.stationary(predicted)
    shift = LINKER_SDS * state.tension_sd / field.attached
    slack = _VELOCITY_ALLOWANCE * abs(predicted)
    band = (branch.velocity(load - shift) - slack, branch.velocity(load + shift) + slack)
    note = f"allows {shift * field.attached:.2g} pN in the force for finite M, and 0.5 %"
    found = against_band("velocity", predicted, velocity, "um/s", band, note)
    if field.attached < FEWEST_TIPS:
        return found.withheld(TOO_FEW_TIPS)
    if math.isnan(sum(band)) or not (branch.reaches(load - shift) and branch.reaches(load + shift)):
        return found.withheld("the force is too near the end of the branch")
    switching = switching_time(state)
    for other in field.branches:
        if other is not branch and math.isfinite(options[other]):
            blur = 2 * field.curve.stationary(options[other]).tension_sd / math.sqrt(field.attached)
            is_near = other.least_load - blur < load < other.most_load + blur
            if is_near and _visits(record, predicted, options[other], _WINDOW * switching):
                return found.withheld("the kinetochore hops between the branches")
    return found


def _visits(record: Record, own: float, other: float, window: float) -> bool:
    """Whether the velocity ever goes nearly all the way to that of another branch."""
    lag = min(max(round(window / record.interval), 1), len(record) - 1)
    velocity = (record.position[:, lag:] - record.position[:, :-lag]) / (lag * record.interval)
    return bool(((velocity - own) / (other - own)).max() > 0.9)
