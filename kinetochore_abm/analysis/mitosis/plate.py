"""One cell's metaphase plate: its width, and how a pair's moves depend on its place in it."""

import functools
from typing import NamedTuple, Self

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from kinetochore_abm.analysis.intervals import NO_DATA, jackknife_error, mean_estimate
from kinetochore_abm.analysis.series import (
    Floats,
    binned_mean,
    centred,
    increments,
    logarithm,
    mean_over,
    ratio,
    robust_sd,
    shared_path,
    whole_frames,
    with_gaps,
    zero_gaps,
)
from kinetochore_abm.analysis.sisters import SisterTracks, frames_between
from kinetochore_abm.analysis.statistics import NEIGHBOUR_CURVE, STATISTICS
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.results.estimate import Estimate

NO_POLES = "needs poles that were tracked, or that move in a run"
_MOVE_TIME = 8.0  # s
_DISTANCE_EDGES = (0.0, 1.0, 1.5, 2.5, 4.0, np.inf)  # µm
FEWEST_PAIRS = 5
_PAIRS_FOR_A_WIDTH = 3
_FEWEST_MOVES = 10
_BLOCKS = 8


class NeighbourCurve(NamedTuple):
    """The mean `correlation` of moves at each mean `distance` between pairs, in µm."""

    distance: Floats
    correlation: Floats


def _array_or_none(values: ArrayLike | None) -> Floats | None:
    return None if values is None else with_gaps(values)


