"""Putting rows on a regular grid of frames, and finding the time between frames."""

from collections import Counter

import attrs
import numpy as np

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.io.tracks.calibration.pairing import Rows
from kinetochore_abm.io.tracks.wording import counted, option

# A time stamp is on the grid if it is within this share of a frame, or of the time elapsed.
_JITTER, _WANDER = 0.5, 0.01
# With a larger share of the stamps off the grid, the frames count as uneven and are refused.
_STRAY_SHARE = 0.02


@attrs.frozen(eq=False)
class Clock:
    """Each row's frame, from 0, and the grid's step and start in the time column's unit."""

    frame: Floats
    step: float
    start: float


def clock_from_frames(frame: Floats, pairs: list[Rows]) -> Clock:
    """The grid of a column of frame numbers, in frames. Only every n-th may have been kept."""
    used = frame[np.concatenate(pairs)]
    if (fractions := used[(used != np.round(used)) | (np.abs(used) > 2**53)]).size:
        raise InputError(
            f"{fractions[0]:g} is not the number of a frame. If that column holds times, name it "
            f"with {option('time_column')}."
        )
    stride = max(int(np.gcd.reduce((used - used.min()).astype(np.int64))), 1)
    return Clock((frame - used.min()) / stride, stride, 0.0)


def clock_from_stamps(frame: Floats, time: Floats, pairs: list[Rows], notes: list[str]) -> Clock:
    """The grid that the time stamps of numbered frames lie on, if they agree on one."""
    pairs = [rows[np.argsort(frame[rows])] for rows in (r[np.isfinite(time[r])] for r in pairs)]
    pairs = [rows for rows in pairs if rows.size]
    # Slopes over half a track see through rounded stamps, and their median through stray ones.
    slopes = _slopes(frame, time, [(r[: r.size // 2], r[r.size - r.size // 2 :]) for r in pairs])
    step = float(np.median(slopes)) if slopes.size else 0.0
    if step <= 0:
        raise InputError(f'the times do not advance. Give {option("frame_interval")}, as in "2 s".')
    stray = sum(_count_stray(frame[rows], time[rows], step) for rows in pairs)
    if stray > _STRAY_SHARE * sum(rows.size for rows in pairs):
        raise InputError(
            "the times do not advance evenly with the frames "
            f"({_usual_steps(frame, time, pairs)}). Give the true time between frames with "
            f'{option("frame_interval")}, as in "2 s", or interpolate uneven frames with '
            f"{option('resample')}."
        )
    if stray:
        notes.append(f"Went by the frame number in {counted(stray, 'row')} whose time disagrees.")
    rows = np.concatenate(pairs)
    start = float(np.median(time[rows] - step * frame[rows]))
    return Clock(frame, _tidy(step), 0.0 if abs(start) < 0.01 * step else _tidy(start))


def clock_from_times(time: Floats, pairs: list[Rows]) -> Clock:
    """The grid of a column of times, in which a missing frame is a longer step."""
    stamps = [np.unique(time[rows]) for rows in pairs]
    gaps = np.concatenate([np.diff(times) for times in stamps])
    if gaps.size == 0:
        raise InputError(f"every track has a single time. Check {option('time_column')}.")
    # Sisters stamped a moment apart are in the same frame.
    real = gaps[gaps > 0.1 * np.quantile(gaps, 0.75)]
    step = float(np.quantile(real, 0.1))
    step = float(real[real < 1.75 * step].mean())
    step = float(gaps.sum() / np.round(gaps / step).sum())
    start = min(float(times[0]) for times in stamps)
    frame = np.full(time.shape, np.nan)
    for rows, times in zip(pairs, stamps, strict=True):
        counts = np.cumsum(np.round(np.diff(times, prepend=start) / step))
        frame[rows] = counts[np.searchsorted(times, time[rows])]
    stray = sum(_count_stray(frame[rows], time[rows], step) for rows in pairs)
    if stray > _STRAY_SHARE * sum(rows.size for rows in pairs):
        raise InputError(
            f"the times are not evenly spaced (steps from {real.min():g} to {real.max():g}). "
            f"Interpolate them, as with {option('resample', '4 s')}, analyse each frame rate "
            f"on its own with {option('where')}, or, if the frames are in truth evenly spaced, "
            f"give {option('frame_column')} and {option('frame_interval')}."
        )
    return Clock(frame, _tidy(step), start)


def _slopes(frame: Floats, time: Floats, spans: list[tuple[Rows, Rows]]) -> Floats:
    if not spans:
        return np.empty(0)
    first, last = (np.concatenate(rows) for rows in zip(*spans, strict=True))
    apart = frame[last] > frame[first]
    slopes: Floats = (time[last] - time[first])[apart] / (frame[last] - frame[first])[apart]
    return slopes


def _count_stray(frame: Floats, time: Floats, step: float) -> int:
    offset = time / step - frame
    allowed = np.maximum(_JITTER, _WANDER * np.abs(frame - np.median(frame)))
    return int(np.sum(np.abs(offset - np.median(offset)) > allowed))


def _usual_steps(frame: Floats, time: Floats, pairs: list[Rows]) -> str:
    slopes = _slopes(frame, time, [(rows[:-1], rows[1:]) for rows in pairs])
    steps = Counter(f"{slope:.3g}" for slope in slopes).most_common(3)
    usual = [f"{step} in {n / slopes.size:.0%}" for step, n in steps if n >= 0.005 * slopes.size]
    return f"a step of {', '.join(usual)} of them"


def _tidy(number: float) -> float:
    """Without the last digits, which are the arithmetic's."""
    return float(f"{number:.10g}")
