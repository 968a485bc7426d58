"""Operations on series with gaps. A series has the axes (pair, time, side), and NaN in gaps."""

import math
import warnings

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from kinetochore_abm.core.errors import InputError

Floats = NDArray[np.float64]

_SUSPICIOUSLY_MANY_PAIRS = 30  # for tracks of one or two frames


def with_gaps(values: ArrayLike) -> Floats:
    """Numbers as an array. Masked ones, as netCDF4 gives them, become gaps and not data."""
    if type(values) is not np.ndarray:  # A plain array needs no copy.
        values = np.ma.asarray(values, dtype=np.float64).filled(np.nan)
    return np.asarray(values, dtype=np.float64)


def as_series(values: ArrayLike) -> Floats:
    """An array of the axes (time), (pair, time) or (pair, time, side), given all three."""
    series = with_gaps(values)
    if not 1 <= series.ndim <= 3:
        raise InputError(
            "A series has the axes (time), (pair, time) or (pair, time, side), "
            f"not the shape {series.shape}."
        )
    if series.ndim == 2 and series.shape[1] <= 2 and len(series) >= _SUSPICIOUSLY_MANY_PAIRS:
        warnings.warn(
            f"A series of the shape {series.shape} is read as {len(series)} pairs. If it is one "
            "pair's (time, side), give it a first axis: series[None].",
            stacklevel=3,
        )
    if np.isinf(series).any():
        raise InputError("A series holds infinite values; mark a gap with NaN.")
    return np.atleast_3d(series)


def whole_frames(duration: float, interval: float, name: str = "window") -> int:
    """The whole number of frames, at least one, that comes nearest to a duration."""
    for label, time in ((name, duration), ("frame interval", interval)):
        if not (math.isfinite(time) and time > 0):
            raise InputError(f"The {label} must be a positive time, not {time:g} s.")
    return max(1, round(duration / interval))


def rounding_error(series: Floats) -> float:
    """What rounding can leave of a constant or a straight line. It can look periodic."""
    return float(1e-7 * np.nanmax(np.abs(series), initial=0))


def zero_gaps(series: Floats) -> Floats:
    return np.where(np.isnan(series), 0.0, series)


def ratio(total: ArrayLike, count: ArrayLike) -> Floats:
    """total / count, and NaN where the count is zero."""
    return np.asarray(np.divide(total, np.where(np.equal(count, 0), np.nan, count)))


def mean_over(series: Floats, axis: int | tuple[int, ...] | None = None) -> Floats:
    """The mean of what was observed, keeping its axes; NaN, and no warning, if nothing was."""
    count = np.sum(~np.isnan(series), axis=axis, keepdims=True)
    return ratio(zero_gaps(series).sum(axis=axis, keepdims=True), count)


