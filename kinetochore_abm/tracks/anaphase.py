"""Finding where metaphase ends: the sisters part, and never come back."""

import numpy as np

from kinetochore_abm.analysis.series import Floats

_FEWEST_FRAMES = 10
# The final distance must exceed the metaphase one by this many of its standard deviations.
_DEVIATIONS = 6.0
_MAD_TO_SD = 1.4826


def metaphase_frames(distance: Floats) -> tuple[int, list[int]]:
    """How many frames come before anaphase, in the cell as a whole and in each of its pairs.

    `distance` is between sisters, (pair, frame), NaN in gaps. The cell's anaphase shows early and
    clearly in the median over its pairs. A pair that parts before the others is cut on its own.
    """
    seen = np.isfinite(distance).any(axis=0)
    median = np.full(distance.shape[1], np.nan)
    median[seen] = np.nanmedian(distance[:, seen], axis=0)
    cell = _frames_before_rise(median, least_share=0.25, least_spread=0.0)
    before = distance[:, :cell][np.isfinite(distance[:, :cell])]
    spread = _MAD_TO_SD * np.median(np.abs(before - np.median(before))) if before.size else 0.0
    return cell, [_frames_before_rise(pair[:cell], 1.0, float(spread)) for pair in distance]


def _frames_before_rise(series: Floats, least_share: float, least_spread: float) -> int:
    """The frames up to the last at the usual level, if the series ends far above that level."""
    frames = np.flatnonzero(np.isfinite(series))
    values = series[frames]
    if values.size <= _FEWEST_FRAMES:
        return series.size
    final = np.median(values[-3:])
    lowest_from_here = np.minimum.accumulate(values[::-1])[::-1]
    for last in np.flatnonzero(values <= lowest_from_here)[::-1]:
        before = values[: last + 1]
        if before.size < max(_FEWEST_FRAMES, values.size // 20):
            break
        level = np.median(before)
        rise = max(least_share * level, _DEVIATIONS * max(float(before.std()), least_spread))
        if values[last] <= level and final > max(level + rise, before.max()):
            # Sisters that come most of the way back were only breathing.
            parted = last + np.argmax(values[last:] > level + rise)
            if lowest_from_here[parted] > level + rise / 2:
                return int(frames[last]) + 1
    return series.size
