"""Runs of one direction, and the reversals of a pair: who switches first, and what follows."""

import math

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import special

from kinetochore_abm.analysis.intervals import ENOUGH_PAIRS, mean_estimate, quotient_estimate
from kinetochore_abm.analysis.oscillation.periods import sister_periods
from kinetochore_abm.analysis.series import Floats, bridged, increments, mean_over, ratio, zero_gaps
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.analysis.switching.states import (
    COHERENT,
    Frames,
    State,
    antipoleward_position,
    directions,
    sister_states,
    stays,
)
from kinetochore_abm.analysis.switching.time_scale import USUAL_CYCLE, switching_scales
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.results.estimate import Estimate
from kinetochore_abm.core.units import in_unit

_HEADINGS = {"poleward": -1, "antipoleward": 1}
# The state that a pair passes through when that sister switches first.
_ORDERS = {"lead_first": State.BOTH_ANTIPOLEWARD, "trail_first": State.BOTH_POLEWARD}
_MOST_ALIGNED_TIMES = 100  # on either side of a switch


@attrs.frozen(eq=False)
class Runs:
    """The runs of one direction whose start was seen.

    Attributes
    ----------
    duration : numpy.ndarray
        In s, (run,).
    distance : numpy.ndarray
        In µm, (run,).
    is_censored : numpy.ndarray
        Whether a gap or the record's end cut the run short, so that it was longer, (run,).
    """

    duration: Floats
    distance: Floats
    is_censored: NDArray[np.bool_]


@attrs.frozen(eq=False)
class Reversals:
    """The reversals of pairs in which the same sister, leading or trailing, switched first.

    Attributes
    ----------
    wait : numpy.ndarray
        The time in s until the second sister switched, (reversal,).
    time : numpy.ndarray
        In s from the first sister's switch, (time,).
    separation, low, high : numpy.ndarray
        The mean separation at those times and its 95 % interval, in µm, (time,); NaN where there
        are too few reversals.
    """

    wait: Floats
    time: Floats
    separation: Floats
    low: Floats
    high: Floats


@attrs.frozen(eq=False)
class Switches:
    """The runs and reversals of sister pairs. `switches` finds them.

    Attributes
    ----------
    poleward, antipoleward : Runs
        Each kinetochore's runs towards its pole, and away from it.
    lead_first, trail_first : Reversals
        Reversals that the poleward sister began, and those that the anti-poleward one began.
    smallest_reversal : float
        The smallest distance that counted as a change of direction, in µm.
    frame_interval : float
        The time between frames in s, of which durations and waits are multiples.
    """

    poleward: Runs
    antipoleward: Runs
    lead_first: Reversals
    trail_first: Reversals
    smallest_reversal: float
    frame_interval: float