def median_over(values: Floats, axis: int) -> Floats:
    """The median of what was observed, keeping its axis; NaN, and no warning, if nothing was."""
    ordered = np.sort(values, axis=axis)  # NaN comes last
    count = np.sum(~np.isnan(values), axis=axis, keepdims=True)
    low, high = (np.take_along_axis(ordered, i, axis) for i in ((count - 1) // 2, count // 2))
    return np.asarray((low + high) / 2)


def logarithm(values: Floats) -> Floats:
    """NaN where there is none."""
    return np.asarray(np.log(np.where(values > 0, values, np.nan)))


def robust_sd(values: Floats, axis: int = 0) -> Floats:
    """The SD of a normal distribution with this median absolute deviation, keeping the axis."""
    return 1.4826 * median_over(np.abs(values - median_over(values, axis)), axis)


def binned_mean(x: Floats, values: Floats, edges: ArrayLike) -> Floats:
    """The mean of the values in each range of x; NaN where none is known."""
    known = ~np.isnan(x + values)
    total = np.histogram(x[known], edges, weights=values[known])[0]
    return ratio(total, np.histogram(x[known], edges)[0])


def last_seen(series: Floats) -> Floats:
    """Each track's last value that is no gap, without the axis of time."""
    backwards = series[:, ::-1]
    latest = np.argmax(~np.isnan(backwards), axis=1, keepdims=True)
    return np.take_along_axis(backwards, latest, axis=1)[:, 0]


def shared_path(series: Floats) -> Floats:
    """The sum of the pairs' mean steps, about zero. A mean place jumps as pairs come and go."""
    steps = np.nan_to_num(mean_over(np.diff(series, axis=1), axis=0)[0])
    path = np.concatenate([np.zeros((1, *steps.shape[1:])), np.cumsum(steps, axis=0)])
    return np.asarray(path - path.mean(axis=0))


def centred(series: Floats) -> Floats:
    """Each track minus its own mean."""
    return series - mean_over(series, axis=1)


def increments(series: Floats, lag: int) -> Floats:
    """The change over `lag` frames, from each frame that has one so much later."""
    return series[:, lag:] - series[:, :-lag]


def halved(series: Floats) -> Floats:
    """Means of two frames at a time: half the frames, and half the variance of white noise."""
    end = series.shape[1] // 2 * 2
    first, second = series[:, 0:end:2], series[:, 1:end:2]
    # fmax and fmin pass over a NaN, so a lone frame stands for both.
    return np.asarray((np.fmax(first, second) + np.fmin(first, second)) / 2)


def bridged(series: Floats, longest: float) -> Floats:
    """A copy with straight lines across the gaps of up to `longest` frames."""
    result = series.copy()
    for pair, side in np.argwhere(np.isnan(series).any(axis=1)):
        track = result[pair, :, side]
        seen, gaps = np.flatnonzero(~np.isnan(track)), np.flatnonzero(np.isnan(track))
        if seen.size:
            gaps = gaps[(gaps > seen[0]) & (gaps < seen[-1])]
            after = np.searchsorted(seen, gaps)
            gaps = gaps[seen[after] - seen[after - 1] - 1 <= longest]
            track[gaps] = np.interp(gaps, seen, track[seen])
    return result


def running_mean(series: Floats, width: float) -> Floats:
    """The centred mean over `width` frames, whole or not; NaN where that meets a gap or an end."""
    if width <= 1:
        return series
    half = math.ceil((width - 1) / 2)
    span = 2 * half + 1
    result = np.full(series.shape, np.nan)
    if span <= series.shape[1]:
        filled = zero_gaps(series)
        total, gaps = (
            increments(np.pad(x, ((0, 0), (1, 0), (0, 0))).cumsum(axis=1, dtype=np.float64), span)
            for x in (filled, np.isnan(series))
        )
        total -= (span - width) / 2 * (filled[:, : 1 - span] + filled[:, span - 1 :])
        result[:, half:-half] = np.where(gaps == 0, total / width, np.nan)
    return result


def block_sums(series: Floats, splits: int) -> Floats:
    """Sums over `splits` equal stretches of time and over sides: (pair, stretch)."""
    edges = np.arange(splits) * series.shape[1] // splits
    return np.asarray(np.add.reduceat(series, edges, axis=1).sum(axis=2))


def lagged_products(series: Floats, lags: int) -> Floats:
    """Sums over all tracks of x(t) x(t + lag), for lags from 0, of a series without NaN."""
    size = fft.next_fast_len(series.shape[1] + lags, real=True)
    power = np.sum(np.abs(fft.rfft(series, size, axis=1)) ** 2, axis=(0, 2))
    return np.asarray(fft.irfft(power, size)[:lags])


def stacked(arrays: list[Floats]) -> Floats:
    """Arrays of (pair, time, side) one below the other, the shorter ones ending in NaN."""
    if len(arrays) == 1:
        return arrays[0]
    frames = max(array.shape[1] for array in arrays)
    return np.concatenate(
        [
            np.pad(a, ((0, 0), (0, frames - a.shape[1]), (0, 0)), constant_values=np.nan)
            for a in arrays
        ]
    )
