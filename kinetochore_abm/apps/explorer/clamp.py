"""The force that moves a clamped kinetochore, which a trajectory does not record."""

import math

import numpy as np

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.apps.explorer.picture import Arrays
from kinetochore_abm.apps.explorer.setting import interventions
from kinetochore_abm.scenario import Scenario

_HOOK = "linker_tension"
_QUANTILES = np.linspace(0, 1, 200)  # of the extensions, between which the law is interpolated


def has_clamp_force(scenario: Scenario) -> bool:
    """Whether there is a clamp, and the tension follows from the extension alone throughout."""
    if scenario.kinetochore.clamp_velocity is None or any(interventions(scenario)):
        return False
    laws = scenario.laws()
    reads_time = any("time" in law.arguments for law in laws.implementations(_HOOK))
    return not (scenario.spindle.chromosomes or reads_time or laws.read_from_context([_HOOK]))


def clamp_force(scenario: Scenario, samples: Arrays) -> Floats:
    """What balances the linkers and the friction at each sample, in pN. It needs the tips."""
    laws, motion = scenario.laws(), scenario.kinetochore
    ahead = samples["tip_position"] - samples["kinetochore_position"][..., None]
    force = motion.friction * (motion.clamp_velocity or 0.0)
    for is_wrong, sign in ((False, 1), (True, -1)):
        held = (samples["tip_attached"] == 1) & (samples.get("tip_wrong", 0) == is_wrong)
        grid = np.unique(np.quantile(np.append(sign * ahead[held], 0.0), _QUANTILES))
        tensions = [laws.in_fibre(is_wrong).linker_tension(x, math.nan) for x in grid]
        force += sign * np.sum(np.interp(sign * ahead, grid, tensions), axis=-1, where=held)
    return np.asarray(force)
