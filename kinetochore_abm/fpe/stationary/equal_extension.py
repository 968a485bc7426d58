"""Tips that move as one: the large-force limit, and the simpler theory that is not bistable.

The derivation of the simpler theory is ours, since the paper's is in a supplement that we do not
have. If all M tips share one extension and one state, the extension settles within the time γ/(cM),
for the friction γ and the stiffness c. That is long before they switch. The mean velocity is then

    (ω_r V₊ + ω_c V₋) / (ω_r + ω_c),

with each velocity and rate at its own state's large-force solution, F = γV± + MT.
"""

import math

import numpy as np
from scipy.optimize import brentq

from kinetochore_abm.fpe.laws import AssumptionError, TipLaws
from kinetochore_abm.fpe.stationary.law_values import (
    CATASTROPHE,
    GROWTH,
    RESCUE,
    SHRINKAGE,
    TENSION,
    sample,
)


def lockstep_velocity(
    laws: TipLaws, attached: float, friction: float, force: float, growing: bool
) -> float:
    """The velocity if all tips grow, or all shrink, and none switches.

    It solves force = friction × v + attached × tension, with v the tips' own velocity. For
    the paper's exponential laws that is its Lambert-W formula, the limit of both stable
    branches.

    Parameters
    ----------
    laws : TipLaws
        The laws of an attached tip.
    attached : float
        The number of attached microtubules.
    friction : float
        The kinetochore's friction in pN s/µm.
    force : float
        The external force in pN, anti-poleward positive.
    growing : bool
        Whether the tips grow or shrink.

    Returns
    -------
    float
        The velocity in µm/s.
    """
    return _lockstep(laws, attached, friction, force, growing)[0]


def equal_extension_velocity(
    laws: TipLaws, attached: float, friction: float, force: float
) -> float:
    """The mean velocity if all tips share one extension and one state, and switch as one tip
    does.

    The extension settles far faster than tips switch, so this is the two lockstep velocities
    weighted by their lifetimes: one velocity for each force.

    Parameters
    ----------
    laws : TipLaws
        The laws of an attached tip.
    attached : float
        The number of attached microtubules.
    friction : float
        The kinetochore's friction in pN s/µm.
    force : float
        The external force in pN, anti-poleward positive.

    Returns
    -------
    float
        The velocity in µm/s.
    """
    growth, catastrophe = _lockstep(laws, attached, friction, force, True)
    shrinkage, rescue = _lockstep(laws, attached, friction, force, False)
    if catastrophe + rescue == 0:
        raise AssumptionError(f"At {force:.4g} pN tips never switch, so no state is stationary.")
    return shrinkage + (growth - shrinkage) * rescue / (catastrophe + rescue)


def _lockstep(
    laws: TipLaws, attached: float, friction: float, force: float, growing: bool
) -> tuple[float, float]:
    """The velocity in one state, and the rate at which tips leave that state."""
    columns = [TENSION, GROWTH, CATASTROPHE] if growing else [TENSION, SHRINKAGE, RESCUE]

    def state(extension: float) -> list[float]:
        values: list[float] = sample(laws, np.array([extension]))[0, columns].tolist()
        return values

    def excess(extension: float) -> float:
        tension, velocity, _ = state(extension)
        return friction * velocity + attached * tension - force

    if laws.contact_rate is not None and excess(0.0) > 0:
        tension, _, rate = state(0.0)
        pushed = force - attached * tension
        velocity = pushed / friction if friction else math.copysign(math.inf, pushed)
        return velocity, laws.contact_rate if growing else rate
    for reach in math.copysign(1.0, excess(0.0)) * 2.0 ** np.arange(-10, 30):
        if excess(reach) * excess(0.0) <= 0:
            _, velocity, rate = state(brentq(excess, 0.0, reach, xtol=1e-15))
            return velocity, rate
    raise AssumptionError(f"No extension of the linkers balances {force:.4g} pN.")
