"""Directions of motion, the sisters' joint states, and the order in which they switch."""

import enum
import math

import numpy as np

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
from kinetochore_abm.estimate import Estimate

# A reversal must undo this share of the root-mean-square displacement over half a period.
_REVERSAL_SHARE = 0.2
# White noise practically never spans this many of its standard deviations.
_NOISE_SPAN = 8


class State(enum.IntEnum):
    """The sisters' joint state: the paper's 0, 2 and 2', and the one that its theory lacks."""

    BOTH_ANTIPOLEWARD = 0
    LEFT_POLEWARD = 1
    RIGHT_POLEWARD = 2
    BOTH_POLEWARD = 3


STATE_SHARES = {
    "state_0_share": State.BOTH_ANTIPOLEWARD,
    "state_2_share": State.LEFT_POLEWARD,
    "state_2_prime_share": State.RIGHT_POLEWARD,
    "both_poleward_share": State.BOTH_POLEWARD,
}


def antipoleward_position(tracks: SisterTracks) -> Floats:
    """Each kinetochore's position in its own side's frame, which increases away from its pole."""
    return tracks.position * np.array([1.0, -1.0])[: tracks.sides]


def smallest_reversal(tracks: SisterTracks, frames: float) -> float:
    """A distance that tells the reversals of an oscillation of this period from its jitter."""
    steps = centred(increments(tracks.position, max(1, round(frames / 2))))
    return _REVERSAL_SHARE * math.sqrt(mean_over(steps**2).item())


def directions(tracks: SisterTracks, reversal: float, longest_gap: float = 3) -> Floats:
    """+1 for anti-poleward and -1 for poleward motion in each step from a frame to the next.

    A kinetochore turns at an extreme from which it then moves back by `reversal` µm or more. The
    direction is NaN before the first and after the last extreme, and in gaps of more than
    `longest_gap` frames.
    """
    position = antipoleward_position(tracks)
    # Average just enough frames to keep localisation noise from passing for a reversal.
    width = (_NOISE_SPAN * _noise(position) / reversal) ** 2
    position = running_mean(bridged(position, longest_gap), width)
    result = np.full((tracks.pairs, max(tracks.frames - 1, 0), tracks.sides), np.nan)
    for pair, side in np.ndindex(tracks.pairs, tracks.sides):
        track = position[pair, :, side]
        edges = np.flatnonzero(np.diff(~np.isnan(track), prepend=False, append=False))
        for first, end in edges.reshape(-1, 2):
            turns = first + _turning_points(track[first:end], reversal)
            if turns.size:
                signs = np.repeat(np.sign(np.diff(track[turns])), np.diff(turns))
                result[pair, turns[0] : turns[-1], side] = signs
    return result


def sister_states(direction: Floats) -> Floats:
    """The `State` of each pair in each step, and NaN where a direction is unknown."""
    poleward = (1 - direction) / 2
    return poleward[:, :, 0] + 2 * poleward[:, :, 1]


def switch_rate(direction: Floats, interval: float) -> Estimate:
    """Changes of direction of one kinetochore per second."""
    return mean_estimate(np.abs(increments(direction, 1)) / (2 * interval), "1/s")


def state_statistics(direction: Floats) -> dict[str, Estimate]:
    """The share of time in each state, which sister switches first, and how often they alternate."""
    states = sister_states(direction)
    lead_first, alternated = np.full((2, *states.shape), np.nan)
    episodes = 0
    for pair, track in enumerate(states):
        # Runs of one state. A gap is a run too, so that nothing is inferred across it.
        coded = np.nan_to_num(track, nan=-1)
        starts = np.flatnonzero(np.diff(coded, prepend=-2))
        runs = coded[starts]
        is_coherent = np.isin(runs, (State.LEFT_POLEWARD, State.RIGHT_POLEWARD))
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
        name: share_estimate(events, np.count_nonzero(~np.isnan(events)))
        for name, events in (("lead_switch_share", lead_first), ("alternation", alternated))
    }


def _noise(position: Floats) -> float:
    """The SD of white noise, from second differences; their median passes over the reversals."""
    curvature = np.abs(increments(increments(position, 1), 1))
    observed = curvature[~np.isnan(curvature)]
    return float(np.median(observed)) / (0.6745 * math.sqrt(6)) if observed.size else 0.0


def _turning_points(track: Floats, reversal: float) -> np.typing.NDArray[np.intp]:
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