def switches(tracks: SisterTracks, reversal: str | float | None = None) -> Switches:
    """Each run, each wait for the second sister, and the separation aligned on switches.

    A pair reverses when both sisters have switched, so that the other one leads. Sisters that
    switch in the same frame, or one that switches back, are left out. The separation is followed
    for half a cycle on either side of the first sister's switch.

    Parameters
    ----------
    tracks : SisterTracks
        Simulated or measured positions of both sisters. They need no period.
    reversal : str or float, optional
        The smallest distance that counts as a change of direction, in µm or as a text with a
        unit. By default it is that of `summarize`.

    Returns
    -------
    Switches
        Pooled over pairs, in µm and s. `plots.plot_aligned_separation`, `plots.plot_run_durations`
        and `plots.plot_waits` draw it.

    Examples
    --------
    >>> angle = 2 * np.pi * np.arange(0, 1000, 2.0) / 80
    >>> position = np.stack([np.sin(angle) - 1, np.sin(angle - np.pi / 5) + 1], axis=1)
    >>> found = kabm.analysis.switches(kabm.SisterTracks(position[None], "2 s"))
    >>> float(np.median(found.poleward.duration)), float(np.median(found.lead_first.wait))
    (40.0, 8.0)
    """
    separation = tracks.separation
    given = None if reversal is None else in_unit(reversal, "um")
    cycle, distance = switching_scales(tracks, *sister_periods(tracks, intervals=False), given)
    if distance.value is None:
        raise InputError(f"Switches cannot be found in these tracks: {distance.reason}.")
    direction = directions(tracks, distance.value, cycle)
    steps, states = _steps(tracks), sister_states(direction)
    reach = round((cycle / tracks.interval if cycle else USUAL_CYCLE) / 2)
    every = math.ceil(reach / _MOST_ALIGNED_TIMES)
    offsets = every * np.arange(-(reach // every), reach // every + 1)
    poleward, antipoleward = (
        _runs(direction, steps, heading, tracks.interval) for heading in _HEADINGS.values()
    )
    lead_first, trail_first = (
        _aligned(separation, _waits(states, between), offsets, tracks.interval)
        for between in _ORDERS.values()
    )
    return Switches(
        poleward, antipoleward, lead_first, trail_first, distance.value, tracks.interval
    )


def mean_runs_and_waits(tracks: SisterTracks, direction: Floats) -> dict[str, Estimate]:
    """The mean duration and distance of runs, and for sisters the mean wait for the second.

    A mean run is all the time or distance in its direction, over the number of runs seen to end.
    A mean of whole runs alone would be too short, since long ones meet gaps and ends more often.
    """
    found = {}
    before, turned = direction[:, :-1], np.abs(increments(direction, 1)) / 2
    steps = _steps(tracks)[:, :-1]
    for name, heading in _HEADINGS.items():
        running = np.where(np.isnan(turned), np.nan, before == heading)
        for kind, gain, unit in (
            ("duration", tracks.interval, "s"),
            ("distance", heading * steps, "um"),
        ):
            mean = quotient_estimate(running * gain, running * turned, unit).clipped(0.0)
            missing = Estimate.missing(unit, "needs a run that is seen to end")
            found[f"{name}_run_{kind}"] = missing if mean.value is None else mean
    if tracks.sides == 2:
        states = sister_states(direction)
        for name, between in _ORDERS.items():
            mean = mean_estimate(_waits(states, between) * tracks.interval, "s").clipped(0.0)
            missing = Estimate.missing("s", "needs a reversal in that order")
            found[f"{name}_wait"] = missing if mean.value is None else mean
    return found


def _steps(tracks: SisterTracks) -> Floats:
    """Anti-poleward displacements, wherever a direction can be known."""
    return increments(bridged(antipoleward_position(tracks), np.inf), 1)


def _runs(direction: Floats, steps: Floats, heading: int, interval: float) -> Runs:
    # All tracks in one row, with a gap after each.
    course, moves = (
        np.pad(x.transpose(0, 2, 1), ((0, 0), (0, 0), (0, 1)), constant_values=np.nan).ravel()
        for x in (direction, steps)
    )
    starts, kinds = stays(course, gap=0)
    chosen = np.flatnonzero((kinds[1:] == heading) & (kinds[:-1] == -heading)) + 1
    first, end = starts[chosen], starts[chosen + 1]
    travelled = np.concatenate(([0], zero_gaps(moves).cumsum()))
    distance = heading * (travelled[end] - travelled[first])
    return Runs((end - first) * interval, distance, kinds[chosen + 1] == 0)


def _waits(states: Floats, between: State) -> Floats:
    """The frames to the second switch, at each first one that leads to `between`; else NaN."""
    waits = np.full(states.shape, np.nan)
    for pair, track in enumerate(states):
        starts, kinds = stays(track, gap=-1)
        is_coherent = np.isin(kinds, COHERENT)
        is_reversed = is_coherent[:-2] & is_coherent[2:] & (kinds[:-2] != kinds[2:])
        chosen = np.flatnonzero(is_reversed & (kinds[1:-1] == between)) + 1
        waits[pair, starts[chosen]] = starts[chosen + 1] - starts[chosen]
    return waits


def _aligned(separation: Floats, waits: Floats, offsets: Frames, interval: float) -> Reversals:
    pairs, frames = np.nonzero(~np.isnan(waits))
    padded = np.pad(separation, ((0, 0), (offsets[-1], offsets[-1])), constant_values=np.nan)
    pieces = padded[pairs[:, None], frames[:, None] + offsets + offsets[-1]]
    mean = mean_over(pieces, axis=0)[0]
    # One pair's reversals resemble each other, so with enough pairs each pair counts once.
    blocks = pairs if len(separation) >= ENOUGH_PAIRS else np.arange(pairs.size)
    sums, counts = np.zeros((2, blocks.max(initial=0) + 1, offsets.size))
    np.add.at(sums, blocks, zero_gaps(pieces - mean))
    np.add.at(counts, blocks, ~np.isnan(pieces))
    freedom = np.maximum(np.count_nonzero(counts, axis=0) - 1, 0)
    spread = np.sqrt(np.sum(sums**2, axis=0) * ratio(freedom + 1, freedom))
    error = special.stdtrit(np.maximum(freedom, 1), 0.975) * ratio(spread, counts.sum(axis=0))
    wait = waits[pairs, frames] * interval
    time = offsets.astype(np.float64) * interval
    return Reversals(wait, time, mean, mean - error, mean + error)
