"""How regular an oscillation is, and whether an irregular one is more than noise.

Both come from the autocorrelation of displacements over a quarter of a period, which a wandering
centre hardly disturbs. That of an oscillator has a *trough* after half a period, and a *rebound*
above zero after a whole one. That of a random walk stays at zero, and that of relaxing noise has
only a shallow trough.
"""

import math
from collections.abc import Iterator

import attrs
import numpy as np
from scipy import special

from kinetochore_abm.analysis.intervals import mean_estimate
from kinetochore_abm.analysis.series import (
    Floats,
    block_sums,
    centred,
    halved,
    increments,
    mean_over,
    rounding_error,
    zero_gaps,
)
from kinetochore_abm.core.results.estimate import Estimate

# Half a period, in frames. Frames are averaged in twos to stay below the longest.
_SHORTEST_HALF, _LONGEST_HALF = 2, 16
_FEWEST_CYCLES = 1.8
# No sum of random walks, and of noise that relaxes in one stage or two, has a deeper trough.
_RELAXING_TROUGH = -0.26
# Butterworth filters of any order rebound by about this, times the fourth power of their trough.
_RINGING = 1.4
_TROUGH_LEVEL, _FILTER_LEVEL = 0.01, 0.005
_FEWEST_PAIRS, _FEWEST_FRAMES = 5, 8
_PERIODS_IN_A_BLOCK = 3


@attrs.frozen(eq=False)
class _Trial:
    """Displacements over a quarter of a trial period, less each track's drift.

    `half` is half of that period in their own frames, and `period` the whole in the series'.
    """

    steps: Floats
    half: int
    period: int

    def products(self, halves: int) -> tuple[Floats, Floats]:
        """The products and the mean squares of steps that lie so many half periods apart."""
        lag = halves * self.half
        first, second = self.steps[:, :-lag], self.steps[:, lag:]
        return first * second, (first**2 + second**2) / 2

    def correlation(self, halves: int) -> float:
        products, squares = map(np.nansum, self.products(halves))
        return float(products / squares) if squares > 0 else 0.0

    @property
    def regularity(self) -> float:
        return (self.correlation(2) - self.correlation(1)) / 2

    @property
    def cycles(self) -> float:
        """The periods over which a rebound is seen. Sisters move together, and count once."""
        seen = ~np.isnan(self.products(2)[0])
        return float(seen.sum() / seen.shape[2] / (2 * self.half))

    @property
    def scatter(self) -> float:
        """The most by which the regularity of so many cycles scatters."""
        return 0.5 / math.sqrt(self.cycles)


def regularity(series: Floats) -> Estimate:
    """Half the rise from trough to rebound: 1 for a sine, and 0 for a random walk or white noise.

    A sawtooth has about 0.85, and noise that relaxes up to about 0.1.

    Of the trial periods that have a trough, it takes the one where it is highest after allowing for
    twice its scatter, so that a record's few longest cycles do not win by chance. A record must
    span 1.8 periods, and a period four frames. The interval takes that period as exact.
    """
    trials = [trial for trial in _trial_periods(series) if trial.cycles > 0]
    if not trials:
        return Estimate.missing("1", "too little data, or no motion but drift")
    best = max(trials, key=lambda x: (x.correlation(1) < 0, x.regularity - 2 * x.scatter))
    value = float(np.clip(best.regularity, 0, 1))
    # A series that has this value as its mean and, to first order, its error.
    seen, errors = ~np.isnan(best.steps), np.zeros(best.steps.shape)
    for halves, weight in ((1, -0.5), (2, 0.5)):
        products, squares = best.products(halves)
        deviations = zero_gaps(products - best.correlation(halves) * squares)
        errors[:, : products.shape[1]] += weight * deviations / (np.nansum(squares) or 1.0)
    found = mean_estimate(np.where(seen, value + errors * seen.sum(), np.nan))
    # A record of a few cycles has no blocks to leave out.
    error = 2 * best.scatter if found.high is None else abs(found.high - value)
    return Estimate(value, "1", value - error, value + error).clipped(0.0, 1.0)


