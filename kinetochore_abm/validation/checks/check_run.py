"""`check`: test the theory's assumptions on a run, and choose the quantities to compare."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import attrs
import numpy as np

from kinetochore_abm import fpe
from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.fpe.stationary.distribution import Stationary
from kinetochore_abm.io.trajectory import Trajectory, open_trajectory
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.validation.checks.check_result import (
    FORCE_BALANCE,
    Check,
    CheckRow,
    without_verdicts,
)
from kinetochore_abm.validation.checks.clamped import compare_clamped, settle
from kinetochore_abm.validation.checks.loaded import compare_balance, compare_velocity
from kinetochore_abm.validation.checks.merotelic import clamped_fibres, compare_merotelic
from kinetochore_abm.validation.checks.record import FEWEST_SAMPLES, Record, switching_time
from kinetochore_abm.validation.checks.scaled import compare_scaled
from kinetochore_abm.validation.checks.sisters import compare_sisters
from kinetochore_abm.validation.checks.tip_balance import compare_tips
from kinetochore_abm.validation.mean_field import (
    Forces,
    NoTheoryError,
    beyond_one_pair,
    master_curve,
    mean_field,
    note_on_cell,
    tips_on_a_side,
)
from kinetochore_abm.validation.merotelic import merotelic_field

_UNSETTLED = "The run is too short to forget how it began, and the theory is of a stationary state."
_EXACT = "With the velocity clamped the theory is exact for any number of microtubules."
_DETACHMENT = "linkers let go, and the theory's never do"
_BALANCE_ONLY = (
    "Only the balance of forces could be tested. It holds whatever the tips' laws are, so it "
    "does not confirm the mean field."
)
_POLE_CLEARANCE = 6  # SDs of the extension
_NEGLIGIBLE_FORCE = 1e-3  # pN
_NEGLIGIBLE_EXTENSION = 1e-5  # µm


def check(
    trajectory: Trajectory | StrPath,
    changes: Mapping[str, Any] | None = None,
    plugin_files: Iterable[StrPath] = (),
    *,
    scaled: bool = False,
) -> Check:
    """Compare a run with the mean-field theory of its own scenario, quantity by quantity.

    If the tips were recorded, it also tests the balance relations of the Fokker-Planck equation:
    that tips move as fast, and switch, attach and detach as often, as the laws say. Those hold for
    any number of microtubules, and also where there is no stationary theory.

    Parameters
    ----------
    trajectory : Trajectory, str or path
        A run, or its file.
    changes : mapping, optional
        New values for dotted keys, as for `Scenario.replace`. They alter the theory's side only.
    plugin_files : iterable of (str or path)
        The plugin files that may be run, as for `Trajectory.load_scenario`.
    scaled : bool
        Whether also to run the scenario with thousands of tips, and hold that run to the
        time-dependent theory. It takes from ten seconds to a few minutes.

    Returns
    -------
    Check
        Each quantity's prediction, measurement and verdict. Where an assumption of the theory
        fails, its notes say which, and the quantities that rest on it have no verdict.
    """
    if not isinstance(trajectory, Trajectory):
        trajectory = open_trajectory(trajectory)
    if idle := [key for key in changes or {} if key.startswith("run.")]:
        raise InputError(f"{idle[0]}: a check changes the theory's side only, which has no [run].")
    ran = trajectory.load_scenario(plugin_files)
    supposed = ran.replace(changes) if changes else ran
    if _kind(supposed) != _kind(ran):
        raise InputError(
            f"The run is {_kind(ran)}, and the changes make the theory's side {_kind(supposed)}. "
            "Leave spindle.sides as it is, and do not add or remove kinetochore.clamp_velocity."
        )
    if supposed.spindle.chromosomes != ran.spindle.chromosomes:
        raise InputError("The theory's side needs the run's own spindle.chromosomes.")
    if any(supposed.spindle.wrong_fibres) != any(ran.spindle.wrong_fibres):
        raise InputError("The theory's side needs wrong microtubules if and only if the run has.")
    record = Record.of(trajectory)
    if obstacle := _obstacle(record):
        parts = [Check((), (obstacle,))]
    else:
        parts = [_check_stationary(record, ran, supposed), _check_tips(record, ran, supposed)]
    if scaled:
        parts.append(compare_scaled(ran, supposed))
    rows = tuple(row for part in parts for row in part.comparisons)
    notes = tuple(note for part in parts for note in part.notes)
    found = Check(rows, notes, parts[0].regime)
    if found.tested == [FORCE_BALANCE]:
        return attrs.evolve(found, notes=(*notes, _BALANCE_ONLY))
    return found


def _check_tips(record: Record, ran: Scenario, supposed: Scenario) -> Check:
    if not record.trajectory.has_tips:
        with_tips = argument("changes", {"run.record_tips": True})
        return Check((), (f"To test the tips' velocities and rates, run again with {with_tips}.",))
    try:
        return compare_tips(record, ran, supposed)
    except fpe.AssumptionError as error:
        return Check((), (f"The tips' balance relations cannot be tested. {error}",))


def _check_stationary(record: Record, ran: Scenario, supposed: Scenario) -> Check:
    for scenario in (ran, supposed):
        if beyond_one_pair(scenario):
            return Check((), (f"{note_on_cell(scenario)[0]} So no stationary state is compared.",))
    if ran.spread or supposed.spread:
        first = record.pairs[0]
        place = record.locate(first)
        own = ran.for_replica(*place)
        theirs = own if supposed is ran else supposed.for_replica(*place)
        found = _check_stationary(attrs.evolve(record, pairs=[first]), own, theirs)
        noun = "pair" if ran.spindle.chromosomes else "replica"
        note = (
            f"With a spread each {noun} has a stationary state of its own, so the stationary "
            f"theory is held to {noun} {first} alone, with the values that it drew."
        )
        return attrs.evolve(found, notes=(note, *found.notes))
    try:
        _need_no_events(record, ran)
        if any(ran.spindle.wrong_fibres):
            return _check_merotelic(record, ran, supposed)
        tips_on_a_side(ran)
        if (clamp := supposed.kinetochore.clamp_velocity) is not None:
            return _check_clamped(record, ran, master_curve(supposed).stationary(clamp))
        return _check_free(record, ran, supposed)
    except NoTheoryError as error:
        return Check((), (error.reason,))
    except fpe.AssumptionError as error:
        return Check((), (str(error),))


def _kind(scenario: Scenario) -> str:
    if scenario.kinetochore.clamp_velocity is not None:
        return "clamped"
    return "one-sided under force" if scenario.spindle.sides == 1 else "two-sided"


def _obstacle(record: Record) -> str | None:
    """Why nothing at all can be tested."""
    if record.trajectory.steered:
        return "Python callbacks steered the run, so its scenario may not hold."
    if len(record) < FEWEST_SAMPLES:
        return (
            f"The run has {len(record)} samples after its warm-up; a check needs {FEWEST_SAMPLES}."
        )
    return None


def _need_no_events(record: Record, ran: Scenario) -> None:
    if events := [event for event in ran.events if event.earliest < record.time[-1]]:
        raise fpe.AssumptionError(
            f"An event {events[0].when} changes the parameters, which the theory holds fixed."
        )


def _need_clear_poles(
    position: Floats, extension: Floats, ran: Scenario, state: Stationary
) -> None:
    if ran.spindle.pole_distance is None:
        return
    reach = min(_POLE_CLEARANCE * state.sd, state.mean - state.support[0])
    nearest = position + np.nan_to_num(extension) - reach
    if np.mean(nearest <= 1e-9 - ran.spindle.pole_distance) > 1e-3:
        raise fpe.AssumptionError("Attached tips come within reach of a pole; the theory has none.")
    if np.mean(position >= ran.spindle.pole_distance) > 1e-3:
        raise fpe.AssumptionError("A kinetochore stops at the far pole; the theory has none.")


def _used(record: Record) -> str:
    noun = "pair" if record.trajectory.chromosomes else "replica"
    unfinished = "" if record.trajectory.finished else " of an unfinished run"
    return (
        f"Compared from {record.time[0]:g} s to {record.time[-1]:g} s, "
        f"in {len(record.pairs)} {noun}(s){unfinished}."
    )


def _check_clamped(whole: Record, ran: Scenario, state: Stationary) -> Check:
    _need_clear_poles(whole.position, whole["mean_extension"], ran, state)
    if (record := settle(whole, state)) is None:
        raise fpe.AssumptionError(_UNSETTLED)
    if ran.linker.detachable:
        found = [each.withheld(_DETACHMENT) for each in compare_clamped(record, state)[:2]]
        return Check(tuple(found), (_used(record),))
    return Check(tuple(compare_clamped(record, state)), (_used(record), _EXACT))


def _check_merotelic(whole: Record, ran: Scenario, supposed: Scenario) -> Check:
    clamp = supposed.kinetochore.clamp_velocity
    if clamp is None or ran.linker.detachable or ran.initial.chromosomes is not None:
        raise fpe.AssumptionError(
            "With wrong microtubules, the stationary theory is held only to clamped kinetochores "
            "that start alike, and whose linkers are permanent."
        )
    fibres = clamped_fibres(merotelic_field(attrs.evolve(supposed, events=())), clamp)
    for fibre in fibres:
        _need_clear_poles(fibre.sign * whole.position, fibre.extension(whole), ran, fibre.state)
    extensions = []
    for fibre in fibres:
        usual_change = 2 * fibre.state.sd / math.sqrt(fibre.tips) + _NEGLIGIBLE_EXTENSION
        extensions.append((fibre.extension(whole), usual_change))
    record = whole.settled(max(switching_time(fibre.state) for fibre in fibres), *extensions)
    if record is None:
        raise fpe.AssumptionError(_UNSETTLED)
    return Check(tuple(compare_merotelic(record, fibres)), (_used(record), _EXACT))


def _check_free(whole: Record, ran: Scenario, supposed: Scenario) -> Check:
    forces = Forces(supposed)
    if not forces.is_steady(whole.time[:: len(whole) // 100_000 + 1]):
        raise fpe.AssumptionError("The force changes with time, and the theory holds it fixed.")
    attached = float(whole["attached_count"].mean()) if ran.linker.detachable else None
    if attached == 0:
        raise fpe.AssumptionError("No microtubule is attached.")
    field = mean_field(supposed, attached)
    state = _typical_state(whole, field)
    _need_clear_poles(whole.position, whole["mean_extension"], ran, state)
    record = whole.settled(
        switching_time(state),
        (whole["kinetochore_force"], _NEGLIGIBLE_FORCE),
        (whole["mean_extension"], _NEGLIGIBLE_EXTENSION),
    )
    if record is None:
        raise fpe.AssumptionError(_UNSETTLED)
    force = record["kinetochore_force"] if supposed is ran else _force_on(record, forces)
    notes = [_used(record)]
    try:
        found = _compare_motion(record, field, forces)
    except fpe.AssumptionError as error:
        found = []
        notes.append(f"The theory gives no motion to compare. {error}")
    if ran.linker.detachable:
        found = without_verdicts(found, _DETACHMENT)
        notes.append(f"The theory is for the measured {attached:.3g} attached microtubules.")
    return Check((*compare_balance(record, field, force), *found), tuple(notes), field.regime)


def _typical_state(record: Record, field: fpe.MeanField) -> Stationary:
    """The stationary state at the run's mean velocity, for its scales of time and length."""
    velocity = float(np.diff(record.position[:, len(record) // 2 :], axis=1).mean())
    return field.curve.stationary(velocity / record.interval)


def _compare_motion(record: Record, field: fpe.MeanField, forces: Forces) -> list[CheckRow]:
    if record.trajectory.sides == 2:
        return compare_sisters(record, field, forces)
    if not forces.is_uniform():
        raise fpe.AssumptionError("The force depends on position, so no velocity is steady.")
    return [compare_velocity(record, field, forces(0.0, math.nan, 0, float(record.time[0])))]


def _force_on(record: Record, forces: Forces) -> Floats:
    """The force that the theory's own plugins would exert at the recorded positions."""
    position, sides = record.position, np.arange(record.trajectory.sides)
    separation = -position.sum(axis=2, keepdims=True) if len(sides) == 2 else math.nan
    force = np.vectorize(forces, otypes=[float])(position, separation, sides, record.time[:, None])
    if not np.isfinite(force).all():
        raise fpe.AssumptionError("The changed force has no value at some recorded positions.")
    return np.asarray(force)
