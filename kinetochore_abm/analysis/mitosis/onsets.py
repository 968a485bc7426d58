"""When a pair's sisters begin to part. Lengths count in their own distance in metaphase."""

import math

import numpy as np

from kinetochore_abm.analysis.mitosis.speeds import MINUTE
from kinetochore_abm.analysis.series import Floats, centred, median_over, robust_sd

# `_onset` says what these mean.
_STRETCHED, _APART, _FAR = 1.5, 2.0, 3.5
_DEVIATIONS = 4.0
_LEAST_PACE = 0.4


def pair_onsets(time: Floats, distance: Floats, metaphase: slice) -> Floats:
    """Each pair's onset in s, from its sisters' distance (pair, frame) in these frames and later.

    A pair that does not part has an infinite onset if it is seen at the movie's end, or a minute
    after the others' median. If it was lost before, it has none.
    """
    # A pair that parts long before the others has little metaphase in these frames, or none.
    usual = median_over(distance[:, metaphase].ravel(), axis=0)[0]
    together = np.where(distance[:, metaphase] < _STRETCHED * usual, distance[:, metaphase], np.nan)
    level = np.nan_to_num(median_over(together, axis=1)[:, 0], nan=usual)
    breathing = robust_sd(centred(together).ravel()).item()
    onsets = np.full(len(distance), np.nan)
    was_together = (distance <= _STRETCHED * level[:, None]).any(axis=1)
    for pair in np.flatnonzero(was_together & (level > 0)):
        onsets[pair] = _onset(time, distance[pair], level[pair], breathing)
    if (parted := onsets[np.isfinite(onsets)]).size:
        late = time >= min(np.median(parted) + MINUTE, time[-3])
        onsets[np.isinf(onsets) & np.isnan(distance[:, late]).all(axis=1)] = np.nan
    return onsets


def _onset(time: Floats, distance: Floats, level: float, breathing: float) -> float:
    """The time in s at which the distance leaves its metaphase `level`, whose SD is `breathing`.

    Sisters have parted if their last rise doubles their distance, and adds four SDs. A line is
    fitted to that rise from 1.5 to 3.5 times the level, and followed back to the level. This
    passes over gaps, over the breathing and over the slow creep that comes first. A recoil would
    put it too early, so the onset is no earlier than the time from which they part at 0.4 of
    the line's speed. In human cells it comes about 18 s before the sisters are 2 µm apart.

    It is infinite for sisters that are last seen together.
    """
    seen = ~np.isnan(distance)
    time, distance = time[seen], distance[seen]
    last = np.flatnonzero(distance <= _STRETCHED * level)[-1]
    apart = max(_APART * level, level + _DEVIATIONS * breathing)
    if distance[last:].max() < apart or last + 2 >= distance.size:
        return math.inf
    far = last + np.argmax(distance[last:] >= min(_FAR * level, distance[last:].max()))
    rise = slice(last + 1, max(far, last + 2) + 1)
    speed, start = np.polyfit(time[rise] - time[last], distance[rise], 1)
    if speed <= 0:  # They leapt apart and stopped.
        return float(time[last])
    on_line = min(time[last] + (level - start) / speed, time[last + 1])
    speeding_up = time[np.argmin((distance - _LEAST_PACE * speed * time)[: last + 1])]
    return float(max(on_line, speeding_up))
