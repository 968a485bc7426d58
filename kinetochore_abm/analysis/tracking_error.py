"""The tracking error: each kinetochore's own, and the jitter that the whole plate shares.

Both come from mean square displacements over the first few frames. Motion contributes nothing to
those as the lag goes to zero, and an error contributes twice its variance.
"""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from kinetochore_abm.analysis.intervals import (
    NO_DATA,
    jackknife_error,
    mean_estimate,
    observed_part,
)
from kinetochore_abm.analysis.series import (
    Floats,
    block_sums,
    increments,
    mean_over,
    ratio,
    zero_gaps,
)
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.results.estimate import Estimate

# Weights by lag that give a function's value at lag 0. The first fit any cubic. The second fit one
# without a linear term, as smooth motion has; they scatter less, but take some diffusion for error.
_ANY_MOTION = {1: 4.0, 2: -6.0, 3: 4.0, 4: -1.0}
_SMOOTH_MOTION = {1: 18 / 11, 2: -9 / 11, 3: 2 / 11}

_FEWEST_PAIRS = 5
_FEWEST_FRAMES = 40
_LAGS = np.arange(1, 6)
# The jitter's correlation from one frame to the next: it lasts up to two frames.
_MEMORIES = np.linspace(0, np.exp(-1 / 2), 61)
_BLOCKS = 10
# Jitter has levelled off by the last lag. Twice as long gives a random walk twice the square.
_LEVELLED_OFF = 1.7


def apparent_noise_variance(position: Floats) -> float:
    """Half the mean square displacement at zero lag, to which white noise adds its variance."""
    squares = {lag: mean_over(increments(position, lag) ** 2).item() for lag in _ANY_MOTION}
    return float(np.nan_to_num(sum(w * squares[lag] for lag, w in _ANY_MOTION.items()) / 2))


def separate_error(tracks: SisterTracks) -> Estimate:
    """The SD of each sister's own error, from the separation, in which shared errors cancel.

    The mean square displacement over one to three frames is extrapolated to zero lag as for smooth
    motion. Diffusion inflates that, and frames hardly tell it from error. So the interval also
    spans the value that a cubic through four frames gives.
    """
    smooth, diffusing = (
        mean_estimate(_zero_lag_squares(tracks.separation[:, :, None], weights) / 4, "um")
        for weights in (_SMOOTH_MOTION, _ANY_MOTION)
    )
    if smooth.low is not None and smooth.high is not None and diffusing.value is not None:
        low, high = min(smooth.low, diffusing.value), max(smooth.high, diffusing.value)
        smooth = attrs.evolve(smooth, low=low, high=high)
    return _root(smooth)


def shared_error(tracks: SisterTracks, cells: Sequence[int] | None = None) -> Estimate:
    """The SD of the plate's jitter, from the covariance of different pairs' displacements.

    The covariance over one to five frames is fitted as noise that lasts up to two frames, plus
    steady motion. That needs five pairs that do not move in step, over 40 frames. `cells` gives
    the number of pairs in each cell, if several were pooled.
    """
    return plate_jitter(tracks, cells)[0]


def plate_jitter(
    tracks: SisterTracks, cells: Sequence[int] | None = None
) -> tuple[Estimate, float]:
    """`shared_error`, and that jitter's correlation from one frame to the next."""
    if cells is not None and (sum(cells) != tracks.pairs or min(cells, default=0) < 0):
        raise InputError(f"Cells of {list(cells)} pairs do not make up the {tracks.pairs} pairs.")
    parts = np.split(tracks.centre[:, :, None], [] if cells is None else np.cumsum(cells)[:-1])
    plates = [
        plate
        for plate in map(observed_part, parts)
        if len(plate) >= _FEWEST_PAIRS and plate.shape[1] >= _FEWEST_FRAMES
    ]
    if not plates:
        needs = f"needs {_FEWEST_PAIRS} pairs of one cell, over {_FEWEST_FRAMES} frames"
        return Estimate.missing("um", needs), 0.0
    # The axes are (kind of sum, block, lag). All pairs see one jitter, so blocks are times.
    sums = np.concatenate([_displacement_sums(plate) for plate in plates], axis=1)
    whole = sums.sum(axis=1)
    shared, total = ratio(whole[0], whole[1]), ratio(whole[2], whole[3])
    left_out = ratio(whole[0] - sums[0], whole[1] - sums[1])[:, :-1]
    if np.isnan(shared).any() or np.isnan(left_out).any():
        return Estimate.missing("um", NO_DATA), 0.0
    if shared[-1] > max(_LEVELLED_OFF * shared[-2], total[-1] / 2):
        hidden = "the pairs move together, which hides the plate's jitter"
        return Estimate.missing("um", hidden), 0.0
    variance, memory = (float(x[0]) for x in _jitter_fit(shared[None, :-1]))
    error = float(jackknife_error(_jitter_fit(left_out)[0], sums[1, :, 0]))
    return _root(Estimate(variance, "um", variance - error, variance + error)), memory


def _zero_lag_squares(series: Floats, weights: Mapping[int, float]) -> Floats:
    """A series whose mean is the mean square displacement, extrapolated to zero lag."""
    length = max(series.shape[1] - max(weights), 0)
    terms = [w * increments(series, lag)[:, :length] ** 2 for lag, w in weights.items()]
    return np.asarray(np.sum(terms, axis=0))


def _displacement_sums(plate: Floats) -> Floats:
    """Products of different pairs' displacements, their number, squares, and their number."""
    columns = []
    for lag in (*_LAGS, 2 * _LAGS[-1]):
        steps = increments(plate, lag)
        count, squares = np.sum(~np.isnan(steps), axis=0), np.sum(zero_gaps(steps) ** 2, axis=0)
        products = zero_gaps(steps).sum(axis=0) ** 2 - squares
        by_time = np.stack([products, count * (count - 1), squares, count])
        columns.append(block_sums(by_time, _BLOCKS))
    return np.stack(columns, axis=2)


def _jitter_fit(shared: Floats) -> tuple[Floats, Floats]:
    """Each row's v and memory, by fitting 2 v (1 - memory^lag) + b lag^2, whose b is motion."""
    levelling = 2 * (1 - _MEMORIES[:, None] ** _LAGS)
    designs = np.stack(np.broadcast_arrays(levelling, _LAGS**2.0), axis=2)
    coefficients = np.linalg.pinv(designs) @ shared.T
    best = np.sum((designs @ coefficients - shared.T) ** 2, axis=1).argmin(axis=0)
    return coefficients[best, 0, np.arange(len(shared))], _MEMORIES[best]


def _root(variance: Estimate) -> Estimate:
    """The root of a variance that was found as a difference, so that it may well be zero."""
    value, low, high = (
        None if x is None else max(x, 0.0) ** 0.5
        for x in (variance.value, variance.low, variance.high)
    )
    return attrs.evolve(variance, value=value, low=low, high=high)
