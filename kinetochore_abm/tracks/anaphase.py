"""Finding where metaphase ends: the sisters part, and never come back."""

from collections.abc import Iterator

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.tracks.medians import median_over

_FEWEST_FRAMES = 5
# Sisters have parted once their distance exceeds the metaphase one by so many standard deviations.
_DEVIATIONS = 6.0
_MAD_TO_SD = 1.4826
# Sisters that double their distance and stay further apart than this, in µm, are in anaphase.
_FAR_APART = 2.5
# A frame is sparse if it has under this share of the pairs that frames nearby have.
_SPARSE = 0.4


def metaphase_frames(distance: Floats) -> tuple[int, list[int]]:
    """How many frames come before anaphase, in the cell as a whole and in each of its pairs.

    `distance` is between sisters in µm, (pair, frame), NaN in gaps. The cell's anaphase shows early
    and clearly in the median over its pairs. A pair that parts before the others is cut on its own.
    A movie that begins in anaphase has no frames before it.
    """
    cell = _frames_before_parting(distance, least_share=0.25, least_spread=0.0)
    before = distance[:, :cell][np.isfinite(distance[:, :cell])]
    spread = _level_and_spread(before)[1] if before.size else 0.0
    return cell, [_frames_before_parting(pair[None, :cell], 1.0, spread) for pair in distance]


def _frames_before_parting(distance: Floats, least_share: float, least_spread: float) -> int:
    """The frames up to the last at the usual level, before the first parting that lasts."""
    count: np.ndarray = np.isfinite(distance).sum(axis=0)
    frames = np.flatnonzero(count > _SPARSE * maximum_filter1d(count, 21))
    if frames.size <= 2 * _FEWEST_FRAMES:
        return count.size
    median = median_over(distance[:, frames], axis=0)[0]
    smooth = _despiked(median)
    for index, level, rise in _rises(median, smooth, least_share, least_spread):
        if _parts_for_good(distance, frames[index], level, rise):
            return int(frames[_last_at(level, median[:index], smooth[:index])]) + 1
    # With little or no metaphase, the rise itself hides the usual level and its spread.
    first = float(np.median(median[:3]))
    far = max(2 * first, _FAR_APART) if first < _FAR_APART else first + _FAR_APART
    if smooth[-1] <= far or np.any(smooth[np.argmax(smooth > far) :] < (first + far) / 2):
        return count.size
    index = int(np.flatnonzero(smooth <= 1.25 * first).max(initial=0)) + 1
    if smooth[-1] < 1.25 * smooth[:index].max():  # Sisters have come back from as far before.
        return count.size
    if index < 2 * _FEWEST_FRAMES or first > _FAR_APART:
        return 0
    return int(frames[_last_at(np.median(median[:index]), median[:index], smooth[:index])]) + 1


def _rises(
    median: Floats, smooth: Floats, least_share: float, least_spread: float
) -> Iterator[tuple[int, float, float]]:
    """Each index at which the distance leaves its level so far, that level, and the rise needed."""
    possible = np.flatnonzero(smooth > (1 + least_share) * np.minimum.accumulate(smooth))
    known, previous, level, rise = 0, -2, 0.0, 0.0
    for index in possible[possible >= _FEWEST_FRAMES]:
        # The level changes slowly, so it is renewed only as the record grows by a twentieth.
        if index > 1.05 * known:
            level, spread = _level_and_spread(median[:index])
            known, rise = index, max(least_share * level, _DEVIATIONS * max(spread, least_spread))
        if smooth[index] > level + rise:
            if index > previous + 1:
                yield int(index), level, rise
            previous = index


def _parts_for_good(distance: Floats, frame: int, level: float, rise: float) -> bool:
    """Whether the pairs that were together before `frame` stay apart after it.

    Pairs that appear later have no say: after anaphase a tracker pairs up mere neighbours.
    """
    together = (distance[:, :frame] < level + rise).any(axis=1)
    later = [pair[np.isfinite(pair)] for pair in distance[together, frame:]]
    later = [_despiked(pair) for pair in later if pair.size > 1]
    parted, returned = [], 0
    for pair in later:
        apart = pair[np.argmax(pair > level + rise) :] if pair.max() > level + rise else pair[:0]
        back = np.flatnonzero(apart < level + rise / 2)
        if back.size and len(later) >= 3 and _is_relinked(apart[: back[0] + 1], level):
            parted.append(apart[: back[0]])
        elif back.size:
            returned += 1
        elif apart.size:
            parted.append(apart)
    if len(parted) <= returned or len(parted) < len(later) / 3:
        return False
    # Anaphase goes on. A modest rise counts only if the tracks end soon after it.
    furthest = np.median([pair.max() for pair in parted])
    soon = frame >= 2 * max(_FEWEST_FRAMES, np.median([pair.size for pair in parted]))
    return bool(furthest > 2 * level or soon)


def _is_relinked(apart: Floats, level: float) -> bool:
    """Whether sisters that parted by degrees are together again at a stroke, as a new pair is."""
    climb, fall = apart.max() - apart[0], apart[-2] - apart[-1]
    return bool(climb > 0.2 * level and fall > 0.6 * (apart.max() - level))


def _last_at(level: float, median: Floats, smooth: Floats) -> int:
    """The last index at or below the level, which one stray frame cannot move."""
    usual = (median <= level) & (smooth <= level + 2 * _level_and_spread(median)[1])
    return int(np.flatnonzero(usual).max(initial=median.argmin()))


def _level_and_spread(values: Floats) -> tuple[float, float]:
    level = float(np.median(values))
    return level, _MAD_TO_SD * float(np.median(np.abs(values - level)))


def _despiked(values: Floats) -> Floats:
    return np.asarray(median_filter(values, 3, mode="mirror"))
