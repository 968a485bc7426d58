"""95 % intervals for statistics of autocorrelated series, by the block jackknife.

A block is a pair, or a stretch of a pair's track that is long beside its correlation time. Sisters
always share a block, since they are not independent.

With eight pairs or more, each pair is a block. Fewer are cut into at most 32 blocks in all, and any
correlation that is left between neighbouring blocks widens the interval. A record that is too short
for that, or one that wanders without bound, gives a value and no interval. Pairs count as
independent, which those of one cell are not quite.
"""

import math

import attrs
import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from kinetochore_abm.analysis.series import (
    Floats,
    as_series,
    block_sums,
    centred,
    mean_over,
    ratio,
    zero_gaps,
)
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.results.estimate import Estimate

BLOCKS = 32
# From this many pairs on, each is one block, so that differences between pairs count in full.
ENOUGH_PAIRS = 8
NO_DATA = "too little data"
TOO_SHORT = "no interval: the record is too short beside its correlation time"

# Limits on the correlation between successive quarters of a block. Below the first, a block
# lasts ten correlation times or more. Above the second, even four blocks are far from independent.
_SLIGHT_CORRELATION = 0.25
_STRONG_CORRELATION = 0.5


def mean_estimate(
    series: ArrayLike, unit: str = "1", *, confidence: float | None = 0.95
) -> Estimate:
    """The mean of an autocorrelated series with gaps, pooled over pairs and sides.

    The interval is a block jackknife. From eight pairs on, each pair is a block; fewer are cut into
    stretches that are long beside the correlation time.

    Parameters
    ----------
    series : array_like
        Values with the axes (time), (pair, time) or (pair, time, side), NaN or masked in gaps.
    unit : str
        The unit of the values, such as "um". It only labels the result.
    confidence : float or None
        The interval's coverage, between 0 and 1. None leaves out the interval.

    Returns
    -------
    Estimate
        In `unit`. A record that is too short for an interval gives a value and a `reason`.

    Examples
    --------
    >>> kabm.analysis.mean_estimate([1.0, np.nan, 3.0], "um").value
    2.0
    """
    values = as_series(series)
    mean = mean_over(values).item()
    if math.isnan(mean):
        return Estimate.missing(unit, NO_DATA)
    if confidence is None:
        return Estimate(mean, unit)
    if not 0 < confidence < 1:
        raise InputError(f"The confidence must lie between 0 and 1, not {confidence}.")
    by_pair, counts = _independent_blocks(values - mean)
    sums, counts = by_pair[counts > 0], counts[counts > 0]
    if counts.size < 2:
        return Estimate(mean, unit, reason=TOO_SHORT)
    left_out = (sums.sum() - sums) / (counts.sum() - counts)
    error = float(jackknife_error(left_out, counts, confidence))
    # A faint, slow component leaves neighbouring blocks correlated, however fast the rest is.
    neighbours = float(ratio(np.sum(by_pair[:, 1:] * by_pair[:, :-1]), np.sum(sums**2)))
    error *= math.sqrt(1 + 2 * neighbours) if neighbours > 0 else 1.0
    return Estimate(mean, unit, mean - error, mean + error)


def ratio_estimate(part: Floats, whole: Floats) -> Estimate:
    """The sum of one series as a share of the sum of another, of which it is a part."""
    return quotient_estimate(part, whole, "1").clipped(0.0, 1.0)


def quotient_estimate(numerator: Floats, denominator: Floats, unit: str) -> Estimate:
    """The sum of one series divided by the sum of another."""
    numerator = np.where(np.isnan(denominator), np.nan, numerator)
    mean = mean_over(denominator).item()
    if not mean > 0:
        return Estimate.missing(unit, NO_DATA)
    quotient = mean_over(numerator).item() / mean
    # A series that has the quotient as its mean and, to first order, its error.
    return mean_estimate(quotient + (numerator - quotient * denominator) / mean, unit)


