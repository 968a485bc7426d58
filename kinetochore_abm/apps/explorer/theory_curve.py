"""The mean field's force-velocity relation and regime for a picture, and why a run may differ."""

import contextlib
import math

import attrs
import numpy as np

from kinetochore_abm import fpe
from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.apps.explorer.picture import Picture
from kinetochore_abm.apps.explorer.whole_run import RunStatistics
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.datasets.cohesion import built_in
from kinetochore_abm.figures.panels.phase_space import plane_limits
from kinetochore_abm.fpe.stationary.mean_field import Point
from kinetochore_abm.plots.force_velocity import branch_velocities
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.scenario.ranges import Range
from kinetochore_abm.validation.mean_field import Forces, beyond_one_pair, tip_laws

_POINTS = 80  # on each branch
_WIDER = (1, 10, 100)  # factors by which a slider may be made to reach further


@attrs.frozen(eq=False)
class TheoryCurve:
    """The branches as (force in pN, velocity in µm/s), stable and unstable in turn.

    Without a `regime` there is no theory, and `remark` says why. Else it says what is left out.
    `difference` says why only one of the theory and the run oscillates, if that is so.
    """

    remark: str
    regime: str = ""
    attached: float = math.nan
    branches: tuple[tuple[Floats, Floats], ...] = ()
    turning_points: tuple[Point, ...] = ()
    difference: str = ""


def theory_curve(picture: Picture, statistics: RunStatistics) -> TheoryCurve:
    """The curve at the pair's own parameters, and the run's number of attached microtubules."""
    scenario = picture.own_scenario
    if statistics.attached == 0:
        return TheoryCurve("No microtubule is attached.")
    try:
        field = _field(scenario, statistics.attached)
        turning = [point.velocity for point in field.turning_points]
        seen = picture.velocity[picture.pair]
        low, high = plane_limits(np.append(seen[np.isfinite(seen)], 0.0), turning, 1e-2)
        # Well beyond the samples, since the axes may reach further.
        velocities = branch_velocities(field, (2 * low - high, 2 * high - low), _POINTS)
        branches = tuple((field.force(velocity), velocity) for velocity in velocities)
    except (InputError, fpe.AssumptionError) as error:
        return TheoryCurve(str(error))
    left_out = _left_out(scenario)
    remark = f"The theory leaves out {', '.join(left_out)}." if left_out else ""
    difference = _difference(scenario, field, statistics)
    return TheoryCurve(
        remark, field.regime, field.attached, branches, field.turning_points, difference
    )


def across_the_regimes(scenario: Scenario, limits: Range) -> Range:
    """The range of a key, widened to where the theory is monostable and oscillatory, if it can."""

    def reaches(value: float, regime: fpe.Regime) -> bool:
        with contextlib.suppress(InputError, fpe.AssumptionError):
            changed = scenario.replace_numbers({limits.key: value})
            return _field(changed, max(1, *scenario.spindle.fibres)).regime == regime
        return False

    lows, highs = (limits.low / x for x in _WIDER), (limits.high * x for x in _WIDER)
    return attrs.evolve(
        limits,
        low=next((x for x in lows if reaches(x, "monostable")), limits.low),
        high=next((x for x in highs if reaches(x, "oscillatory")), limits.high),
    )


def _field(scenario: Scenario, attached: float) -> fpe.MeanField:
    """Of the tips' laws alone, in a fibre that keeps the length that it has at the equator."""
    cuts = built_in(scenario, "ablation")
    plugins = {name: plugin for name, plugin in scenario.plugins.items() if name not in cuts}
    length = (scenario.spindle.pole_distance or math.nan) - scenario.initial.separation / 2
    laws = tip_laws(attrs.evolve(scenario, plugins=plugins), length=length)
    return fpe.MeanField(fpe.MasterCurve(laws), attached, scenario.kinetochore.friction)


def _left_out(scenario: Scenario) -> list[str]:
    has = {
        "detachment": scenario.linker.detachable,
        "changes in a fibre's length": scenario.laws().readers_of("length"),
        "wrong microtubules": any(scenario.spindle.wrong_fibres),
        "the ablation": built_in(scenario, "ablation"),
        "the events": scenario.events,
    }
    return [words for words, applies in has.items() if applies] + beyond_one_pair(scenario)


def _difference(scenario: Scenario, field: fpe.MeanField, statistics: RunStatistics) -> str:
    has_period = statistics.estimates["period"].value is not None
    if has_period == (field.regime == "oscillatory"):
        return ""
    changes = [word for _, word in statistics.changes]
    is_metaphase = scenario.spindle.chromosomes and statistics.estimates["anaphase_onset"].value
    if changes and not is_metaphase:
        return f"The theory is {field.regime} before the {changes[0]}, and the run goes beyond it."
    if has_period:
        detach = ", let go" if scenario.linker.detachable else ""
        return (
            f"The run has a period, though the theory is {field.regime}. The theory's tips are "
            f"many, and settle at once. Those of the run take time{detach} and switch by chance, "
            "which can give a rhythm."
        )
    return f"The theory is oscillatory, but the run has no period. {_why_no_cycle(scenario, field)}"


def _why_no_cycle(scenario: Scenario, field: fpe.MeanField) -> str:
    if scenario.kinetochore.clamp_velocity is not None:
        return "The clamp keeps it from following the loop."
    if scenario.spindle.sides == 1:
        return "A lone kinetochore cycles only if a spring pulls it back."
    try:
        if not scenario.laws().read_from_context(["kinetochore_force"]):
            Forces(scenario).oscillation(field)
        noise = math.sqrt(field.attached) * field.curve.stationary(0.0).tension_sd
    except fpe.AssumptionError as error:
        return str(error)
    width = field.turning_points[0].force - field.turning_points[-1].force
    if width < 2 * noise:
        return (
            f"Its loop is only {width:.2g} pN wide, and the pull of {field.attached:.0f} linkers "
            f"scatters by {noise:.2g} pN, so chance may hide the cycle."
        )
    return (
        "Its cycle needs steady forces, and many tips that settle at once, stay attached and keep "
        "clear of the poles. A period also needs a run of many cycles."
    )