def irregular_period(series: Floats) -> int | None:
    """The rough period in frames of the fastest oscillation that is more than noise, if any is.

    Two tests must pass, and each gains power with the data. First, the trough of the pair's centre
    is deeper than the −0.26 that relaxing noise can reach (p < 0.01). A steep filter also deepens
    it. So second, the motion is not filtered noise (p < 0.005, by Fisher's combination): either its
    rebound is higher than a filter's ringing, or it is faster one way than the other, as a sawtooth
    is. Filtered noise looks the same played backwards, so its steps are never skewed.

    Each test is Student's, over stretches of three periods. From five pairs on, the motion that
    they share is taken out and each pair counts on its own. A period needs eight frames.
    """
    found: dict[int, float] = {}
    for trial in _trial_periods(series.mean(axis=2, keepdims=True)):
        if found and trial.period > 1.5 * min(found):
            break
        own = attrs.evolve(trial, steps=_less_shared(trial.steps))
        if _has_trough(own) and _is_no_filter(own, series):
            found[own.period] = own.regularity
    best = max(found, key=found.__getitem__, default=0)
    return best if best >= _FEWEST_FRAMES else None


def _trial_periods(series: Floats) -> Iterator[_Trial]:
    floor = rounding_error(series) ** 2
    scale, shortest = 1, _SHORTEST_HALF
    while True:
        for half in range(shortest, _LONGEST_HALF):
            if 2 * half * _FEWEST_CYCLES > series.shape[1]:
                return
            steps = centred(increments(series, half // 2))
            if mean_over(steps**2).item() > floor:
                yield _Trial(steps, half, 2 * half * scale)
        series, scale, shortest = halved(series), 2 * scale, _LONGEST_HALF // 2


def _less_shared(steps: Floats) -> Floats:
    """Without the plate's motion, if there are pairs enough to tell it from their own."""
    return centred(steps - mean_over(steps, axis=0)) if len(steps) >= _FEWEST_PAIRS else steps


def _has_trough(trial: _Trial) -> bool:
    # Taking out a short track's drift bends it back, which deepens the trough of noise this much.
    frames = np.sum(~np.isnan(trial.steps), axis=1) + trial.half // 2
    deepest = _RELAXING_TROUGH - (2 * trial.half / np.average(frames, weights=frames)) ** 4
    products, squares = trial.products(1)
    return _chance(deepest * squares - products, 2 * trial.half) < _TROUGH_LEVEL


def _is_no_filter(trial: _Trial, series: Floats) -> bool:
    # Slow, smooth drift lifts the correlation at all lags alike, so a rebound has to fall again.
    least = max(_RINGING * trial.correlation(1) ** 4, trial.correlation(3))
    products, squares = trial.products(2)
    chances = [_chance(products - least * squares, 2 * trial.half)]
    steps = _less_shared(centred(increments(series, math.ceil(trial.period / 16))))
    # Sisters are mirror images, so their skews have opposite signs. Their distance has its own.
    cubes = [np.diff(steps**3), np.diff(steps) ** 3] if series.shape[2] == 2 else [steps**3]
    for terms in cubes:
        chance = _chance(terms, trial.period)
        chances.append(2 * min(chance, 1 - chance))
    with np.errstate(divide="ignore"):
        return bool(special.chdtrc(2 * len(chances), -2 * np.log(chances).sum()) < _FILTER_LEVEL)


def _chance(terms: Floats, period: int) -> float:
    """The p-value of a positive mean of these terms, (pair, time, side)."""
    splits = max(terms.shape[1] // (period * _PERIODS_IN_A_BLOCK), 1)
    sums = block_sums(zero_gaps(terms), splits)
    counts = block_sums((~np.isnan(terms)).astype(np.float64), splits)
    if len(terms) < _FEWEST_PAIRS:
        sums, counts = sums.sum(axis=0), counts.sum(axis=0)
    if np.count_nonzero(counts) < _FEWEST_PAIRS:
        return 0.5
    mean, blocks = sums.sum() / counts.sum(), counts.sum() ** 2 / np.sum(counts**2)
    error = math.sqrt(np.sum((sums - mean * counts) ** 2) * blocks / (blocks - 1)) / counts.sum()
    return float(special.stdtr(blocks - 1, -mean / error)) if error > 0 else 0.5
