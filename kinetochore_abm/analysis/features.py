"""Plain features of sister tracks: means over pairs, which need no period and no threshold."""

import functools
import math
from collections.abc import Callable, Iterator

import attrs
import numpy as np
from scipy import special

from kinetochore_abm.analysis.intervals import NO_DATA
from kinetochore_abm.analysis.series import Floats, centred, increments, mean_over, ratio, zero_gaps
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.analysis.switching.states import antipoleward_position
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.results.estimate import Estimate, EstimateTable

# All in s.
_MOVE_LAGS = (2, 4, 8, 12, 20, 30, 45, 65, 90, 130)
_STEP = 8
_CORRELATION_LAGS = (-17, -8, 0, 8, 17)
# A smaller SD than this, in µm, is rounding error, which has no shape.
_ROUNDING = 1e-9
_FEWEST_PAIRS = 3


@attrs.frozen(eq=False)
class Features:
    """The features of a cell or a run, pair by pair. `track_features` makes them.

    Attributes
    ----------
    names : tuple of str
        Each feature's name.
    units : tuple of str
        Each feature's unit: "um", or "1" for a pure number.
    by_pair : numpy.ndarray
        Each pair's values, (pair, feature); NaN where its track is too short. For an SD between
        pairs they are pseudo-values, which have that SD as their mean and its error as theirs.
    """

    names: tuple[str, ...]
    units: tuple[str, ...]
    by_pair: Floats

    @property
    def values(self) -> Floats:
        """The means over pairs, (feature,); NaN where no pair has a value."""
        return np.asarray(mean_over(self.by_pair, axis=0)[0])

    @property
    def covariance(self) -> Floats:
        """The covariance of `values` if the pairs are independent, (feature, feature)."""
        counts = self._counts
        scaled = ratio(zero_gaps(self.by_pair - self.values), np.sqrt(counts * (counts - 1)))
        return scaled.T @ scaled

    @property
    def _counts(self) -> Floats:
        return np.asarray(np.sum(~np.isnan(self.by_pair), axis=0), dtype=np.float64)

    def estimates(self) -> EstimateTable:
        """The features with 95 % intervals from the scatter between pairs.

        Returns
        -------
        EstimateTable
            An `Estimate` for each name.
        """
        counts, table = self._counts, EstimateTable()
        errors = special.stdtrit(np.maximum(counts - 1, 1), 0.975) * np.sqrt(
            np.diag(self.covariance)
        )
        rows = zip(self.names, self.units, self.values.tolist(), errors.tolist(), strict=True)
        for (name, unit, value, error), count in zip(rows, counts, strict=True):
            if count == 0:
                table[name] = Estimate.missing(unit, f"{NO_DATA}, or no motion")
            elif count < _FEWEST_PAIRS:
                reason = f"no interval: it needs {_FEWEST_PAIRS} pairs"
                table[name] = Estimate(value, unit, reason=reason)
            else:
                found = Estimate(value, unit, value - error, value + error)
                table[name] = found.clipped(0.0) if name.endswith("_sd") else found
        return table


def track_features(tracks: SisterTracks, time_scale: float = 1.0) -> Features:
    """32 plain features of sister tracks, which exist whether or not the pairs oscillate.

    - `centre_move_2s` to `centre_move_130s`, and `separation_move_2s` to `separation_move_130s`:
      the RMS change of a pair's centre, and of its separation, over each of ten lags.
    - `mean_separation`; `mean_separation_sd` and `mean_centre_sd`, the SDs between pairs of their
      means over time.
    - `step_skewness`, of a kinetochore's anti-poleward displacements over 8 s;
      `separation_skewness`; `separation_step_skewness`, of its changes over 8 s; and
      `centre_step_kurtosis`, which is 3 for a Gaussian.
    - `speed_separation_17s_before` to `speed_separation_17s_after`: the correlation of the centre's
      speed over 8 s with the separation at five times. It tells which sister switches first.

    Values at a lag that is no whole number of frames are interpolated. Tracks of one side have
    the 13 features that need no separation.

    Parameters
    ----------
    tracks : SisterTracks
        Simulated or measured positions.
    time_scale : float
        A factor on all of those times, which suit a period of about 90 s. The names follow it.

    Returns
    -------
    Features
        In µm or as pure numbers, for each pair and as means over pairs.

    Examples
    --------
    >>> centre = 0.02 * np.arange(0, 400, 2.0)
    >>> position = np.stack([centre - 0.5, centre + 0.5], axis=1)[None]
    >>> features = kabm.analysis.track_features(kabm.SisterTracks(position, "2 s"))
    >>> round(features.estimates()["centre_move_45s"].value, 3)
    0.9
    """
    if not (math.isfinite(time_scale) and time_scale > 0):
        raise InputError(f"time_scale must be a positive number, not {time_scale}.")
    names, units, columns = zip(*_features(tracks, time_scale), strict=True)
    return Features(names, units, np.stack(columns, axis=1))


