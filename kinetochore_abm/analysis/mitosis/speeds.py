"""Speeds over the minute after each pair's onset."""

import numpy as np

from kinetochore_abm.analysis.series import Floats, mean_over, ratio

MINUTE = 60.0
_LEAST_SHARE = 0.75
_NEARLY_THERE = 0.2


def minute_speed(time: Floats, position: Floats, onset: Floats) -> Floats:
    """The slope in µm/s of a line through each track's first minute, (pair, side).

    `position` is (pair, frame, side) and `onset` (pair,). The frames that were seen must span three
    quarters of the minute. Sparse frames draw it out by as much as that needs.
    """
    since = _first_minute(time, position, onset)
    return np.where(_span(since) >= _LEAST_SHARE * MINUTE, _slope(since, position), np.nan)


def approach_speed(time: Floats, to_pole: Floats, onset: Floats) -> Floats:
    """The same for the approach to the pole, which ends once four fifths of the way are covered."""
    since = _first_minute(time, to_pole, onset)
    whole_way = np.fmax.reduce(np.where(np.isnan(since), np.nan, to_pole), axis=1, keepdims=True)
    has_arrived = np.cumsum((to_pole < _NEARLY_THERE * whole_way) & ~np.isnan(since), axis=1) > 1
    speed = -_slope(np.where(has_arrived, np.nan, since), to_pole)
    return np.where(_span(since) >= _LEAST_SHARE * MINUTE, speed, np.nan)


def _first_minute(time: Floats, position: Floats, onset: Floats) -> Floats:
    """The time since the pair's onset in the frames that count, and NaN in all others."""
    interval = time[1] - time[0]
    since = time[None, :, None] - onset[:, None, None]
    length = max(MINUTE, _LEAST_SHARE * MINUTE + 2 * interval)
    return np.where((since > 0) & (since <= length) & ~np.isnan(position), since, np.nan)


def _span(since: Floats) -> Floats:
    return np.asarray(np.fmax.reduce(since, axis=1) - np.fmin.reduce(since, axis=1))


def _slope(since: Floats, position: Floats) -> Floats:
    lever = since - mean_over(since, axis=1)
    return ratio(np.nansum(lever * position, axis=1), np.nansum(lever**2, axis=1))
