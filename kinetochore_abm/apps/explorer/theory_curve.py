"""The mean field's force-velocity relation and regime, for a picture."""

import math
from collections.abc import Iterator

import attrs
import numpy as np

from kinetochore_abm import fpe
from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.apps.explorer.picture import Picture
from kinetochore_abm.apps.explorer.setting import built_in
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.figures.panels.phase_space import plane_limits
from kinetochore_abm.fpe.stationary.mean_field import Point
from kinetochore_abm.model import Laws
from kinetochore_abm.model.laws.hooks import HOOK_ARGUMENTS
from kinetochore_abm.plots.force_velocity import branch_velocities
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.scenario.plugins.mistakes import laws_of
from kinetochore_abm.validation.mean_field import NoTheoryError, beyond_one_pair, mean_field

_POINTS = 80  # on each branch


@attrs.frozen(eq=False)
class TheoryCurve:
    """The branches as (force in pN, velocity in µm/s), stable and unstable in turn.

    Without a `regime` there is no theory, and `remark` says why. Else it says what is left out.
    """

    remark: str
    regime: str = ""
    attached: float = math.nan
    branches: tuple[tuple[Floats, Floats], ...] = ()
    turning_points: tuple[Point, ...] = ()


def theory_curve(picture: Picture) -> TheoryCurve:
    """The curve at the replica's own parameters and its mean number of attached microtubules."""
    scenario = picture.scenario.for_replica(picture.replica)
    left_out = [*built_in(scenario, "ablation"), *_refused_forces(scenario)]
    plugins = {name: x for name, x in scenario.plugins.items() if name not in left_out}
    if picture.attached == 0:
        return TheoryCurve("No microtubule is attached.")
    try:
        field = mean_field(attrs.evolve(scenario, plugins=plugins), picture.attached)
        turning = [point.velocity for point in field.turning_points]
        seen = np.append(picture.velocity[np.isfinite(picture.velocity)], 0.0)
        low, high = plane_limits(seen, turning, 1e-2)
        # Well beyond the samples, since the axes may reach further.
        velocities = branch_velocities(field, (2 * low - high, 2 * high - low), _POINTS)
        branches = tuple((field.force(velocity), velocity) for velocity in velocities)
    except NoTheoryError as error:
        return TheoryCurve(error.reason)
    except (InputError, fpe.AssumptionError) as error:
        return TheoryCurve(str(error))
    left_out += beyond_one_pair(scenario)
    left_out += ["the events"] if scenario.events else []
    remark = f"The theory leaves out {' and '.join(left_out)}." if left_out else ""
    return TheoryCurve(remark, field.regime, field.attached, branches, field.turning_points)


def _refused_forces(scenario: Scenario) -> Iterator[str]:
    """Plugins that the theory refuses, but which only load the fibre and leave its curve alone."""
    for name, plugin in scenario.plugins.items():
        hooks = [law for law in laws_of(type(plugin)) if law in HOOK_ARGUMENTS]
        alone = Laws(scenario.microtubule, scenario.linker, {name: plugin})
        if hooks == ["kinetochore_force"] and alone.read_from_context():
            yield name
