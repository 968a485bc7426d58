"""Directions of motion, the sisters' joint states, and the order in which they switch."""

import enum
import math

import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.analysis.intervals import mean_estimate, share_estimate
from kinetochore_abm.analysis.series import (
    Floats,
    bridged,
    centred,
    increments,
    mean_over,
    running_mean,
)
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.results.estimate import Estimate

Frames = NDArray[np.intp]

# A reversal must undo this share of the root-mean-square displacement over half a period.
_REVERSAL_SHARE = 0.2
# White noise hardly ever spans this many of its standard deviations.
_NOISE_SPAN = 6
# Noise below this share of a reversal does not displace the extremes.
_SLIGHT_NOISE = 0.02


class State(enum.IntEnum):
    """The sisters' joint state: the paper's 0, 2 and 2', and the one that its theory lacks.

    Attributes
    ----------
    BOTH_ANTIPOLEWARD
        State 0: both sisters move away from their poles.
    LEFT_POLEWARD
        State 2: the left sister moves poleward, and the right one follows.
    RIGHT_POLEWARD
        State 2′: the right sister moves poleward, and the left one follows.
    BOTH_POLEWARD
        Both sisters move towards their poles.
    """

    BOTH_ANTIPOLEWARD = 0
    LEFT_POLEWARD = 1
    RIGHT_POLEWARD = 2
    BOTH_POLEWARD = 3


COHERENT = (State.LEFT_POLEWARD, State.RIGHT_POLEWARD)
STATE_SHARES = {
    "state_0_share": State.BOTH_ANTIPOLEWARD,
    "state_2_share": State.LEFT_POLEWARD,
    "state_2_prime_share": State.RIGHT_POLEWARD,
    "both_poleward_share": State.BOTH_POLEWARD,
}


def antipoleward_position(tracks: SisterTracks) -> Floats:
    """Each kinetochore's position in its own side's frame, which increases away from its pole."""
    return np.asarray(tracks.position * [1.0, -1.0][: tracks.sides])


def smallest_reversal(tracks: SisterTracks, period: float) -> float:
    """A distance that tells the reversals of an oscillation of this period from its jitter.

    It is a fifth of the RMS displacement over half a period. If that is less, it is six SDs of
    the localisation noise that is left after averaging over an eighth of a period.
    """
    frames = period / tracks.interval
    steps = centred(increments(tracks.position, max(1, round(frames / 2))))
    noise = _noise(tracks.position) / math.sqrt(_reach(frames))
    return max(_REVERSAL_SHARE * math.sqrt(mean_over(steps**2).item()), _NOISE_SPAN * noise)


def directions(tracks: SisterTracks, reversal: float, period: float | None = None) -> Floats:
    """Each kinetochore's direction in each step from a frame to the next.

    On noisy tracks, each turn is put at the corner of two fitted lines. A random walk has turns
    too, as many as `reversal` allows.

    Parameters
    ----------
    tracks : SisterTracks
        Simulated or measured positions.
    reversal : float
        A kinetochore turns at an extreme from which it then moves back by this many µm or more.
    period : float, optional
        The period in s. An eighth of it, or else three frames, is the longest gap that is bridged
        and the most that is averaged against noise. Within twice that of an end or a longer gap a
        turn could go unseen, so the direction there is NaN.

    Returns
    -------
    numpy.ndarray
        +1 for anti-poleward and -1 for poleward motion, (pair, time - 1, side).
    """
    if not (math.isfinite(reversal) and reversal > 0):
        raise InputError(f"The smallest reversal must be a positive distance, not {reversal:g} um.")
    reach = 3 if period is None else _reach(period / tracks.interval)
    noise = _noise(tracks.position)
    position = bridged(antipoleward_position(tracks), reach)
    # Average just enough frames to keep localisation noise from passing for a reversal.
    smooth = running_mean(position, min((_NOISE_SPAN * noise / reversal) ** 2, reach))
    result = np.full((tracks.pairs, max(tracks.frames - 1, 0), tracks.sides), np.nan)
    for pair, side in np.ndindex(tracks.pairs, tracks.sides):
        track, direction = smooth[pair, :, side], result[pair, :, side]
        edges = np.flatnonzero(np.diff(~np.isnan(track), prepend=False, append=False))
        for first, end in edges.reshape(-1, 2):
            turns = first + _turning_points(track[first:end], reversal)
            if turns.size == 0:
                continue
            signs = np.sign(np.diff(track[turns]))
            if noise > _SLIGHT_NOISE * reversal:
                turns = _corners(position[pair, :, side], turns, max(reach, 2))
            direction[turns[0] : turns[-1]] = np.repeat(signs, np.diff(turns))
            direction[first : min(first + 2 * reach, end)] = np.nan
            direction[max(end - 1 - 2 * reach, first) : end] = np.nan
    return result


