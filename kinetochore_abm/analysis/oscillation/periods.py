"""Periods of single-kinetochore and breathing oscillations.

The return ratio decides whether there is an oscillation and gives its rough period. The period
itself is then the peak of the power per octave, near there. An oscillation that is too irregular
for that, or whose centre wanders too far, can still show in its displacements. The period is then
the peak in the spectrum of velocities, to which a random walk adds only a constant. In human cells
that peak gives a shorter period, usually by a few per cent.

The first test finds a regular oscillation within a few cycles. It needs about two periods, and four
frames in a period. The second needs eight frames in a period and, of one pair, tens of periods.
Neither needs gaps to be filled.

Both describe the tracks, and not the mean-field regime. Chance keeps a damped oscillation going, so
a spindle below the theory's threshold can pass in a long run. So can lopsided excursions of a
typical length that come at random times, and now and then the ringing of a steep filter. Motion
with a period below two frames is aliased, which no test on the frames can tell.
"""

import math

from numpy.typing import ArrayLike

from kinetochore_abm.analysis.oscillation import recurrence
from kinetochore_abm.analysis.oscillation.cycles import is_frequency_doubled
from kinetochore_abm.analysis.oscillation.peaks import VELOCITIES, peak_period
from kinetochore_abm.analysis.oscillation.recurrence import Recurrence
from kinetochore_abm.analysis.oscillation.regularity import irregular_period
from kinetochore_abm.analysis.series import Floats, as_series, whole_frames
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.core.results.estimate import Estimate

NEEDS_SISTERS = "needs two sisters"
_TOO_FAST = "the motion is too fast for the frame interval"

_FEWEST_FRAMES = 4
# With fewer of the shortest lags than this, finding no oscillation says little.
_FEW_CYCLES = 50
# A return ratio below this is an oscillation of its own, whatever else it is locked to.
_CLEAR_RETURN = 0.6
_FAINT_RETURN = 0.85
# In fewer periods than this, wandering pulls a faint peak of the power per octave to long periods.
_SHORT_RECORD = 6


def period(series: ArrayLike, interval: float, *, intervals: bool = True) -> Estimate:
    """The period in seconds of any series with gaps, or the reason that it has none.

    A series oscillates if it is clearly nearer its start after some lag than after half of that
    lag. The period is the peak of the power per octave near there, pooled over pairs and sides.
    It also oscillates if its displacements reverse after half a period more surely than noise's
    do, which finds an irregular oscillation, or one on a wandering centre, given enough data.

    Parameters
    ----------
    series : array_like
        Values with the axes (time), (pair, time) or (pair, time, side), NaN or masked in gaps.
    interval : float
        The time between frames, in s.
    intervals : bool
        Whether to compute the 95 % interval.

    Returns
    -------
    Estimate
        The period in s.

    Examples
    --------
    >>> wave = np.sin(2 * np.pi * np.arange(0, 2000, 2.0) / 80)
    >>> round(kabm.analysis.period(wave, interval=2.0).value)
    80
    """
    whole_frames(interval, interval, "frame interval")  # refuses one that is not positive
    values = as_series(series)
    found = _period(values, interval, recurrence.search(values), intervals)
    return found if found.value else _irregular_period(values, interval, intervals, found)


