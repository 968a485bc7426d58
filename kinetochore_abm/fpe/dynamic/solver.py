"""The time-dependent equation's attractors, from several starts and on finer and finer grids."""

import dataclasses
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from kinetochore_abm.fpe.dynamic.attractor import Attractor
from kinetochore_abm.fpe.dynamic.equations import SpindleLaws, Start
from kinetochore_abm.fpe.dynamic.evolution import Discretisation, Evolution
from kinetochore_abm.fpe.dynamic.law_tables import scales_of, steady_from
from kinetochore_abm.fpe.dynamic.settling import describe, settle

_ACCURATE = 0.02  # between two grids. The method is of second order, so the error is a third of it.
_SAME = 0.03
_DISTURBANCE = 0.01
_MOST_REFINEMENTS = 2
_SMALLEST = 0.1  # response lengths: a length or an SD below this counts as this large


def attractors(
    laws: SpindleLaws, start: Start | None = None, resolution: float = 1.0
) -> tuple[Attractor, ...]:
    """Solve the time-dependent Fokker-Planck equation, and find what it does in the long run.

    This is the limit of many microtubules, in which their number, the friction and all forces on
    the kinetochores grow by one factor. It draws no random numbers. It sets out from `start`, made
    slightly uneven since a symmetric state stays symmetric, and from states with all of a side's
    tips shrinking. Each attractor is solved again on a grid twice as fine, and once more if that
    moves it by over 2 %. A cycle in which the sisters mirror each other is also disturbed, by
    making one's force 1 % larger for two rounds, as chance does with ten thousand tips.

    Parameters
    ----------
    laws : SpindleLaws
        The spindle.
    start : Start, optional
        By default sisters are 1 µm apart, and all tips grow at zero extension.
    resolution : float
        That of the first grid. 2 halves all cells and steps.

    Returns
    -------
    tuple of Attractor
        First the one that `start` leads to, or the one for which a disturbance leaves that.
        Of two mirror images only one is given.

    Raises
    ------
    AssumptionError
        If a law has no value where tips get to, or if tips or a kinetochore run away.
    """
    if not 0 < resolution < math.inf:
        raise ValueError(f"The resolution must be finite and above zero, not {resolution}.")
    start = start or Start()
    position = start.positions[0]
    steady = steady_from(laws, position)
    scales = scales_of(laws, position, steady)
    grids = [
        Discretisation.of(laws, scales, steady, resolution * 2**level)
        for level in range(_MOST_REFINEMENTS + 1 + (laws.clamp_velocity is not None))
    ]
    if 0 < steady == laws.duration:
        coarse, fine = (describe(Evolution(grid, start), "driven", steady) for grid in grids[:2])
        return (dataclasses.replace(fine, coarser=coarse),)
    found: list[Attractor] = []
    seen: list[Attractor] = []
    for begin in _starts(laws, start, scales.length):
        evolution = Evolution(grids[0], begin)
        attractor = settle(evolution)
        if _is_new(attractor, seen, scales.length) and not (
            seen and attractor.motion == "irregular"
        ):
            seen.append(attractor)
            for one in _refined(evolution, attractor, grids[1:], may_disturb=True):
                found += [one] * _is_new(one, found, scales.length)
        if attractor.motion == "irregular":  # Another start would take as long, and tell as little.
            break
    return tuple(found)


def _refined(
    evolution: Evolution, attractor: Attractor, grids: list[Discretisation], may_disturb: bool
) -> list[Attractor]:
    """The attractor on finer grids, after any other that a disturbance of it leads to."""
    length, others = evolution.discretisation.scales.length, []
    for level, grid in enumerate(grids):
        if attractor.motion == "irregular":
            # The same stretch of time again, since two different ones would differ anyway.
            finer, span = Evolution(grid, evolution), float(np.ptp(attractor.course.time))
            coarse, fine = (describe(one, "irregular", span) for one in (evolution, finer))
            return [dataclasses.replace(fine, coarser=coarse)]
        evolution = Evolution(grid, evolution)
        coarser, attractor = attractor, dataclasses.replace(settle(evolution), coarser=attractor)
        if may_disturb and level == 0 and _is_mirrored(attractor):
            disturbed = _disturbed(evolution, 2 * (attractor.cycle_length or 0.0))
            if _is_new(other := settle(disturbed), [attractor], length):
                others = _refined(disturbed, other, grids[1:], may_disturb=False)
        is_cheap = grid.laws.clamp_velocity is not None  # and is held to an exact solution
        if _difference(attractor, coarser, length) < _ACCURATE / (20 if is_cheap else 1):
            break
    return [*others, attractor]


def _is_mirrored(attractor: Attractor) -> bool:
    course = attractor.course
    has_sisters = attractor.motion == "cycle" and course.position.shape[1] == 2
    return has_sisters and bool(course.position.mean(axis=1).std() < 0.1 * course.separation.std())


def _disturbed(evolution: Evolution, duration: float) -> Evolution:
    even = evolution.discretisation

    def force(position: float, separation: float, side: int, time: float) -> float:
        factor = 1 + _DISTURBANCE * side
        return factor * even.laws.kinetochore_force(position, separation, side, time)

    laws = dataclasses.replace(even.laws, kinetochore_force=force)
    disturbed = Evolution(dataclasses.replace(even, laws=laws), evolution)
    disturbed.run_until(disturbed.time + duration)
    return Evolution(even, disturbed)


def _is_new(attractor: Attractor, known: list[Attractor], length: float) -> bool:
    return all(_difference(attractor, other, length) >= _SAME for other in known)


def _starts(laws: SpindleLaws, start: Start, length: float) -> list[Start]:
    if laws.clamp_velocity is not None:  # The equation is then linear, and has one attractor.
        return [start]
    shares, positions = start.growing_shares, start.positions
    if laws.sides == 1:
        return [
            start,
            *(
                dataclasses.replace(start, growing_shares=(x,))
                for x in (0.0, 1.0)
                if x != shares[0]
            ),
        ]
    uneven = (0.8 * shares[0] + 0.2 * (shares[0] < 0.5), shares[1])
    shifted = (positions[0] - length / 2, positions[1] + length / 2)
    return [
        Start(shifted, uneven, start.extension),
        dataclasses.replace(start, growing_shares=(1.0, 0.0)),
    ]


def _difference(one: Attractor, other: Attractor, length: float) -> float:
    """The largest relative difference in statistics that do not tell left from right."""
    if one.motion != other.motion:
        return math.inf
    floor, differences = _SMALLEST * length, []
    measures: tuple[tuple[Callable[[Attractor], Any], float], ...] = (
        (lambda x: x.cycle_length or 0.0, 1.0),
        (lambda x: abs(x.drift_velocity), 1e-4),
        (lambda x: x.course.separation.mean(), floor),
        (lambda x: x.course.separation.std(), floor),
        (lambda x: 0.0 if x.drift_velocity else x.course.position.std(axis=0).mean(), floor),
        (lambda x: np.nan_to_num(x.course.growing_share).mean(), 0.01),
        (lambda x: x.course.attached_count.mean(), 1e-9),
        (lambda x: np.nan_to_num(x.course.mean_extension).mean(), floor),
    )
    for measure, least in measures:
        a, b = float(measure(one)), float(measure(other))
        differences.append(abs(a - b) / max(abs(a), abs(b), least))
    return max(differences)
