"""Power spectra, autocorrelations and distributions, pooled over pairs and sides."""

import math

import attrs
import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from kinetochore_abm.analysis.series import (
    Floats,
    as_series,
    bridged,
    centred,
    increments,
    lagged_products,
    ratio,
    whole_frames,
    with_gaps,
    zero_gaps,
)
from kinetochore_abm.core.errors import InputError

_SHORTEST_SEGMENT = 8


@attrs.frozen(eq=False)
class Spectrum:
    """A one-sided power density. Its integral over frequency is the variance.

    Attributes
    ----------
    frequency : numpy.ndarray
        In Hz, (frequency,), without zero.
    power : numpy.ndarray
        In the series' unit squared per Hz, (frequency,).
    """

    frequency: Floats
    power: Floats


@attrs.frozen(eq=False)
class Autocorrelation:
    """Correlation against lag.

    Attributes
    ----------
    lag : numpy.ndarray
        In s, from 0, (lag,).
    correlation : numpy.ndarray
        The autocovariance divided by the variance, (lag,); NaN at a lag that the data never span.
    """

    lag: Floats
    correlation: Floats


@attrs.frozen(eq=False)
class Distribution:
    """Probability density between successive bin edges.

    Attributes
    ----------
    edges : numpy.ndarray
        In the values' unit, (bin + 1,).
    density : numpy.ndarray
        Probability per that unit, (bin,).
    """

    edges: Floats
    density: Floats


def spectrum(series: ArrayLike, interval: float, segment: float | None = None) -> Spectrum:
    """Welch's spectrum, from Hann-tapered segments that overlap by half.

    Gaps of up to three frames are bridged; longer ones are left out, and the power is scaled for
    them.

    Parameters
    ----------
    series : array_like
        Values with the axes (time), (pair, time) or (pair, time, side), NaN or masked in gaps.
    interval : float
        The time between frames, in s.
    segment : float, optional
        The length of a segment in s. By default it leaves about 16 to average.

    Returns
    -------
    Spectrum
        Pooled over pairs and sides.

    References
    ----------
    Welch (1967), IEEE Transactions on Audio and Electroacoustics 15, 70.

    Examples
    --------
    >>> wave = np.sin(2 * np.pi * np.arange(0, 2000, 2.0) / 80)
    >>> found = kabm.analysis.spectrum(wave, interval=2.0, segment=400)
    >>> round(1 / found.frequency[found.power.argmax()])
    80
    """
    values = bridged(as_series(series), 3)
    pairs, frames = values.shape[:2]
    if segment is None:
        segment = interval * max(frames * pairs / 8, 64)
    length = min(whole_frames(segment, interval, "segment"), frames)
    if length < _SHORTEST_SEGMENT or np.isnan(values).all():
        raise InputError(f"A spectrum needs segments of at least {_SHORTEST_SEGMENT} frames.")
    taper = np.sin(np.pi * (np.arange(length) + 0.5) / length)[:, None] ** 2
    segments = math.ceil(2 * frames / length) - 1
    total, weight = np.zeros(length // 2 + 1), 0.0
    for start in np.linspace(0, frames - length, segments).astype(int):
        piece = centred(values[:, start : start + length]) * taper
        total += np.sum(np.abs(fft.rfft(zero_gaps(piece), axis=1)) ** 2, axis=(0, 2))
        weight += np.sum(~np.isnan(piece) * taper**2)
    # Zero frequency went with the mean, and the Nyquist frequency has no mirror image to add.
    keep = slice(1, (length + 1) // 2)
    frequency = np.arange(total.size, dtype=np.float64) / (length * interval)
    return Spectrum(frequency[keep], 2 * interval * total[keep] / weight)


def autocorrelation(series: ArrayLike, interval: float, max_lag: float) -> Autocorrelation:
    """The autocorrelation about each track's own mean, from the frames that were observed.

    C(τ) = ⟨δx(t) δx(t + τ)⟩ / ⟨δx²⟩, where δx is the deviation from that mean.

    Parameters
    ----------
    series : array_like
        Values with the axes (time), (pair, time) or (pair, time, side), NaN or masked in gaps.
    interval : float
        The time between frames, in s.
    max_lag : float
        The longest lag in s, rounded to whole frames.

    Returns
    -------
    Autocorrelation
        At every frame from 0 to `max_lag`, pooled over pairs and sides.

    Examples
    --------
    >>> wave = np.sin(2 * np.pi * np.arange(0, 2000, 2.0) / 80)
    >>> kabm.analysis.autocorrelation(wave, 2.0, max_lag=40).correlation[-1].round(2).item()
    -1.0
    """
    values = centred(as_series(series))
    lags = whole_frames(max_lag, interval, "longest lag") + 1
    products = lagged_products(zero_gaps(values), lags)
    counts = np.rint(lagged_products((~np.isnan(values)).astype(np.float64), lags))
    covariance = ratio(products, counts)
    lag = interval * np.arange(lags, dtype=np.float64)
    return Autocorrelation(lag, ratio(covariance, covariance[0]))


def increment_autocorrelation(
    series: ArrayLike, interval: float, window: float, max_lag: float
) -> Autocorrelation:
    """The autocorrelation of displacements, x(t + window) − x(t), which drift does not disturb.

    Parameters
    ----------
    series : array_like
        Values with the axes (time), (pair, time) or (pair, time, side), NaN or masked in gaps.
    interval : float
        The time between frames, in s.
    window : float
        The time of one displacement in s, rounded to whole frames.
    max_lag : float
        The longest lag in s, rounded to whole frames.

    Returns
    -------
    Autocorrelation
        At every frame from 0 to `max_lag`, pooled over pairs and sides.
    """
    steps = increments(as_series(series), whole_frames(window, interval))
    return autocorrelation(steps, interval, max_lag)


def distribution(values: ArrayLike, bins: int = 60) -> Distribution:
    """The histogram of what was observed. Whole numbers get bins centred on whole numbers.

    Parameters
    ----------
    values : array_like
        Of any shape and unit. Values that are masked or not finite are left out.
    bins : int
        The most bins to use. Few values get fewer.

    Returns
    -------
    Distribution
        A density whose integral is 1.

    Examples
    --------
    >>> kabm.analysis.distribution([1, 2, 2, 2]).density.tolist()
    [0.25, 0.75]
    """
    observed = with_gaps(values).ravel()
    observed = observed[np.isfinite(observed)]
    if observed.size == 0:
        raise InputError("A distribution needs at least one observed value.")
    low, high = observed.min(), observed.max()
    if np.array_equal(observed, np.rint(observed)):
        width = math.ceil((high - low + 1) / bins)
        edges = np.arange(low - 0.5, high + width, width)
    else:
        # Values that differ only by rounding cannot be told into bins.
        margin = 0.5 if np.isclose(low, high, rtol=1e-9, atol=0) else 0.0
        count = min(bins, math.ceil(math.sqrt(observed.size)))
        edges = np.linspace(low - margin, high + margin, count + 1)
    return Distribution(edges, np.histogram(observed, edges, density=True)[0])
