"""The idealised oscillation of two sisters: its trajectory, periods and amplitudes.

The motion is integrated from jump to jump, and extrapolated where it converges slowly, until the
durations of its phases repeat to a millionth of the cycle.
"""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from kinetochore_abm.fpe.laws import Array, AssumptionError
from kinetochore_abm.fpe.stationary.mean_field import MeanField
from kinetochore_abm.fpe.stationary.sisters import Phase, SisterForce, Sisters

_SETTLED = 1e-6
_JITTER = 2e-4
_LONGEST_LEAP = 100  # rounds
_MOST_PHASES = 600
_LONGEST_CYCLE = 16  # phases
_PATIENCE = 1e4  # in times that the slower turning velocity takes to cross the loop
_REACHES = 2.0 ** np.arange(-6, 21)


@dataclass(frozen=True)
class Path:
    """The sisters' motion. Arrays have the axes (time, side), with the left side first.

    Attributes
    ----------
    time : ndarray
        In s.
    position : ndarray
        In µm, in the lab frame.
    force, velocity : ndarray
        In pN and µm/s, anti-poleward positive.
    """

    time: Array
    position: Array
    force: Array
    velocity: Array

    @property
    def separation(self) -> Array:
        return self.position[:, 1] - self.position[:, 0]


@dataclass(frozen=True)
class Oscillation:
    """The idealised cycle of two sisters, whose tips are always in their stationary state.

    Attributes
    ----------
    period, breathing_period : float
        Of one kinetochore and of the separation, in s.
    antipoleward_time : float
        The part of a breathing period in which both sisters are on the upper branch, in s.
    amplitude, breathing_amplitude : float
        Half of peak to peak, in µm.
    mean_separation : float
        In µm.
    pattern : {"alternating", "antiphase", "other"}
        Whether sisters take turns on the lower branch, pass it together, or do something
        else.
    """

    period: float
    breathing_period: float
    antipoleward_time: float
    amplitude: float
    breathing_amplitude: float
    mean_separation: float
    pattern: Literal["alternating", "antiphase", "other"]
    _sisters: Sisters = field(repr=False, compare=False)
    _cycle: list[Phase] = field(repr=False, compare=False)

    def trajectory(self, time: ArrayLike) -> Path:
        """The cycle, repeated.

        Parameters
        ----------
        time : array_like
            Times in s from its start, when both sisters begin to move anti-poleward.

        Returns
        -------
        Path
            Positions, forces and velocities at those times.
        """
        return _path(self._sisters, self._cycle, np.atleast_1d(np.asarray(time, dtype=float)))


def separation_at(force: SisterForce, target: float, near: float = 1.0) -> float:
    """The separation at which sisters, placed evenly about the equator, feel a given mean force.

    Parameters
    ----------
    force : callable
        `(position, separation, side)` gives the summed external force in pN. Lengths are in
        µm, in the side's own frame.
    target : float
        The mean force in pN.
    near : float
        The separation in µm at which to start looking.

    Returns
    -------
    float
        The separation in µm. Of several, it is one close to `near`.

    Raises
    ------
    AssumptionError
        If the force never rises through the target.
    """

    def excess(separation: float) -> float:
        try:
            return sum(force(-separation / 2, separation, side) for side in (0, 1)) / 2 - target
        except (ArithmeticError, ValueError):
            return math.nan

    below = above = near
    for reach in _REACHES.tolist():
        for low, high in ((above, near + reach), (near - reach, below)):
            if excess(low) <= 0 <= excess(high) and excess(low) < excess(high):
                return float(brentq(excess, low, high, xtol=1e-13))
        below, above = near - reach, near + reach
    raise AssumptionError(
        f"At no separation does the force on the sisters rise to {target:.4g} pN."
    )


