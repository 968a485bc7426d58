"""Finding where metaphase ends: the sisters part, and neither come back nor find a new level."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter

from kinetochore_abm.analysis.series import Floats, median_over, robust_sd

_FEWEST_FRAMES = 5
# Sisters have parted once their distance exceeds the metaphase one by so many standard deviations.
_DEVIATIONS = 6.0
# Sisters that double their distance and stay further apart than this, in µm, are in anaphase.
_FAR_APART = 2.5
# A frame is sparse if it has under this share of the pairs that frames nearby have.
_SPARSE = 0.4
# Tension stretches sisters to under this many times their distance. Anaphase takes them further.
_MOST_STRETCH = 3.0
# The slowest anaphase takes so many seconds to add to the sisters' distance.
_TO_GAIN_A_QUARTER, _TO_DOUBLE = 180.0, 1200.0
# Sisters that are parting may halt, but not for this many seconds.
_LONGEST_PAUSE = 120.0


class Stretch(NamedTuple):
    """Sisters that leave their `level` in µm after so many `frames`, but not for anaphase."""

    frames: int
    level: float


class Metaphase(NamedTuple):
    """How many frames come before anaphase, in the cell and in each pair, and its first stretch."""

    cell: int
    pairs: list[int]
    stretch: Stretch | None


class _Rise(NamedTuple):
    """The distance leaves `level` at the index `onset`, and has gained `height` at `clear`."""

    onset: int
    clear: int
    level: float
    height: float


def metaphase_frames(distance: Floats, interval: float) -> Metaphase:
    """Where metaphase ends, given the sisters' distance in µm and the frame interval in s.

    `distance` is (pair, frame), NaN in gaps. The cell's anaphase shows early and clearly in the
    median over its pairs, as a lasting rise by a quarter and by six standard deviations. A pair
    that doubles its distance before the others is cut on its own. A movie that begins in anaphase
    has no frames before it.

    Metaphase ends with the last frame at the usual level. That is typically half a minute to a
    minute before the eye sees anaphase. Sparse frames, and pairs that appear later, have no say.

    A rise is a stretch, and the search begins again from it, if it ends at a new level under three
    times the old one that holds for two minutes, or for 40 s at the movie's end. So is one that
    takes over 3 minutes to gain a quarter, or 20 to double, as in oocytes. A rise that only regains
    the movie's first distance, as after an ablation, is passed over. A quick stretch in the last
    moments of a movie, or just before anaphase, cannot be told from anaphase and is cut.
    """
    cell, stretch = cell_metaphase(distance, interval)
    before = distance[:, :cell][np.isfinite(distance[:, :cell])]
    spread = _level_and_spread(before)[1] if before.size else 0.0
    pairs = [_frames_before_parting(d[None, :cell], interval, 1.0, spread)[0] for d in distance]
    if stretch:  # A pair that keeps to the others' stretch does not part on its own.
        top = np.nanmax(median_over(distance[:, :cell], axis=0))
        apart = (distance[:, :cell] > 1.5 * top).any(axis=1)
        pairs = np.where(apart, pairs, cell).tolist()
    return Metaphase(cell, pairs, stretch)


def cell_metaphase(distance: Floats, interval: float) -> tuple[int, Stretch | None]:
    """The same for the cell alone: its frames before anaphase, and its first stretch."""
    return _frames_before_parting(distance, interval, least_share=0.25, least_spread=0.0)


def _frames_before_parting(
    distance: Floats, interval: float, least_share: float, least_spread: float
) -> tuple[int, Stretch | None]:
    """The frames up to the last at the usual level before anaphase, and the first stretch."""
    count: np.ndarray = np.isfinite(distance).sum(axis=0)
    frames = np.flatnonzero(count > _SPARSE * maximum_filter1d(count, 21))
    if frames.size <= 2 * _FEWEST_FRAMES:
        return count.size, None
    stretch, restart = None, 0
    while frames.size > _FEWEST_FRAMES:
        median = median_over(distance[:, frames], axis=0)[0]
        smooth = _despiked(median)
        early = _early_rise(median, smooth)
        for rise in chain(_rises(median, smooth, least_share, least_spread), early):
            end = int(frames[rise.onset - 1]) + 1 if rise.onset else restart
            start = _new_level(smooth, frames, interval, rise)
            if not start and _is_slow(smooth, interval * frames, rise):
                start = rise.onset or (rise.clear + 1) // 2
            if start:
                stretch = stretch or Stretch(end, rise.level)
                frames, restart = frames[start:], int(frames[start])
                break
            if _is_recovery(smooth, rise):
                continue
            if rise in early or _parts_for_good(
                distance, frames[rise.clear], rise.level, rise.height
            ):
                return end, stretch
        else:
            break
    return count.size, stretch


def _early_rise(median: Floats, smooth: Floats) -> list[_Rise]:
    """With little or no metaphase, the rise itself hides the usual level and its spread."""
    first = float(np.median(median[:3]))
    far = max(2 * first, _FAR_APART) if first < _FAR_APART else first + _FAR_APART
    index = int(np.argmax(smooth > far))
    if smooth[-1] <= far or np.any(smooth[index:] < (first + far) / 2):
        return []
    near = int(np.flatnonzero(smooth <= 1.25 * first).max(initial=0)) + 1
    if smooth[-1] < 1.25 * smooth[:near].max():  # Sisters have come back from as far before.
        return []
    if near < 2 * _FEWEST_FRAMES or first > _FAR_APART:
        return [_Rise(0, index, first, far - first)]
    onset = _last_at(np.median(median[:near]), median[:near], smooth[:near]) + 1
    return [_Rise(onset, index, first, far - first)]


def _new_level(smooth: Floats, frames: np.ndarray, interval: float, rise: _Rise) -> int | None:
    """The index from which the distance holds a new level, for as long as it took to reach it.

    It holds if the later half of that time changes the gain by under a fifth. It must outlast a
    pause in anaphase; or a third of one, if the movie ends there.
    """
    gain = smooth - rise.level
    most = max(_MOST_STRETCH * rise.level, 1.25 * np.median(smooth[:3])) - rise.level
    pause = round(_LONGEST_PAUSE / interval)
    # Pairs that are lost on the way, and found elsewhere, are the tracker's and show no level.
    lost = (np.diff(frames) > 2) & (np.abs(np.diff(smooth)) > 2 * rise.height)
    first = rise.onset + int(np.argmax(gain[rise.onset :] > rise.level / 4))
    for start in range(first, smooth.size):
        climb = max(start - rise.onset, _FEWEST_FRAMES)
        stop = start + max(climb, pause)
        if start + max(climb, pause // 3) > smooth.size or lost[first : stop - 1].any():
            break
        if stop > smooth.size and start < rise.clear:
            continue
        earlier, later = map(np.median, np.array_split(gain[start:stop], 2))
        if later < gain[first:stop].max() / 2 or earlier > most:
            break
        if abs(later - earlier) < earlier / 5 and later < most:
            return start
    return None


def _is_slow(smooth: Floats, time: np.ndarray, rise: _Rise) -> bool:
    """Whether the sisters take longer than in any anaphase to gain a quarter, or to double."""
    if rise.onset == 0:  # The movie may begin well into anaphase, with the sisters far apart.
        return bool(time[rise.clear] - time[0] > _TO_DOUBLE)
    since, ratio = time[rise.onset :], smooth[rise.onset :] / rise.level
    deadlines = time[rise.onset] + _TO_GAIN_A_QUARTER, time[rise.clear] + _TO_DOUBLE
    # The furthest so far counts, since a tracker may pair up neighbours after anaphase.
    soon, late = np.interp(deadlines, since, np.maximum.accumulate(ratio), right=np.inf)
    creeps = soon < 1.75 and np.interp(deadlines[0], since, ratio) < 1.25
    return bool(late < 2 or (creeps and rise.clear - rise.onset > _FEWEST_FRAMES))


def _is_recovery(smooth: Floats, rise: _Rise) -> bool:
    """Whether the sisters began the movie stretched, and get little further than that."""
    first = np.median(smooth[:3])
    return bool(first > 1.5 * rise.level and smooth[rise.clear :].max() < 1.25 * first)


def _rises(
    median: Floats, smooth: Floats, least_share: float, least_spread: float
) -> Iterator[_Rise]:
    """Each time that the distance leaves its level so far."""
    possible = np.flatnonzero(smooth > (1 + least_share) * np.minimum.accumulate(smooth))
    known, previous, level, rise = 0, -2, 0.0, 0.0
    for index in possible[possible >= _FEWEST_FRAMES]:
        # The level changes slowly, so it is renewed only as the record grows by a twentieth.
        if index > 1.05 * known:
            level, spread = _level_and_spread(median[:index])
            known, rise = index, max(least_share * level, _DEVIATIONS * max(spread, least_spread))
        if smooth[index] > level + rise:
            if index > previous + 1:
                onset = _last_at(level, median[:index], smooth[:index]) + 1
                yield _Rise(onset, int(index), level, rise)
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
    return float(np.median(values)), robust_sd(values).item()


def _despiked(values: Floats) -> Floats:
    return np.asarray(median_filter(values, 3, mode="mirror"))
