"""Running an evolution until it rests, drifts or repeats, and describing what it then does."""

import math

import numpy as np

from kinetochore_abm.fpe.dynamic.attractor import Attractor, Course, Densities, Motion
from kinetochore_abm.fpe.dynamic.evolution import Evolution
from kinetochore_abm.fpe.laws import Array

_MOST_STEPS = 30_000  # at resolution 1
_STEADY_WINDOW = 10  # switching times
_STEADY = 2e-3  # response lengths, or half of this in a share
_REPEATS = 3e-3  # of each quantity's range over the cycle
_MOST_BREATHS = 6  # in one cycle
_SNAPSHOTS = 128
_POINTS = 1024


def settle(evolution: Evolution) -> Attractor:
    """Follow an evolution to its attractor, and then once along that.

    It is "irregular" if it neither steadies nor repeats within 30,000 steps at resolution 1.
    """
    setup = evolution.discretisation
    switching = setup.scales.switching_time
    evolution.run_until(setup.steady_from)
    began, most = evolution.time, evolution.attempts + _MOST_STEPS * setup.resolution
    while evolution.attempts < most:
        elapsed = evolution.time - began
        evolution.run_until(evolution.time + max(2 * switching, elapsed / 8), most)
        elapsed = evolution.time - began
        window = max(_STEADY_WINDOW * switching, elapsed / 4)
        course = evolution.course(began + elapsed / 5)
        if elapsed > window and (motion := _steady_motion(evolution, window)):
            return describe(evolution, motion, 2 * switching)
        if length := _cycle_length(evolution, course):
            return describe(evolution, "cycle", length)
    return describe(evolution, "irregular", (evolution.time - began) / 3)


def _state(evolution: Evolution, course: Course) -> Array:
    """Quantities that must repeat, as (time, quantity), in response lengths or twice a share."""
    length, count = (
        evolution.discretisation.scales.length,
        evolution.discretisation.laws.microtubules,
    )
    lengths = [course.separation[:, None], course.mean_extension]
    lengths += [] if _may_drift(evolution, course) else [course.position]
    shares = [course.growing_share, course.attached_count / count]
    state: Array = np.hstack([np.hstack(lengths) / length, 2 * np.hstack(shares)])
    return np.nan_to_num(state)


def _may_drift(evolution: Evolution, course: Course) -> bool:
    """Whether nothing depends on where the kinetochores are, or a clamp moves them regardless."""
    setup = evolution.discretisation
    laws, sides = setup.laws, course.position.shape[1]
    if laws.clamp_velocity is not None:
        return True
    separation = float(course.separation[-1]) if sides == 2 else math.nan
    for side, position in enumerate((course.position[-1] * [1, -1][:sides]).tolist()):
        forces = [
            laws.kinetochore_force(position + shift, separation, side, setup.steady_from)
            for shift in (-0.01, 0.01)
        ]
        if not math.isclose(*forces, rel_tol=1e-12, abs_tol=1e-12):
            return False
    return laws.pole_distance == math.inf


def _steady_motion(evolution: Evolution, window: float) -> Motion | None:
    course = evolution.course(evolution.time - window)
    is_clamped = evolution.discretisation.laws.clamp_velocity is not None
    if np.ptp(_state(evolution, course), axis=0).max() > _STEADY / (20 if is_clamped else 1):
        return None
    moved = np.ptp(course.position, axis=0).max() / evolution.discretisation.scales.length
    return "drift" if moved > _STEADY else "rest"


def _cycle_length(evolution: Evolution, course: Course) -> float | None:
    """By a Poincaré section through the middle of the range of the separation, or of a force."""
    signal = course.separation if course.position.shape[1] == 2 else course.mean_extension[:, 0]
    low, high = signal.min(), signal.max()
    if not high - low > _STEADY * evolution.discretisation.scales.length:
        return None
    middle, lower = (low + high) / 2, signal < low + (high - low) / 4
    rises = np.flatnonzero((signal[:-1] < middle) & (signal[1:] >= middle))
    # Only the first rise after each deep fall counts.
    rises = rises[np.diff(np.cumsum(lower)[rises], prepend=0) > 0]
    shares = (middle - signal[rises]) / (signal[rises + 1] - signal[rises])
    times = course.time[rises] + shares * np.diff(course.time)[rises]
    state = _state(evolution, course)
    section = state[rises] + shares[:, None] * (state[rises + 1] - state[rises])
    for breaths in range(1, min(_MOST_BREATHS, (len(times) - 1) // 2) + 1):
        first, second = np.diff(times[[-1 - 2 * breaths, -1 - breaths, -1]])
        ranges = np.ptp(state[rises[-1 - breaths] :], axis=0)
        change = np.abs(section[-1] - section[-1 - breaths]) / (ranges + _STEADY)
        is_current = course.time[-1] - times[-1] < second
        if is_current and max(abs(first / second - 1), change.max()) < _REPEATS:
            return float(second)
    return None


def describe(evolution: Evolution, motion: Motion, length: float) -> Attractor:
    """Go on for `length` seconds, and describe that stretch."""
    setup, start = evolution.discretisation, evolution.time
    times = start + length * np.arange(_SNAPSHOTS + 1) / _SNAPSHOTS
    snapshots = []
    for end in times[1:].tolist():
        snapshots.append(evolution.cells[..., 0].copy())
        evolution.run_until(end)
    whole = evolution.course(start)
    points = _POINTS if motion == "cycle" else max(_POINTS, len(whole.time) // 2)
    course = whole.at(start + length * np.arange(points) / points)
    moved = float(np.diff(whole.at(times[[0, -1]]).position.mean(axis=1))[0])
    may_drift = motion in ("irregular", "driven") or _may_drift(evolution, whole)
    drifts = may_drift and abs(moved) > 5 * _REPEATS * np.ptp(course.position, axis=0).max()
    cells = np.reshape(snapshots, (_SNAPSHOTS, setup.laws.sides, 2, 2, -1))
    if setup.laws.contact_rate is None:
        densities = Densities(times[:-1], setup.grid.edges, cells, np.zeros(cells.shape[:4]))
    else:
        densities = Densities(times[:-1], setup.grid.edges[:-1], cells[..., :-1], cells[..., -1])
    velocity = moved / length if drifts and motion != "rest" else 0.0
    cycle = length if motion == "cycle" else None
    return Attractor(motion, course, densities, cycle, velocity, setup.resolution)