def idealised_oscillation(field: MeanField, force: SisterForce, near: float = 1.0) -> Oscillation:
    """The cycle that sisters settle on, from both at the top of the upper branch.

    Parameters
    ----------
    field : MeanField
        The force-velocity relation of each sister.
    force : callable
        `(position, separation, side)` gives the summed external force in pN. Lengths are in
        µm, in the side's own frame.
    near : float
        The separation in µm at which to start looking.

    Returns
    -------
    Oscillation
        The cycle.

    Raises
    ------
    AssumptionError
        With the reason why there is no cycle.
    """
    if math.isinf(field.attached):
        raise AssumptionError("With infinitely many microtubules the period is infinite.")
    if field.regime != "oscillatory" or not field.loop:
        raise AssumptionError(f"The regime is {field.regime}, so sisters come to rest.")
    top, bottom = field.loop
    widest, narrowest = (separation_at(force, point.force, near) for point in (top, bottom))
    stroke = abs(widest - narrowest)
    # Exact symmetry would hold sisters in antiphase even where that is unstable.
    offset = 0.05 * stroke
    sisters = Sisters(field, force, [-widest / 2 + offset, -widest / 2 - offset])
    patience = _PATIENCE * stroke / min(-top.velocity, bottom.velocity)
    phases: list[Phase] = []
    for _ in range(_MOST_PHASES):
        if (phase := sisters.advance(patience)) is None:
            raise AssumptionError("Sisters reach a fixed point of their separation, and stay.")
        phases.append(phase)
        if not (rounds := _last_rounds(phases)):
            continue
        durations = np.array([[phase.end - phase.start for phase in each] for each in rounds])
        before, last = np.diff(durations, axis=0)
        # Where a sister grazes the end of its branch, rounding makes the rounds jitter.
        enough = _JITTER if last @ before < 0 else _SETTLED
        if np.abs(last).max() < enough * durations[-1].sum():
            return _describe(sisters, rounds[-1])
        # Weak or very strong PEFs centre the pair over hundreds of rounds: jump to the limit.
        ratio = float(last @ before / (before @ before))
        if 0.3 < ratio < 1 and np.abs(last - ratio * before).max() < 0.05 * np.abs(last).max():
            start = rounds[-1][0]
            step = sisters.positions - start.positions(np.array(start.start))
            sisters.positions = sisters.positions + step * min(ratio / (1 - ratio), _LONGEST_LEAP)
            phases.clear()
    raise AssumptionError("The sisters' idealised motion does not settle on a cycle.")


def _last_rounds(phases: list[Phase]) -> list[list[Phase]]:
    """The last three rounds of one sequence of phases, in which both sisters change branch."""
    # The very first phase starts from wherever the sisters were put.
    for length in range(2, min(_LONGEST_CYCLE, (len(phases) - 1) // 3) + 1):
        recent = phases[-3 * length :]
        branches = np.array([phase.branches for phase in recent]).reshape(3, length, 2)
        if (
            (branches == branches[0]).all()
            and np.ptp(branches[0], axis=0).all()
            and branches[0].sum(axis=1).argmax() == 0
        ):
            return [recent[start : start + length] for start in (0, length, 2 * length)]
    return []


def _describe(sisters: Sisters, cycle: list[Phase]) -> Oscillation:
    period = cycle[-1].end - cycle[0].start
    times = np.concatenate([np.linspace(phase.start, phase.end, 201) for phase in cycle])
    positions = np.hstack(
        [phase.positions(part) for phase, part in zip(cycle, times.reshape(-1, 201), strict=True)]
    )
    separation = -positions.sum(axis=0)
    # A breath is one rise of the separation through the middle of its range.
    wide = separation > (separation.max() + separation.min()) / 2
    breaths = max(int((wide & ~np.roll(wide, 1)).sum()), 1)
    upper = max(max(phase.branches) for phase in cycle)
    lower = np.array([phase.branches for phase in cycle]) < upper
    passes = (lower & ~np.roll(lower, 1, axis=0)).sum(axis=0).tolist()
    both_upper = sum(phase.end - phase.start for phase in cycle if phase.branches == (upper, upper))
    return Oscillation(
        period=period / max(passes),
        breathing_period=period / breaths,
        antipoleward_time=both_upper / breaths,
        amplitude=float(np.ptp(positions, axis=1).max()) / 2,
        breathing_amplitude=float(np.ptp(separation)) / 2,
        mean_separation=float(np.trapezoid(separation, times) / period),
        pattern="other" if passes != [1, 1] else "antiphase" if breaths == 1 else "alternating",
        _sisters=sisters,
        _cycle=cycle,
    )


def _path(sisters: Sisters, cycle: list[Phase], time: Array) -> Path:
    start, end = cycle[0].start, cycle[-1].end
    within = start + time % (end - start)
    position, force, velocity = np.empty((3, len(time), 2))
    jumps = [phase.end for phase in cycle[:-1]]
    for row, index in enumerate(np.searchsorted(jumps, within, "right")):
        position[row] = cycle[index].positions(within[row])
        force[row] = sisters.forces(position[row])
        velocity[row] = sisters.velocities(position[row], cycle[index].branches)
    return Path(time, position * [1, -1], force, velocity)