def _features(tracks: SisterTracks, scale: float) -> Iterator[tuple[str, str, Floats]]:
    centre, has_sisters = tracks.centre[:, :, None], tracks.sides == 2
    separation = tracks.separation[:, :, None] if has_sisters else centre
    for name, series in (("centre", centre), ("separation", separation))[: tracks.sides]:
        for lag in (scale * lag for lag in _MOVE_LAGS):
            yield f"{name}_move_{lag:g}s", "um", _rms_move(series, lag / tracks.interval)
    if has_sisters:
        yield "mean_separation", "um", _pair_means(separation)
        yield "mean_separation_sd", "um", sd_pseudo_values(_pair_means(separation))
    yield "mean_centre_sd", "um", sd_pseudo_values(_pair_means(centre))

    step = max(scale * _STEP / tracks.interval, 1)
    yield "step_skewness", "1", _step_moment(antipoleward_position(tracks), step, 3)
    if has_sisters:
        yield "separation_skewness", "1", _pair_means(_power(_standardized(separation), 3))
        yield "separation_step_skewness", "1", _step_moment(separation, step, 3)
    yield "centre_step_kurtosis", "1", _step_moment(centre, step, 4)

    speed = _standardized(np.abs(increments(centre, round(step))))
    stretch = _standardized(separation)
    for lag in (scale * lag for lag in _CORRELATION_LAGS if has_sisters):
        name = f"{abs(lag):g}s" + ("_before" if lag < 0 else "_after" if lag else "")
        # A speed belongs to the middle of its step.
        shift = lag / tracks.interval + round(step) / 2
        yield f"speed_separation_{name}", "1", _cross_correlation(speed, stretch, shift)


def _power(series: Floats, order: int) -> Floats:
    """By multiplying, since `**` takes ten times as long for negative numbers."""
    return functools.reduce(np.multiply, [series] * order)


def _pair_means(series: Floats) -> Floats:
    return mean_over(series, axis=(1, 2)).ravel()


def _interpolated(at: Callable[[int], Floats], frames: float) -> Floats:
    """A function of a whole number of frames, at any number."""
    whole, part = divmod(round(frames, 6), 1)
    below = at(int(whole))
    return below + part * (at(int(whole) + 1) - below) if part else below


def _rms_move(series: Floats, frames: float) -> Floats:
    def at(lag: int) -> Floats:
        return np.sqrt(_pair_means(increments(series, lag) ** 2)) if lag else np.zeros(len(series))

    return _interpolated(at, frames)


def _standardized(series: Floats) -> Floats:
    deviations = centred(series)
    sd = np.sqrt(mean_over(deviations**2, axis=(1, 2)))
    return deviations / np.where(sd > _ROUNDING, sd, np.nan)


def _step_moment(series: Floats, frames: float, order: int) -> Floats:
    return _interpolated(
        lambda lag: _pair_means(_power(_standardized(increments(series, lag)), order)), frames
    )


def _cross_correlation(first: Floats, second: Floats, frames: float) -> Floats:
    """Each pair's mean of first(t) second(t + frames)."""

    def at(lag: int) -> Floats:
        one, other = first[:, max(-lag, 0) :], second[:, max(lag, 0) :]
        length = min(one.shape[1], other.shape[1])
        return _pair_means(one[:, :length] * other[:, :length])

    return _interpolated(at, frames)


def sd_pseudo_values(means: Floats) -> Floats:
    """Values whose mean is the SD of `means`, and whose error is that SD's to first order."""
    count = np.count_nonzero(~np.isnan(means))
    if count < 2:
        return np.full(means.shape, np.nan)
    squares = (means - np.nanmean(means)) ** 2 * count / (count - 1)
    sd = math.sqrt(np.nanmean(squares))
    return np.asarray((sd + squares / sd) / 2 if sd else squares)