@attrs.frozen(eq=False, slots=False)
class Plate:
    """One cell's pairs with their places in the plate.

    A move is the displacement of a pair's centre over 8 s, in whole frames, less the mean of all
    pairs. That takes out drift and the plate's jitter, and needs five pairs.

    The width is the SD of the pairs' centres along the axis, from their median absolute deviation
    in each frame that has three. The radial slope is that of the logarithm of a pair's RMS move
    against its radius. Without z, radii and distances are projections, which understates that
    slope and the neighbours' correlation.

    Parameters
    ----------
    tracks : SisterTracks
        The pairs along the spindle axis.
    lateral : array_like, optional
        Their y, or y and z, in µm, (pair, time, side, coordinate).
    poles : array_like, optional
        The poles along the axis in µm, (time, side).
    middle : array_like, optional
        The y and z of the spindle axis in µm, (time, coordinate). By default it is the middle of
        the pairs, if there are five.

    Examples
    --------
    >>> tracks = kabm.SisterTracks(np.tile([-0.5, 0.5], (1, 60, 1)), "2 s")
    >>> lateral = np.tile([3.0, 4.0], (1, 60, 2, 1))
    >>> kabm.analysis.Plate(tracks, lateral, middle=np.zeros((60, 2))).radius.tolist()
    [5.0]
    """

    tracks: SisterTracks
    lateral: Floats | None = attrs.field(default=None, converter=_array_or_none)
    poles: Floats | None = attrs.field(default=None, converter=_array_or_none)
    middle: Floats | None = attrs.field(default=None, converter=_array_or_none)

    def __attrs_post_init__(self) -> None:
        shape = self.tracks.position.shape
        if self.lateral is not None and self.lateral.shape[:-1] != shape:
            raise InputError(
                f"The lateral positions need the shape {shape} and an axis of coordinates, not "
                f"{self.lateral.shape}."
            )

    @property
    def place(self) -> Floats:
        """Each pair's mean y and z in µm from the spindle axis, (pair, 2); NaN if unknown."""
        known = mean_over(self._lateral_centre, axis=1)[:, 0]
        return np.pad(known, ((0, 0), (0, 2 - known.shape[1])), constant_values=np.nan)

    @property
    def radius(self) -> Floats:
        """Each pair's mean distance from the spindle axis in µm, (pair,)."""
        return mean_over(np.linalg.norm(self._lateral_centre, axis=-1), axis=1)[:, 0]

    @property
    def move(self) -> Floats:
        """Each pair's RMS move in µm, (pair,)."""
        return np.sqrt(mean_over(self._moves**2, axis=1)[:, 0])

    @property
    def neighbour_curve(self) -> NeighbourCurve:
        """The correlation of moves, for pairs under 1, 1.5, 2.5 and 4 µm apart, and beyond."""
        upper = np.triu_indices(self.tracks.pairs, 1)
        distance, correlation = self._distances[upper], self._correlation[upper]
        distance = np.where(np.isnan(correlation), np.nan, distance)
        return NeighbourCurve(
            *(binned_mean(distance, x, _DISTANCE_EDGES) for x in (distance, correlation))
        )

    def between(self, start: float | None, end: float | None) -> Self:
        """The frames from `start` to `end`, both included.

        Parameters
        ----------
        start, end : float or None
            The times to keep, in s. None is the first or the last frame.

        Returns
        -------
        Plate
            Those frames.
        """
        frames = frames_between(self.tracks.time, start, end)
        lateral = None if self.lateral is None else self.lateral[:, frames]
        poles, middle = (None if x is None else x[frames] for x in (self.poles, self.middle))
        return type(self)(self.tracks.between(start, end), lateral, poles, middle)

    def statistics(self) -> dict[str, Estimate]:
        """The plate's statistics, with 95 % intervals.

        Returns
        -------
        dict of str to Estimate
            `plate_width`, `radial_slope`, `neighbour_correlation` with any points of its curve,
            and `spindle_length`. Lengths are in µm.
        """
        found = {"plate_width": self._width()}
        if self.lateral is None or np.sum(~np.isnan(self.radius + self.move)) < FEWEST_PAIRS:
            reason = "needs five pairs, and their places in the plate"
            names = ("radial_slope", "neighbour_correlation")
            found |= {name: STATISTICS[name].missing(reason) for name in names}
        else:
            found["radial_slope"] = radial_slope(self.radius, logarithm(self.move))
            found["neighbour_correlation"] = self._neighbour_correlation()
            for name, value in zip(NEIGHBOUR_CURVE, self.neighbour_curve.correlation, strict=True):
                lacking = Estimate.missing("1", "no two pairs are so far apart")
                found[name] = lacking if np.isnan(value) else Estimate(float(value), "1")
        found["spindle_length"] = Estimate.missing("um", NO_POLES)
        if self.poles is not None:
            found["spindle_length"] = mean_estimate(self.poles[:, -1] - self.poles[:, 0], "um")
        return found

    @functools.cached_property
    def _correlation(self) -> Floats:
        return _correlations(self._moves)

    @functools.cached_property
    def _lateral_centre(self) -> Floats:
        if self.lateral is None:
            return np.full((self.tracks.pairs, 1, 1), np.nan)
        return np.asarray(self.lateral.mean(axis=2) - self._axis(self.lateral))

    def _axis(self, lateral: Floats) -> Floats:
        return middle_of(lateral) if self.middle is None else self.middle

    @functools.cached_property
    def _moves(self) -> Floats:
        """(pair, frame). Scaling restores the 1/n of its variance that a pair loses to the mean."""
        moves = increments(self.tracks.centre, whole_frames(_MOVE_TIME, self.tracks.interval))
        moves[np.sum(~np.isnan(moves), axis=1) < _FEWEST_MOVES] = np.nan
        count = np.sum(~np.isnan(moves), axis=0)
        scale = np.where(count >= FEWEST_PAIRS, np.sqrt(ratio(count, np.abs(count - 1))), np.nan)
        return np.asarray(scale * (moves - mean_over(moves, axis=0)))

    @functools.cached_property
    def _distances(self) -> Floats:
        """Between pairs, (pair, pair). Taken frame by frame, they hold while the cell rolls."""
        centre = self._lateral_centre
        centre = centre[:, :: max(1, centre.shape[1] // 50)]
        rows = [mean_over(np.linalg.norm(centre - one, axis=-1), axis=1)[:, 0] for one in centre]
        return np.array(rows)

    @property
    def _widths(self) -> Floats:
        """In each frame; NaN for under three pairs."""
        centre = self.tracks.centre
        count = np.sum(~np.isnan(centre), axis=0)
        # Croux and Rousseeuw's factor takes out the bias of few values.
        width = robust_sd(centre)[0] * count / (count - 0.8)
        return np.where(count >= _PAIRS_FOR_A_WIDTH, width, np.nan)

    def _width(self) -> Estimate:
        if np.isnan(widths := self._widths).all():
            return Estimate.missing("um", "needs three pairs")
        return mean_estimate(widths, "um").clipped(0)

    def _of_pairs(self, pairs: NDArray[np.intp]) -> Self:
        """Some pairs, about the axis that all of them give."""
        tracks = attrs.evolve(self.tracks, position=self.tracks.position[pairs])
        if self.lateral is None:
            return type(self)(tracks, poles=self.poles)
        return type(self)(tracks, self.lateral[pairs], self.poles, self._axis(self.lateral))

    @property
    def _neighbour_distances(self) -> Floats:
        """(pair, other); infinite to itself, and to any whose place or correlation is unknown."""
        distances = np.where(np.isnan(self._distances + self._correlation), np.inf, self._distances)
        np.fill_diagonal(distances, np.inf)
        return distances

    def _correlations_by_nearness(self) -> Floats:
        """Each pair's correlations with the others, (pair, other), the nearest first."""
        distances = self._neighbour_distances
        correlations = np.where(np.isinf(distances), np.nan, self._correlation)
        return np.take_along_axis(correlations, distances.argsort(axis=1), axis=1)

    def _neighbour_correlation(self) -> Estimate:
        """Of each pair with its nearest. The interval leaves out an eighth of the time at a go."""
        distances = self._neighbour_distances
        pairs = np.flatnonzero(np.isfinite(distances).any(axis=1))
        if pairs.size == 0:
            return Estimate.missing("1", NO_DATA)
        nearest = distances.argmin(axis=1)[pairs]

        def without(frames: np.ndarray) -> float:
            correlations = _correlations(np.delete(self._moves, frames, axis=1))
            return mean_over(correlations[pairs, nearest]).item()

        value = mean_over(self._correlation[pairs, nearest]).item()
        seen = np.flatnonzero(~np.isnan(self._moves).all(axis=0))
        left_out = np.array([without(block) for block in np.array_split(seen, _BLOCKS)])
        if np.isnan(left_out).any():
            return Estimate(value, "1", reason=NO_DATA)
        half = float(jackknife_error(left_out, np.ones(_BLOCKS)))
        return Estimate(value, "1", value - half, value + half).clipped(-1.0, 1.0)


def radial_slope(radius: Floats, values: Floats) -> Estimate:
    """The change of the pairs' values with each µm of their radius, by least squares."""
    known = np.isfinite(radius + values)
    if known.sum() < FEWEST_PAIRS or radius[known].std() < 1e-6:
        return Estimate.missing("1/um", "the pairs do not move, or all have one radius")
    radius, values = centred(np.stack([radius[known], values[known]]))
    slope, freedom = float(radius @ values / (radius @ radius)), radius.size - 2
    error = np.sqrt(np.sum((values - slope * radius) ** 2) / freedom / (radius @ radius))
    half = float(special.stdtrit(freedom, 0.975) * error)
    return Estimate(slope, "1/um", slope - half, slope + half)


def middle_of(lateral: Floats) -> Floats:
    """The pairs' mean place in each frame, which follows drift; NaN for under five pairs."""
    centre = lateral.mean(axis=2)
    if np.sum(~np.isnan(centre).all(axis=(1, 2))) < FEWEST_PAIRS:
        return np.full(centre.shape[1:], np.nan)
    path = shared_path(centre)
    return np.asarray(path + mean_over(centre - path, axis=(0, 1))[0])


def _correlations(moves: Floats) -> Floats:
    """(pair, pair), over the frames that both share, and zero for independent pairs.

    Taking out the mean of n pairs gives all a correlation of -1/(n - 1), which is undone here.
    """
    seen, filled = (~np.isnan(moves)).astype(np.float64), zero_gaps(moves)
    squares = filled**2 @ seen.T
    raw = ratio(filled @ filled.T, np.sqrt(squares * squares.T))
    share = ratio(np.count_nonzero(seen.any(axis=0)), seen.sum())
    return np.where(seen @ seen.T >= _FEWEST_MOVES, raw + (1 - raw) * share, np.nan)
