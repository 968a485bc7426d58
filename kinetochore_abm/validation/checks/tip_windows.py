"""Dynkin's formula for recorded tips, over windows of three samples.

For a function f of one tip's state, and the generator L of the Fokker-Planck equation, the change
of f less the integral of Lf averages to zero. That holds for any number of microtubules, with no
stationary state, and among any tips that are chosen by how they *begin* the window.

Here f is the position, or 1 for a growing tip, or 1 for an attached one, so Lf is a velocity or a
rate. An event that is undone before the next sample drops out of both sides. A wall moves or
switches a tip without any rate, so tips are chosen that begin clear of it: of the pole always, and
of a blocking kinetochore for the velocities and the free switches. Where the catastrophe at the
kinetochore comes within a step, `waiting_share` tests that no tip waits.

The position gives the four velocities. Growing gives `catastrophe_rate`, `rescue_rate` and
`contact_catastrophe_rate`, and being attached gives `attach_rate` and `detach_rate`.
"""

import math
from typing import NamedTuple

import attrs
import numpy as np

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.validation.checks.law_tables import Flags, LawTables, TipStates

START, MIDDLE, END = np.s_[:-2:2], np.s_[1::2], np.s_[2::2]
_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2
# A tip is clear of a wall beyond this multiple of the way that it is expected to go, and beyond
# this many SDs of the kinetochore's unexpected moves, whose tails are long.
_CLEARANCE = 1.5
_KINETOCHORE_SDS = 3


class Terms(NamedTuple):
    """A relation's terms, for each tip or summed over the tips of each window."""

    change: Floats  # of f
    integral: Floats  # of Lf, by Simpson's rule
    coarsening: Floats  # what the trapezoid rule gains when the middle sample is left out
    aliasing: Floats  # what the integral gains between the samples, where laws read the time
    trend: Floats  # Lf at the end less Lf at the start
    stepping: Floats  # the events that the engine's step may have misplaced


class Sums(NamedTuple):
    """One relation, summed over its tips, for each window."""

    tips: Floats
    terms: Terms
    unseen: Floats  # a bound on what the kinetochore may have done to tips between the samples


@attrs.frozen
class Stretch:
    """An odd number of successive samples, with the axes (time, side, tip).

    `last_move` is each kinetochore's move in the interval before each window, and `jitter` the SD
    of the change from one such move to the next. An event's rate may be off by the share
    `step_error` × rate × `time_step`.
    """

    tips: TipStates
    position: Floats
    kinetochore: Floats
    last_move: Floats
    jitter: float
    pole: float
    interval: float
    time_step: float
    step_error: float


def relation_sums(stretch: Stretch, tables: LawTables, ran: LawTables) -> dict[str, Sums]:
    """Every relation of the laws in `tables`, by name. The run's own say how far tips can go."""
    tips, laws = stretch.tips, tables.laws
    growing, attached = tips.growing[START], tips.attached[START]
    generator = _generator(stretch, tables, tips)
    stepped = generator if ran is tables else _generator(stretch, ran, tips)
    moves, free_switches, switches, bonds = _terms(stretch, tables, generator, stepped)
    off_pole = _clear_of_pole(stretch, ran)
    clear, touched, found = off_pole, None, {}
    if laws.tips_stop_at_kinetochore:
        at_wall = _at_kinetochore(stretch, growing=True)
        growth = ran("tip_velocity", at_wall).max(axis=2, keepdims=True).clip(min=0)
        clear = off_pole & _clear_of_kinetochore(stretch, growth, laws.contact_range)
        touched = _may_have_touched(
            stretch, np.maximum(growth, generator.velocity), laws.contact_range
        )
        near = off_pole & ~clear & growing
        if tables.contact_rate(tables("switch_rate", at_wall)).min() * stretch.time_step >= 1:
            found["waiting_share"] = _summed(_reflection(stretch, laws.contact_range), near)
        else:
            stepping = switches.stepping + _hidden_by_leaps(stretch, generator, growth)
            contact = switches._replace(stepping=stepping)
            found["contact_catastrophe_rate"] = _summed(contact, near, sign=-1)
    steady = clear & _steady(tips, generator.velocity, laws.microtubule.growth_velocity)
    found |= {
        "growth_velocity": _summed(moves, steady & growing & attached, touched),
        "shrink_velocity": _summed(moves, steady & ~growing & attached, touched),
        "catastrophe_rate": _summed(free_switches, clear & growing, touched, sign=-1),
        "rescue_rate": _summed(free_switches, clear & ~growing, touched),
    }
    if laws.linker.detachable or not tips.attached.all():
        found |= {
            "detached_growth_velocity": _summed(moves, steady & growing & ~attached, touched),
            "detached_shrink_velocity": _summed(moves, steady & ~growing & ~attached, touched),
            "attach_rate": _summed(bonds, off_pole & ~attached),
            "detach_rate": _summed(bonds, off_pole & attached, sign=-1),
        }
    return found


