"""All that the mean-field theory says of a scenario, as named values."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import attrs

from kinetochore_abm import fpe
from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.core.results.estimate import Estimate
from kinetochore_abm.core.units import in_unit
from kinetochore_abm.fpe.stationary.distribution import Stationary
from kinetochore_abm.fpe.stationary.equal_extension import (
    equal_extension_velocity,
    lockstep_velocity,
)
from kinetochore_abm.fpe.stationary.mean_field import Point
from kinetochore_abm.fpe.stationary.oscillation import Oscillation
from kinetochore_abm.scenario import Scenario, as_scenario
from kinetochore_abm.validation.dynamic import dynamic_theory
from kinetochore_abm.validation.mean_field import (
    WITHOUT_SPREAD,
    Forces,
    NoTheoryError,
    assumptions_of,
    mean_field,
    note_on_cell,
)
from kinetochore_abm.validation.merotelic import merotelic_theory
from kinetochore_abm.validation.regimes import threshold as find_thresholds
from kinetochore_abm.validation.theory_result import Theory, Values, estimate_of

_CYCLE_QUANTITIES = {
    "breathing_period": "s",
    "period": "s",
    "antipoleward_time": "s",
    "breathing_amplitude": "um",
    "amplitude": "um",
}
_STATE_QUANTITIES: dict[str, tuple[str, Callable[[Stationary], float | None]]] = {
    "mean_extension": ("um", lambda state: state.mean),
    "extension_sd": ("um", lambda state: state.sd),
    "extension_kurtosis": ("1", lambda state: state.kurtosis),
    "extension_min": ("um", lambda state: state.support[0]),
    "extension_max": ("um", lambda state: state.support[1]),
    "lower_edge_exponent": ("1", lambda state: state.edge_exponents[0]),
    "upper_edge_exponent": ("1", lambda state: state.edge_exponents[1]),
    "growing_share": ("1", lambda state: state.growing_share),
    "waiting_weight": ("1", lambda state: state.waiting_weight),
    "mean_tension": ("pN", lambda state: state.mean_tension),
}


def theory(
    scenario: Scenario | StrPath,
    velocities: Iterable[str | float] | float = (),
    threshold: str | None = None,
    attached: float | None = None,
    *,
    dynamic: bool = False,
) -> Theory:
    """Solve the mean-field theory of a scenario, without simulating.

    Parameters
    ----------
    scenario : Scenario, str or path
        A scenario, its file, or a bundled name.
    velocities : iterable of (str or float), or float
        Kinetochore velocities at which to describe the linkers' extensions, as texts with a
        unit or in µm/s. A clamped scenario's own is the default.
    threshold : str, optional
        A dotted key along which to find the changes of regime.
    attached : float, optional
        The number of attached microtubules on a side: by default all, and `math.inf` for the
        limit of many.
    dynamic : bool
        Whether to add the values of `dynamic_theory`, as `dynamic_period` and so on. They are given
        also where the stationary theory does not apply.

    Returns
    -------
    Theory
        The regime, turning points, fixed points and idealised oscillation. With wrong
        microtubules it has the values of `merotelic_field` in their place.

    Raises
    ------
    InputError
        If the scenario's laws have no mean field.

    Examples
    --------
    >>> found = kabm.theory("one_sided")
    >>> found["force_max"].unit
    'pN'
    """
    scenario = as_scenario(scenario)
    if not dynamic:
        return _stationary_theory(scenario, velocities, threshold, attached)
    try:
        found = _stationary_theory(scenario, velocities, threshold, attached)
        notes = [f"Without the prefix dynamic_: {note}" for note in found.assumptions]
    except NoTheoryError as error:
        found = Theory({}, (), None, None, None)
        notes = [f"The stationary theory does not apply. {error.reason}"]
    solved = dynamic_theory(scenario)
    values = {
        "attractor": solved.attractors[0].motion,
        **solved.statistics,
        "error": Estimate(solved.error, "1"),
    }
    figures = found.figures | {f"dynamic_{name}": value for name, value in values.items()}
    return attrs.evolve(found, figures=figures, assumptions=(*notes, *solved.notes), dynamic=solved)


def _stationary_theory(
    scenario: Scenario,
    velocities: Iterable[str | float] | float,
    threshold: str | None,
    attached: float | None,
) -> Theory:
    speeds = _velocities(scenario, velocities)
    if any(scenario.spindle.wrong_fibres) and threshold is None and attached is None:
        return merotelic_theory(scenario, speeds)
    field, forces = mean_field(scenario, attached), Forces(scenario)
    thresholds = None if threshold is None else find_thresholds(scenario, threshold, attached)
    with assumptions_of(scenario):
        cycle, motion = _sister_values(field, forces)
        found = _curve_values(field, forces) | motion
        if scenario.spindle.sides == 1 and scenario.kinetochore.clamp_velocity is None:
            found |= _loaded_values(field, forces)
    if speeds:
        found |= _state_values(field, speeds)
    if thresholds:
        found["bistable_threshold"] = thresholds.bistable
        found["oscillatory_threshold"] = thresholds.oscillatory
    return Theory(found, tuple(_assumptions(scenario, attached)), field, cycle, thresholds)


def _velocities(scenario: Scenario, velocities: Iterable[str | float] | float) -> list[float]:
    given = [velocities] if isinstance(velocities, str | int | float) else velocities
    speeds = [in_unit(v, "um/s") for v in given]
    if not all(map(math.isfinite, speeds)):
        raise InputError('A velocity must be finite. Write e.g. "-20 nm/s".')
    clamp = scenario.kinetochore.clamp_velocity
    return speeds or ([] if clamp is None else [clamp])


def _assumptions(scenario: Scenario, attached: float | None) -> Iterator[str]:
    yield from note_on_cell(scenario)
    if scenario.linker.detachable and attached is None:
        yield (
            f"Linkers are detachable, and all {scenario.spindle.microtubules} microtubules were "
            f"taken to be attached. Give the mean number of a run as {argument('attached')}."
        )
    if scenario.linker.detachable:
        yield "The theory leaves out detachment: its linkers never let go."
    if scenario.spindle.pole_distance is not None:
        yield "The theory leaves out the poles: it holds while tips stay clear of them."
    if scenario.events:
        yield "The theory leaves out events: the values are for the parameters before the first."
    if scenario.spread:
        yield WITHOUT_SPREAD


def _curve_values(field: fpe.MeanField, forces: Forces) -> dict[str, Any]:
    def turning(index: int) -> Point:
        if not field.loop:
            raise fpe.AssumptionError("The force-velocity relation has no turning points.")
        return field.loop[index]

    found: dict[str, Any] = {
        "regime": field.regime,
        "attached": estimate_of("1", lambda: field.attached, "the limit of many microtubules"),
        "force_min": estimate_of("pN", lambda: turning(-1).force),
        "force_max": estimate_of("pN", lambda: turning(0).force),
        "velocity_at_force_min": estimate_of("um/s", lambda: turning(-1).velocity),
        "velocity_at_force_max": estimate_of("um/s", lambda: turning(0).velocity),
        "stall_force": estimate_of("pN", lambda: field.stall.force),
    }
    if math.isinf(field.attached):
        found["force_min_per_microtubule"] = estimate_of("pN", lambda: turning(-1).load)
        found["force_max_per_microtubule"] = estimate_of("pN", lambda: turning(0).load)
        found["stall_force_per_microtubule"] = estimate_of("pN", lambda: field.stall.load)
    drift = forces.drift(field)
    found["fixed_point_branch"] = field.fixed_point or "none"
    found["drifting_fixed_point"] = drift is not None
    if drift:
        found["drifting_speed"] = Estimate(drift.speed, "um/s")
        found["drifting_force"] = estimate_of("pN", lambda: drift.force)
    return found


def _sister_values(
    field: fpe.MeanField, forces: Forces
) -> tuple[Oscillation | None, dict[str, Any]]:
    found: dict[str, Any]
    try:
        cycle = forces.oscillation(field)
    except fpe.AssumptionError as error:
        found = {
            name: Estimate.missing(unit, str(error)) for name, unit in _CYCLE_QUANTITIES.items()
        }
        found["separation"] = Estimate.missing("um", str(error))
        if field.fixed_point and math.isfinite(field.attached):
            found["separation"] = estimate_of("um", lambda: forces.separation_at(field.stall.force))
        return None, found
    found = {name: Estimate(getattr(cycle, name), unit) for name, unit in _CYCLE_QUANTITIES.items()}
    found["separation"] = Estimate(cycle.mean_separation, "um")
    return cycle, found | {"pattern": cycle.pattern}


def _loaded_values(field: fpe.MeanField, forces: Forces) -> dict[str, Estimate]:
    """The velocities of a lone kinetochore under a constant force."""
    if not (forces.is_steady() and forces.is_uniform() and math.isfinite(field.attached)):
        return {}
    force = forces(0.0, math.nan, 0)
    tips = (field.curve.laws, field.attached, field.friction, force)
    beyond = f"the branch does not reach {force:.4g} pN"
    return {
        "upper_velocity": estimate_of(
            "um/s", lambda: float(field.velocity(force, "upper")), beyond
        ),
        "lower_velocity": estimate_of(
            "um/s", lambda: float(field.velocity(force, "lower")), beyond
        ),
        "all_growing_velocity": estimate_of("um/s", lambda: lockstep_velocity(*tips, True)),
        "all_shrinking_velocity": estimate_of("um/s", lambda: lockstep_velocity(*tips, False)),
        "equal_extension_velocity": estimate_of("um/s", lambda: equal_extension_velocity(*tips)),
    }


def _state_values(field: fpe.MeanField, velocities: list[float]) -> dict[str, Values]:
    states: list[Stationary | None] = []
    failures = []
    for velocity in velocities:
        try:
            states.append(field.curve.stationary(velocity))
        except fpe.AssumptionError as error:
            states.append(None)
            failures.append(str(error))
    found = {"velocity": Values(tuple(velocities), "um/s")}
    for name, (unit, read) in _STATE_QUANTITIES.items():
        numbers = [read(state) if state else None for state in states]
        values = tuple(x if x is not None and math.isfinite(x) else None for x in numbers)
        reasons = list(failures)
        if values.count(None) > len(failures):
            reasons.append("no spread" if name == "extension_kurtosis" else "no such edge")
        found[name] = Values(values, unit, " ".join(reasons) or None)
    return found