def sister_periods(tracks: SisterTracks, *, intervals: bool = True) -> tuple[Estimate, Estimate]:
    """The single-kinetochore period and the breathing period.

    Where one oscillation is established, it says where to look for the other and rules out
    noise, so a fainter one counts. With R the return ratio and n the cycles in the data, these are:

    - a single period with ln R < −1.5 / √n, if the separation keeps in step with twice its phase
      (Rayleigh's test, p < 0.01);
    - a single period near twice the breathing period, with ln R < −2 / √n;
    - breathing at half the single period, by the same Rayleigh test.

    Irregular breathing without a single period also needs ln (R / 0.85) < −1.5 / √n.
    """
    position, interval = tracks.position, tracks.interval
    position_returns = recurrence.search(position)
    single = _period(position, interval, position_returns, intervals)
    if tracks.sides == 1:
        if single.value is None:
            single = _irregular_period(position, interval, intervals, single)
        return single, Estimate.missing("s", NEEDS_SISTERS)
    separation = as_series(tracks.separation)
    separation_returns = recurrence.search(separation)
    breathing = _period(separation, interval, separation_returns, intervals)

    if single.value is None and (suspect := _suspect(position_returns)):
        # No filtered noise keeps its separation in step with twice its phase.
        guess = peak_period(position, interval, suspect.lag, intervals)
        if guess.value is not None and is_frequency_doubled(tracks, guess.value / interval):
            single = guess
    is_short = False
    if single.value is None and breathing.value is not None:
        frames = 2 * breathing.value / interval
        if any(found.upper_bound(margin=2) < 1 for found in _near(position_returns, frames)):
            single = peak_period(position, interval, frames, intervals)
            is_short = tracks.frames < _SHORT_RECORD * frames
    if single.value is None or is_short:
        single = _irregular_period(position, interval, intervals, single)

    if single.value is not None and single.value < 2 * _FEWEST_FRAMES * interval:
        if breathing.value is None:
            breathing = Estimate.missing("s", "the frames are too far apart for half the period")
        return single, breathing
    if single.value is not None:
        own, frames = _deepest(separation_returns), single.value / interval
        if _is_faint(own, frames) and is_frequency_doubled(tracks, frames):
            doubled = peak_period(separation, interval, frames / 2, intervals, VELOCITIES)
            breathing = breathing if doubled.value is None else doubled
    if breathing.value is None:
        irregular = _irregular_period(separation, interval, intervals, breathing)
        # Every switch dents the separation, and dents at random times leave a trough too.
        near = _near(separation_returns, (irregular.value or math.inf) / interval)
        if single.value or any(found.upper_bound(margin=1.5) < _FAINT_RETURN for found in near):
            breathing = irregular
    return single, breathing


def full_cycle(single: Estimate, breathing: Estimate) -> float | None:
    """The time in s in which both sisters have had their turn, if they oscillate."""
    if single.value:
        return single.value
    return None if breathing.value is None else 2 * breathing.value


def _irregular_period(
    series: Floats, interval: float, intervals: bool, otherwise: Estimate
) -> Estimate:
    # What is too fast for the frames would be found again at a multiple of its period.
    frames = None if otherwise.reason == _TOO_FAST else irregular_period(series)
    if frames is None:
        return otherwise
    found = peak_period(series, interval, frames, intervals, VELOCITIES)
    return found if found.value else otherwise


def _near(returns: list[Recurrence], frames: float) -> list[Recurrence]:
    return [found for found in returns if abs(found.lag / frames - 1) < 0.15]


def _suspect(returns: list[Recurrence]) -> Recurrence | None:
    """The likeliest oscillation among those that the record is too short to prove."""
    deep = [
        found
        for found in returns
        if found.return_ratio < recurrence.NOISE_LIMIT
        and found.upper_bound(margin=1.5) < 1
        and found.lag >= 2 * _FEWEST_FRAMES
    ]
    return min(deep, key=Recurrence.upper_bound, default=None)


def _is_faint(breathing: Recurrence | None, frames: float) -> bool:
    """Whether the separation's own recurrence could be hiding one at half of this period."""
    if breathing is None or breathing.lag > 1.5 * frames:
        return True
    return breathing.lag > 0.75 * frames and breathing.return_ratio > _CLEAR_RETURN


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
        return Estimate.missing("s", _TOO_FAST)
    return peak_period(series, interval, found.lag, intervals)


def _why_none(returns: list[Recurrence], interval: float) -> str:
    if not returns:
        return "too little data, or no motion but drift"
    longest = f"{returns[-1].lag * interval:.6g} s"
    best = min(returns, key=Recurrence.upper_bound)
    if best.return_ratio < recurrence.NOISE_LIMIT:
        return f"too little data to tell an oscillation near {best.lag * interval:.6g} s from noise"
    if returns[0].cycles < _FEW_CYCLES:
        return f"too little data: no oscillation shows at periods up to {longest}"
    return f"no oscillation stands out from noise, at periods up to {longest}"