class _Generator(NamedTuple):
    """Lf at each sample. `switching` has the raised rate of waiting tips."""

    velocity: Floats
    free_switching: Floats
    switching: Floats
    bonding: Floats


def _generator(stretch: Stretch, tables: LawTables, tips: TipStates) -> _Generator:
    free = full = tables("switch_rate", tips) * (1.0 - 2.0 * tips.growing)
    if tables.laws.tips_stop_at_kinetochore:
        waiting, full = tips.growing & (tips.extension >= -tables.laws.contact_range), free.copy()
        # The rate may be infinite, and no sample resolves one above this.
        full[waiting] = -tables.contact_rate(-free[waiting]).clip(max=100 / stretch.time_step)
    bonding = tables("bond_rate", tips) * (1.0 - 2.0 * tips.attached)
    return _Generator(tables("tip_velocity", tips), free, full, bonding)


def _terms(
    stretch: Stretch, tables: LawTables, generator: _Generator, stepped: _Generator
) -> list[Terms]:
    """The terms for each of the generator's parts. `stepped` is that of the run's own laws."""
    tips, window = stretch.tips, 2 * stretch.interval
    between = _between_samples(stretch, tables) if tables.reads_time else None
    found = []
    for index, f in enumerate((stretch.position, tips.growing, tips.growing, tips.attached)):
        rate = generator[index]
        middle, ends, none = rate[MIDDLE], rate[START] + rate[END], np.zeros((1, 1, 1))
        per_step = window * stretch.step_error * stretch.time_step
        # A rate that is supposed higher than the run's own had no part in the step's error.
        squared = np.minimum(middle**2, stepped[index][MIDDLE] ** 2)
        terms = Terms(
            change=np.subtract(f[END], f[START], dtype=float),
            integral=window / 6 * (ends + 4 * middle),
            coarsening=window / 4 * (ends - 2 * middle),
            aliasing=window * (between[index] - middle) if between else none,
            trend=rate[END] - rate[START],
            stepping=none if f is stretch.position else per_step * squared,
        )
        found.append(terms)
    return found


def _between_samples(stretch: Stretch, tables: LawTables) -> _Generator:
    """Lf for the middle states, at times that fill the window evenly over many windows."""
    tips = stretch.tips
    phase = np.round(tips.time[MIDDLE] / stretch.interval) * _GOLDEN_RATIO % 1
    time = tips.time[START] + 2 * stretch.interval * phase
    flags = (tips.growing[MIDDLE], tips.attached[MIDDLE])
    shifted = TipStates(*flags, tips.extension[MIDDLE], tips.length[MIDDLE], time)
    return _generator(stretch, tables, shifted)


def _summed(terms: Terms, chosen: Flags, touched: Flags | None = None, sign: int = 1) -> Sums:
    """`sign` is -1 where the event lowers f."""
    weight = chosen.astype(float)
    sums = Terms(*(np.einsum("wst,wst->w", weight, term) for term in terms))
    sums = sums._replace(change=sign * sums.change, integral=sign * sums.integral)
    unseen = np.zeros(len(chosen))
    if touched is not None:
        doubtful = np.nonzero(chosen & touched)
        misses = np.abs(terms.change[doubtful] - terms.integral[doubtful])
        unseen += np.bincount(doubtful[0], misses, len(chosen))
    return Sums(weight.sum(axis=(1, 2)), sums, unseen)