def sister_states(direction: Floats) -> Floats:
    """The sisters' joint state in each step.

    Parameters
    ----------
    direction : numpy.ndarray
        The result of `directions` for two sisters, (pair, step, side).

    Returns
    -------
    numpy.ndarray
        The value of a `State`, (pair, step); NaN where a direction is unknown.
    """
    poleward = (1 - direction) / 2
    return poleward[:, :, 0] + 2 * poleward[:, :, 1]


def stays(track: Floats, gap: int) -> tuple[Frames, Floats]:
    """The start and the value of each stretch of one value.

    A gap is a stretch too, of the value `gap`, so that nothing is inferred across it.
    """
    coded = np.nan_to_num(track, nan=gap)
    starts = np.flatnonzero(np.diff(coded, prepend=np.inf))
    return starts, coded[starts]


def switch_rate(direction: Floats, interval: float) -> Estimate:
    """Changes of direction of one kinetochore per second."""
    return mean_estimate(np.abs(increments(direction, 1)) / (2 * interval), "1/s").clipped(0.0)


def state_statistics(direction: Floats) -> dict[str, Estimate]:
    """The share of time in each state, who switches first, and how often sisters alternate.

    The last two are shares of the stays in state 2 or 2′. Where both sisters end a stay in one
    frame, neither was first, and that stay is left out. Intervals take the smallest reversal as
    exact.
    """
    states = sister_states(direction)
    lead_first, alternated = np.full((2, *states.shape), np.nan)
    episodes = 0
    for pair, track in enumerate(states):
        starts, runs = stays(track, gap=-1)
        is_coherent = np.isin(runs, COHERENT)
        episodes += int(is_coherent.sum())

        ended = is_coherent[:-1] & ~is_coherent[1:] & (runs[1:] >= 0)
        lead_first[pair, starts[1:][ended]] = runs[1:][ended] == State.BOTH_ANTIPOLEWARD

        kept = is_coherent | (runs < 0)
        starts, runs = starts[kept], runs[kept]
        known = (runs[:-1] >= 0) & (runs[1:] >= 0)
        alternated[pair, starts[1:][known]] = (runs[:-1] != runs[1:])[known]
    shares = {
        name: share_estimate(np.where(np.isnan(states), np.nan, states == state), episodes, True)
        for name, state in STATE_SHARES.items()
    }
    return shares | {
        name: share_estimate(events, int(np.sum(~np.isnan(events))))
        for name, events in (("lead_switch_share", lead_first), ("alternation", alternated))
    }


def _noise(position: Floats) -> float:
    """The SD of white noise, from second differences; their median passes over the reversals."""
    curvature = np.abs(increments(increments(position, 1), 1))
    observed = curvature[~np.isnan(curvature)]
    return float(np.median(observed)) / (0.6745 * math.sqrt(6)) if observed.size else 0.0


def _turning_points(track: Floats, reversal: float) -> Frames:
    """The frames of alternating extremes that lie at least `reversal` apart."""
    rising = np.diff(track) > 0
    candidates = np.concatenate(([0], np.flatnonzero(np.diff(rising)) + 1, [track.size - 1]))
    values = track[candidates].tolist()
    turns: list[int] = []
    lowest = highest = heading = 0
    for index, value in enumerate(values):
        highest = index if value > values[highest] else highest
        lowest = index if value < values[lowest] else lowest
        if heading >= 0 and value <= values[highest] - reversal:
            turns.append(highest)
            heading, lowest = -1, index
        elif heading <= 0 and value >= values[lowest] + reversal:
            turns.append(lowest)
            heading, highest = 1, index
    if heading:
        turns.append(highest if heading > 0 else lowest)
    return np.asarray(candidates[turns])


def _reach(frames: float) -> int:
    return max(1, round(frames / 8))


def _corners(track: Floats, turns: Frames, reach: int) -> Frames:
    """The inner turns, each moved to the corner of the two lines that best fit the track there.

    Noise and smoothing both move an extreme towards the slower of its two runs.
    """
    offsets = np.arange(-2 * reach, 2 * reach + 1)
    shifts = np.unique(np.linspace(-reach, reach, 65).round().astype(np.intp))
    pieces = track[np.clip(turns[1:-1, None] + offsets, 0, track.size - 1)]
    # What a corner adds to a straight line, as unit vectors: the best one explains the most.
    hinges = np.abs(offsets[:, None] - shifts).astype(np.float64)
    line = np.linalg.qr(np.vander(offsets, 2))[0]
    hinges -= line @ (line.T @ hinges)
    fit = np.abs(pieces @ (hinges / np.linalg.norm(hinges, axis=0)))
    moved = turns[1:-1] + shifts[fit.argmax(axis=1)]
    # Two lines describe the piece only if it holds no other turn.
    room = np.minimum(np.diff(turns)[:-1], np.diff(turns)[1:])
    usable = ~np.isnan(pieces).any(axis=1) & (room > 1.5 * reach)
    inner = np.where(usable & (2 * np.abs(moved - turns[1:-1]) < room), moved, turns[1:-1])
    return np.concatenate((turns[:1], inner, turns[-1:]))