def sd_estimate(
    series: ArrayLike, unit: str, *, within_tracks: bool = False, confidence: float | None = 0.95
) -> Estimate:
    """The standard deviation of an autocorrelated series with gaps.

    It is the root of the mean squared deviation, whose interval is that of `mean_estimate`.

    Parameters
    ----------
    series : array_like
        Values with the axes (time), (pair, time) or (pair, time, side), NaN or masked in gaps.
    unit : str
        The unit of the values, such as "um". It only labels the result.
    within_tracks : bool
        Take deviations from each track's own mean, and not from the pooled mean.
    confidence : float or None
        The interval's coverage, between 0 and 1. None leaves out the interval.

    Returns
    -------
    Estimate
        In `unit`, with an interval that is symmetric in the logarithm.

    Examples
    --------
    >>> kabm.analysis.sd_estimate([1.0, 3.0], "um").value
    1.0
    """
    values = as_series(series)
    observed = np.sum(~np.isnan(values), axis=1)
    if (observed.max(initial=0) if within_tracks else observed.sum()) < 2:
        return Estimate.missing(unit, NO_DATA)
    deviations = centred(values) if within_tracks else values - mean_over(values)
    variance = mean_estimate(deviations**2, unit, confidence=confidence)
    if confidence is not None and np.count_nonzero(_independent_blocks(deviations)[1]) < 2:
        # Squares hide the wandering that shows in the values: a random walk has no SD to bound.
        variance = Estimate(variance.value, unit, reason=TOO_SHORT)
    return square_root(variance)


def square_root(variance: Estimate) -> Estimate:
    """The root of a mean square. Its interval is symmetric in the logarithm, as the error is."""
    if variance.value is None:
        return variance
    root = math.sqrt(max(variance.value, 0.0))
    if variance.high is None:
        return attrs.evolve(variance, value=root)
    if root == 0:
        return Estimate(0.0, variance.unit, 0.0, math.sqrt(max(variance.high, 0.0)))
    factor = math.exp(min((variance.high / variance.value - 1) / 2, 50))
    return Estimate(root, variance.unit, root / factor, root * factor)


def share_estimate(events: Floats, trials: int, is_time: bool = False) -> Estimate:
    """The share of ones among zeros and ones: outcomes of `trials`, or the frames that they fill.

    Wilson's interval on the effective count stays inside 0 to 1, and keeps a width when every
    trial went the same way.
    """
    mean = mean_estimate(events)
    if mean.value is None or mean.high is None:
        return mean
    share, error, z = mean.value, mean.high - mean.value, float(special.ndtri(0.975))
    count = max(trials, 1.0)
    if error > 0 and 0 < share < 1:
        effective = share * (1 - share) * (z / error) ** 2
        count = effective if is_time else min(count, effective)
    middle = (share * count + z**2 / 2) / (count + z**2)
    half = z * math.sqrt(share * (1 - share) * count + z**2 / 4) / (count + z**2)
    low, high = max(middle - half, 0.0), min(middle + half, 1.0)
    return Estimate(share, "1", min(low, share), max(high, share))


def jackknife_error(left_out: Floats, sizes: Floats, confidence: float = 0.95) -> Floats:
    """Half an interval, from a statistic's values with each block of these sizes left out."""
    squares = (left_out - left_out.mean(axis=0)) ** 2
    variance = squares.mean(axis=0)
    # Unequal blocks are worth fewer equal ones, and so are blocks with outliers among them
    # (Satterthwaite), which the blocks of a variance always have.
    freedom = np.fmin(
        sizes.sum() ** 2 / (sizes**2).sum() - 1,
        2 * sizes.size * ratio(variance**2, squares.var(axis=0)),
    )
    quantile = special.stdtrit(np.maximum(freedom, 1), (1 + confidence) / 2)
    return np.asarray(quantile * np.sqrt(variance * (sizes.size - 1)))


def observed_part(series: Floats) -> Floats:
    """The series without the pairs, and the frames at either end, in which nothing was seen."""
    seen = np.asarray(~np.isnan(series).all(axis=2))
    frames = np.flatnonzero(seen.any(axis=0))
    if frames.size == 0:
        return series[:0]
    return series[np.flatnonzero(seen.any(axis=1)), frames[0] : frames[-1] + 1]


def _independent_blocks(deviations: Floats) -> tuple[Floats, Floats]:
    """Sums and counts by (pair, block), in as many nearly independent blocks as the data hold."""
    deviations = observed_part(deviations)
    filled, seen = zero_gaps(deviations), (~np.isnan(deviations)).astype(np.float64)
    pairs, frames = deviations.shape[:2]
    splits = 1 if pairs >= ENOUGH_PAIRS else BLOCKS // pairs
    while splits > 1:
        last_chance = pairs == 1 and splits == 4
        if 4 * splits <= frames:
            quarters = block_sums(filled, 4 * splits)
            correlation = ratio(np.sum(quarters[:, 1:] * quarters[:, :-1]), np.sum(quarters**2))
            # NaN is a constant series, whose blocks are as good as any.
            if not correlation > (_STRONG_CORRELATION if last_chance else _SLIGHT_CORRELATION):
                break
        splits = 1 if last_chance else splits // 2
    return block_sums(filled, splits), block_sums(seen, splits)