def _steady(tips: TipStates, velocity: Floats, slow: float) -> Flags:
    """The tips that end a window in the state they began it in, at a similar velocity.

    The position changes by the integral of the velocity on every path, so for it any choice is
    fair. This one leaves out the quick start of a shrinking tip, which samples seldom resolve.
    """
    first, last = velocity[START], velocity[END]
    similar = np.abs(last - first) <= np.abs(last + first) / 3 + slow
    return np.asarray(similar & (tips.state[START] == tips.state[END]))


def _at_kinetochore(stretch: Stretch, growing: bool) -> TipStates:
    """A detached and an attached tip at each kinetochore."""
    shape = (*stretch.kinetochore.shape[:2], 2)
    flags = (np.full(shape, growing), np.broadcast_to([False, True], shape))
    length = (stretch.kinetochore - stretch.pole).clip(min=0)
    return TipStates(*flags, np.zeros(shape), length, stretch.tips.time)


def _clear_of_pole(stretch: Stretch, tables: LawTables) -> Flags:
    start = stretch.position[START]
    if math.isinf(stretch.pole):
        return np.ones(start.shape, bool)
    # Compression speeds up a shrinking tip, and the kinetochore can carry one along.
    seen = (start - stretch.position[END]).max()
    speed = -tables("tip_velocity", _at_kinetochore(stretch, growing=False)).min()
    reach = max(seen, _CLEARANCE * 2 * stretch.interval * speed, 0.0)
    return np.asarray(start - stretch.pole > reach)


def _clear_of_kinetochore(stretch: Stretch, growth: Floats, contact_range: float) -> Flags:
    closing = 2 * (stretch.interval * growth[START] - stretch.last_move.clip(max=0))
    reach = _CLEARANCE * closing + _KINETOCHORE_SDS * stretch.jitter
    return np.asarray(stretch.tips.extension[START] < -reach - contact_range)


def _may_have_touched(stretch: Stretch, growth: Floats, contact_range: float) -> Flags:
    """Whether a tip could have reached the kinetochore in a window, had it grown throughout."""
    wall = np.minimum(stretch.kinetochore[:-1], stretch.kinetochore[1:]) - stretch.jitter
    reaches = (stretch.position + stretch.interval * growth)[:-1] >= wall - contact_range
    return np.asarray(reaches[::2] | reaches[1::2])


def _hidden_by_leaps(stretch: Stretch, generator: _Generator, growth: Floats) -> Floats:
    """The catastrophes that are predicted for tips which only seem to wait.

    A detachment lets the kinetochore leap ahead, and a tip that catches up within the engine's
    step is recorded as if it had waited. Leaps take the share leap / (leap + slack) of the time,
    where the slack is the growth that the kinetochore prevents, and at most a step each.
    """
    tips, window = stretch.tips, 2 * stretch.interval
    released = tips.attached[START] & ~tips.attached[END]
    # A tip may have pulled for a while after its last sample, so take at least the mean stretch.
    stretches = -tips.extension[START] * tips.attached[START]
    pulling = (stretches > 0).sum(axis=2, keepdims=True).clip(min=1)
    mean = stretches.sum(axis=2, keepdims=True) / pulling
    leap = (released * np.maximum(stretches, mean)).sum(axis=2, keepdims=True) / pulling
    move = stretch.kinetochore[END] - stretch.kinetochore[START]
    slack = (window * growth[MIDDLE] - move).clip(min=1e-12)
    steps = released.sum(axis=2, keepdims=True) * stretch.time_step / window
    raised = np.abs(generator.switching[MIDDLE] - generator.free_switching[MIDDLE])
    return np.asarray(window * raised * np.minimum(leap / (leap + slack), steps))


def _reflection(stretch: Stretch, contact_range: float) -> Terms:
    """Where the catastrophe comes within a step, a tip waits for that and the one it arrives in."""
    tips, none = stretch.tips, np.zeros((1, 1, 1))
    waiting = tips.growing[MIDDLE] & (tips.extension[MIDDLE] >= -contact_range)
    allowed = np.where(tips.growing[END], 0.0, 2 * stretch.time_step)
    return Terms(np.where(waiting, 2 * stretch.interval, 0.0), none, none, none, none, allowed)
