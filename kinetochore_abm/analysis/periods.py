"""Periods of single-kinetochore and breathing oscillations.

The return ratio decides whether there is an oscillation and gives its rough period. The period
itself is then the peak of the power per octave, near there.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from kinetochore_abm.analysis import recurrence
from kinetochore_abm.analysis.cycles import is_frequency_doubled
from kinetochore_abm.analysis.intervals import (
    BLOCKS,
    ENOUGH_PAIRS,
    TOO_SHORT,
    jackknife_error,
    observed_part,
)
from kinetochore_abm.analysis.recurrence import Recurrence
from kinetochore_abm.analysis.series import (
    Floats,
    as_series,
    block_sums,
    centred,
    halved,
    increments,
    ratio,
    whole_frames,
    zero_gaps,
)
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.estimate import Estimate

NEEDS_SISTERS = "needs two sisters"

_FEWEST_FRAMES = 4
# Displacements over this share of a period weight the spectrum by frequency, as power per octave
# does: it solves 2x cot x = 1 for x = pi * share. They also remove drift.
_STEP = 0.371
# The autocorrelation is tapered to zero over this many periods before it is transformed.
_LAG_WINDOW = 4
# Frequencies searched, relative to the rough one.
_BAND = np.exp(np.linspace(-0.35, 0.35, 71))
# A return ratio below this is an oscillation of its own, whatever else it is locked to.
_CLEAR_RETURN = 0.6
# The taper moves even a perfectly regular peak, by up to this share of its frequency.
_RESOLUTION = 0.001


def period(series: ArrayLike, interval: float, *, intervals: bool = True) -> Estimate:
    """The period in seconds of any series with gaps, or the reason that it has none.

    `series` has the axes (time), (pair, time) or (pair, time, side), and is pooled.
    """
    whole_frames(interval, interval, "frame interval")
    values = as_series(series)
    return _period(values, interval, recurrence.search(values), intervals)


def sister_periods(tracks: SisterTracks, *, intervals: bool = True) -> tuple[Estimate, Estimate]:
    """The single-kinetochore period and the breathing period.

    Where one oscillation is established, it says where to look for the other and rules out
    noise, so a fainter one counts.
    """
    position, interval = tracks.position, tracks.interval
    position_returns = recurrence.search(position)
    single = _period(position, interval, position_returns, intervals)
    if tracks.sides == 1:
        return single, Estimate.missing("s", NEEDS_SISTERS)
    separation = as_series(tracks.separation)
    separation_returns = recurrence.search(separation)
    breathing = _period(separation, interval, separation_returns, intervals)

    if single.value is not None:
        own, frames = _deepest(separation_returns), single.value / interval
        is_faint = own is None or own.return_ratio > _CLEAR_RETURN or own.lag > 1.5 * frames
        if is_faint and frames >= 2 * _FEWEST_FRAMES and is_frequency_doubled(tracks, frames):
            doubled = _peak_near(separation, interval, frames / 2, intervals)
            breathing = breathing if doubled.value is None else doubled
    elif breathing.value is not None:
        frames = 2 * breathing.value / interval
        near = [found for found in position_returns if abs(found.lag / frames - 1) < 0.15]
        if any(found.upper_bound(margin=2) < 1 for found in near):
            single = _peak_near(position, interval, frames, intervals)
    return single, breathing


def _deepest(returns: list[Recurrence]) -> Recurrence | None:
    significant = (found for found in returns if found.is_significant)
    return min(significant, key=lambda found: found.return_ratio, default=None)


def _period(
    series: Floats, interval: float, returns: list[Recurrence], intervals: bool
) -> Estimate:
    found = _deepest(returns)
    if found is None:
        return Estimate.missing("s", _why_none(returns, interval))
    if found.lag < _FEWEST_FRAMES:
        return Estimate.missing("s", "the motion is too fast for the frame interval")
    return _peak_near(series, interval, found.lag, intervals)


def _why_none(returns: list[Recurrence], interval: float) -> str:
    if not returns:
        return "too little data, or no motion but drift"
    best = min(returns, key=Recurrence.upper_bound)
    if best.return_ratio < recurrence.NOISE_LIMIT:
        return f"too little data to tell an oscillation near {best.lag * interval:.6g} s from noise"
    if returns[0].cycles < 10:
        return "too little data"
    return (
        f"no oscillation stands out from noise, at periods up to {returns[-1].lag * interval:.6g} s"
    )


def _peak_near(series: Floats, interval: float, frames: float, intervals: bool) -> Estimate:
    """The period of the spectral peak near a rough period of `frames`."""
    series = observed_part(series)
    while frames >= 40:
        series, interval, frames = halved(series), 2 * interval, frames / 2
    # The second pass takes its step and its taper from the period that the first one found.
    for with_blocks in (False, intervals):
        splits = _splits(series, frames) if with_blocks else 1
        products, counts = _lagged_sums(series, frames, splits)
        peak = _peak(products.sum(axis=0)[None], counts.sum(axis=0)[None], frames).item()
        if not _BAND[0] < peak < _BAND[-1]:
            return Estimate.missing("s", "no oscillation: the spectrum has no peak")
        rough, frames = frames, frames / peak
    value = frames * interval
    if not intervals:
        return Estimate(value, "s")
    products, counts = products[counts[:, 0] > 0], counts[counts[:, 0] > 0]
    if len(counts) < 3:
        return Estimate(value, "s", reason=TOO_SHORT)
    left_out = _peak(products.sum(axis=0) - products, counts.sum(axis=0) - counts, rough)
    error = math.hypot(jackknife_error(np.log(left_out), counts[:, 0]), _RESOLUTION)
    return Estimate(value, "s", value * math.exp(-error), value * math.exp(error))


def _splits(series: Floats, frames: float) -> int:
    pairs, length = series.shape[:2]
    if pairs >= ENOUGH_PAIRS:
        return 1
    return max(1, min(BLOCKS // pairs, int(length / (2 * frames))))


def _lagged_sums(series: Floats, frames: float, splits: int) -> tuple[Floats, Floats]:
    """Sums of lagged products of displacements, and their counts: (block, lag)."""
    steps = centred(increments(series, max(1, round(_STEP * frames))))
    length = steps.shape[1]
    lags = min(round(_LAG_WINDOW * frames), length)
    sums = []
    for values in (zero_gaps(steps), (~np.isnan(steps)).astype(np.float64)):
        if splits == 1:
            size = length + lags
            power = np.abs(np.fft.rfft(values, size, axis=1)) ** 2
            sums.append(np.fft.irfft(power.sum(axis=2), size)[:, :lags])
        else:
            padded = np.pad(values, ((0, 0), (lags, lags), (0, 0)))
            # Half of each product goes to the block of each factor.
            by_lag = [
                block_sums(values * (ahead[:, :length] + behind[:, :length]), splits).ravel() / 2
                for ahead, behind in (
                    (padded[:, lags + lag :], padded[:, lags - lag :]) for lag in range(lags)
                )
            ]
            sums.append(np.stack(by_lag, axis=1))
    return sums[0], np.round(sums[1], 3)


def _peak(products: Floats, counts: Floats, frames: float) -> Floats:
    """For each row of lagged sums, the spectrum's maximum relative to the frequency 1 / frames."""
    lag = np.arange(products.shape[1])
    x = lag / lag.size
    parzen = np.where(x < 0.5, 1 - 6 * x**2 + 6 * x**3, 2 * (1 - x) ** 3)
    covariance = zero_gaps(ratio(products, counts)) * parzen * np.where(lag == 0, 0.5, 1)
    power = covariance @ np.cos(2 * np.pi * np.outer(lag, _BAND / frames))
    # A peak inside the band goes before a higher edge, which is the flank of another peak.
    inner = power[:, 1:-1]
    is_peak = (inner > power[:, :-2]) & (inner >= power[:, 2:])
    top = np.where(is_peak, inner, -np.inf).argmax(axis=1) + 1
    below, at, above = (power[np.arange(len(power)), top + shift] for shift in (-1, 0, 1))
    offset = ratio(below - above, 2 * (below - 2 * at + above))
    refined = np.exp(np.interp(top + offset, np.arange(_BAND.size), np.log(_BAND)))
    return np.where(is_peak.any(axis=1), refined, _BAND[power.argmax(axis=1)])
