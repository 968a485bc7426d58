"""The peak of the power per octave near a rough period, and its 95 % interval.

Power per octave peaks at the same place whether it is plotted against period or frequency. It
comes from the tapered autocovariance of displacements (Blackman and Tukey), which needs no
filling of gaps and is free of drift.
"""

import math

import numpy as np

from kinetochore_abm.analysis.intervals import (
    BLOCKS,
    ENOUGH_PAIRS,
    TOO_SHORT,
    jackknife_error,
    observed_part,
)
from kinetochore_abm.analysis.series import (
    Floats,
    block_sums,
    centred,
    halved,
    increments,
    lagged_products,
    ratio,
    zero_gaps,
)
from kinetochore_abm.core.results.estimate import Estimate

# Displacements over a share s of the period weight the spectrum there by the power 2x cot x of
# the frequency, with x = pi s. The first share makes that power 1: the power per octave. The
# second makes it nearly 2: the spectrum of velocities, in which a shoulder becomes a peak.
PER_OCTAVE, VELOCITIES = 0.371, 0.125
# The autocovariance is tapered to zero over this many periods.
_LAG_WINDOW = 4
# The frequencies searched, as logarithms relative to the rough one.
_BAND = np.linspace(-0.35, 0.35, 71)
# The taper moves even a perfectly regular peak, by up to this share of its frequency.
_RESOLUTION = 0.002
# No peak within the band is wider than this, relative to its frequency and squared.
_WIDEST = 0.1
# Frames are averaged in twos until a period has fewer than this many.
_MOST_FRAMES = 40


def peak_period(
    series: Floats, interval: float, frames: float, intervals: bool, step: float = PER_OCTAVE
) -> Estimate:
    """The period in seconds of the spectral peak near a rough period of `frames`."""
    series = observed_part(series)
    while frames >= _MOST_FRAMES:
        series, interval, frames = halved(series), 2 * interval, frames / 2
    # The second pass takes its step and its taper from the period that the first one found.
    for _ in range(2):
        products, counts = _lagged_sums(_steps(series, frames, step), frames)
        peak = _peak(_power(_tapered(products, counts), frames, _BAND))
        if peak is None:
            return Estimate.missing("s", "no oscillation: the spectrum has no peak")
        frames /= math.exp(peak)
    value = frames * interval
    limits = _limits(series, frames, step) if intervals else None
    if limits is None:
        return Estimate(value, "s", reason=TOO_SHORT if intervals else None)
    return Estimate(value, "s", value * math.exp(-limits[1]), value * math.exp(limits[0]))


def _steps(series: Floats, frames: float, step: float) -> Floats:
    return centred(increments(series, max(1, round(step * frames))))


def _lagged_sums(steps: Floats, frames: float) -> tuple[Floats, Floats]:
    lags = min(round(_LAG_WINDOW * frames), steps.shape[1])
    seen = (~np.isnan(steps)).astype(np.float64)
    return lagged_products(zero_gaps(steps), lags), np.rint(lagged_products(seen, lags))


def _block_sums(values: Floats, lags: int, splits: int) -> Floats:
    """Lagged products by (block, lag). Half of each goes to the block of each factor."""
    length = values.shape[1]
    padded = np.pad(values, ((0, 0), (lags, lags), (0, 0)))
    columns = []
    for lag in range(lags):
        partners = padded[:, lags + lag :][:, :length] + padded[:, lags - lag :][:, :length]
        columns.append(block_sums(values * partners, splits).ravel() / 2)
    return np.stack(columns, axis=1)


def _taper(lags: int) -> Floats:
    """Parzen's window. Lag 0 has half the weight, since the others stand for two."""
    x = np.arange(lags) / lags
    taper = np.where(x < 0.5, 1 - 6 * x**2 + 6 * x**3, 2 * (1 - x) ** 3)
    taper[0] /= 2
    return taper


def _tapered(products: Floats, counts: Floats) -> Floats:
    return zero_gaps(ratio(products, counts)) * _taper(products.shape[-1])


def _power(covariance: Floats, frames: float, band: Floats) -> Floats:
    lag = np.arange(covariance.shape[-1])
    return covariance @ np.cos(2 * np.pi * np.outer(lag, np.exp(band) / frames))


def _peak(power: Floats) -> float | None:
    """The highest local maximum in the band; a higher edge is the flank of another peak."""
    inner = power[1:-1]
    is_peak = (inner > power[:-2]) & (inner >= power[2:])
    if not is_peak.any():
        return None
    top = int(np.where(is_peak, inner, -np.inf).argmax()) + 1
    below, at, above = power[top - 1 : top + 2]
    offset = (below - above) / (2 * (below - 2 * at + above))
    return float(np.interp(top + offset, np.arange(_BAND.size), _BAND))


def _limits(series: Floats, frames: float, step: float) -> tuple[float, float] | None:
    """How far below and above its estimate the peak's log frequency may lie.

    That is as far as the spectrum's slope cannot be told from zero. A jackknife of the peak
    itself would miss that a broad peak can jump.
    """
    steps = _steps(series, frames, step)
    pairs, length = steps.shape[:2]
    lags = min(round(_LAG_WINDOW * frames), length)
    # Blocks should outlast the taper, but a short record still gets four, of a period or more.
    fitting = max(length // lags, min(4, int(length / frames)))
    splits = 1 if pairs >= ENOUGH_PAIRS else max(1, min(BLOCKS // pairs, fitting))
    products = _block_sums(zero_gaps(steps), lags, splits)
    counts = _block_sums((~np.isnan(steps)).astype(np.float64), lags, splits)
    products, counts = products[counts[:, 0] > 0], counts[counts[:, 0] > 0]
    if len(counts) < 3:
        return None
    whole = _tapered(products.sum(axis=0), counts.sum(axis=0))
    left_out = _tapered(products.sum(axis=0) - products, counts.sum(axis=0) - counts)

    band = np.linspace(_BAND[0], _BAND[-1], 1401)
    middle = band.size // 2
    # Away from the estimate the displacements' own filter bends the spectrum: undo that.
    x = np.pi * step
    weight = np.exp(band * 2 * x / np.tan(x)) / np.sin(x * np.exp(band)) ** 2
    slope = np.gradient(_power(whole, frames, band) * weight)
    slopes = np.gradient(_power(left_out, frames, band) * weight, axis=1)
    is_flat = np.abs(slope - slope[middle]) <= jackknife_error(slopes, counts[:, 0])
    below, above = (
        abs(band[-1] if side.all() else band[middle + side.argmin()])
        for side in (is_flat[middle::-1], is_flat[middle:])
    )
    ambiguity = _RESOLUTION + _squared_width(whole, frames)
    return below + ambiguity, above + ambiguity


def _squared_width(covariance: Floats, frames: float) -> float:
    """The peak's own relative width, squared: it would move by as much in the power per hertz.

    An irregular oscillation has no one period more exactly than that, however long the record.
    """
    angle = 2 * np.pi * np.arange(covariance.size) / frames
    seen, taper = covariance * np.cos(angle), _taper(covariance.size) * np.cos(angle) ** 2
    curvature = seen @ angle**2
    if curvature <= 0:
        return _WIDEST
    return float(np.clip(seen.sum() / curvature - taper.sum() / (taper @ angle**2), 0, _WIDEST))
