"""Tracks as a fit's target: their plain features, and runs that are observed as they were."""

import hashlib
import math
from collections.abc import Sequence
from itertools import compress, pairwise

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import special

from kinetochore_abm.analysis import summarize, track_features
from kinetochore_abm.analysis.features import Features, sd_pseudo_values
from kinetochore_abm.analysis.mitosis.whole_movie import WholeMovie
from kinetochore_abm.analysis.oscillation import recurrence
from kinetochore_abm.analysis.series import Floats, logarithm
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.datasets.simulated_movies import simulated_movie
from kinetochore_abm.fitting.observation.cell_features import cell_features, cell_units
from kinetochore_abm.fitting.observation.distance_ceiling import CEILING_NOTE, describe_ceiling
from kinetochore_abm.fitting.observation.model_run import depends_on_time, joined, run_cells
from kinetochore_abm.fitting.observation.observation_model import (
    Frames,
    ObservationModel,
    TrackingError,
)
from kinetochore_abm.fitting.observation.observed_cell import ObservedCell
from kinetochore_abm.fitting.runs.target import Target
from kinetochore_abm.scenario import Scenario

_SUITED_PERIOD, _SUITED_INTERVAL, _LONGEST_LAG = 90.0, 2.0, 130.0  # s, for a time scale of 1
# A run has no more pairs, nor pairs times frames, than a large cell, unless that leaves too few.
_MOST_PAIRS, _MOST_PAIR_FRAMES, _FEWEST_RUN_PAIRS = 50, 12_000, 8
_FEWEST_PAIRS_FOR_SD = 5
_LONGEST_MEMORY = 0.8
# Cells are observed alike if no setting differs by more than this share.
_ALIKE = 0.02
_SUBSET_STREAM = 4
_LITTLE_TIME = 60.0  # s


class TrackTarget(Target):
    """The pairs' features that every cell has, for any of these `scenarios` to match.

    If all of those are whole cells, the plate's and anaphase's features follow, as far as they
    and any of the cells have them. The three numbers of the tracking error are nuisances.

    The features' lags follow the period, by factors of two. A run is one cell of at most 50 pairs,
    so pooling more narrows no interval.
    """

    def __init__(self, cells: Sequence[ObservedCell], scenarios: Sequence[Scenario]) -> None:
        tracks = [cell.tracks for cell in cells]
        self._frames = [cell.observation.frames for cell in cells]
        self._coordinates = [_lateral_coordinates(cell) for cell in cells]
        self._errors = _error_bounds([cell.observation for cell in cells])
        self._time_scale = _time_scale(tracks)
        if self._time_scale != 1 and not all(map(_is_regular, tracks)):
            self.lag_factor = self._time_scale
        found = [self._features(_on_one_axis(cell)) for cell in cells]
        measured = [_is_measured(*each) for each in zip(found, cells, strict=True)]
        self._kept = np.all(measured, axis=0)
        units = dict(compress(zip(found[0].names, found[0].units, strict=True), self._kept))
        if not any("_move_" in name for name in units):
            whose = "The tracks" if len(cells) == 1 else "The tracks of some cell"
            raise InputError(f"{whose} do not move, so there is nothing to fit.")
        self._kept_of_cell = self._shared_cell_features(cells, scenarios)
        of_cell = dict(compress(cell_units(self._time_scale).items(), self._kept_of_cell))
        self.cell_names = tuple(of_cell)
        self.names, self.units = zip(*(units | of_cell).items(), strict=True)
        self.values = np.array([self.features_of(cell) for cell in cells])
        self.variance, self.nuisances = np.zeros(len(self.names)), len(TrackingError._fields)
        self.sizes = np.array([_run_pairs(frames) for frames in self._frames], dtype=float)
        self.known = _differences(self._frames, any(map(depends_on_time, scenarios)))
        self.fingerprint = _fingerprint(tracks)
        heights = np.concatenate([frames.ceilings for frames in self._frames])
        self.ceiling = describe_ceiling(heights)
        if self.ceiling:
            self.notes += (CEILING_NOTE.format(self.ceiling),)
        if any(_run_pairs(frames) < len(frames.seen) for frames in self._frames):
            self.notes += (
                "A run has fewer pairs than the data, so the intervals are those of one large "
                "cell. To use more, fit each cell on its own.",
            )

    def features_of(self, cell: ObservedCell) -> Floats:
        return self._chosen_features(_on_one_axis(cell), cell.movies)

    def measure(self, scenario: Scenario, seed: int, cell: int, nuisance: Floats) -> Floats:
        return self._chosen_features(*self._observed(scenario, seed, cell, nuisance))

    def _chosen_features(self, tracks: SisterTracks, movies: Sequence[WholeMovie]) -> Floats:
        values = self._features(tracks).values[self._kept]
        if not self.cell_names:
            return np.asarray(values)
        return np.append(values, cell_features(movies, self._time_scale)[self._kept_of_cell])

    def _observed(
        self, scenario: Scenario, seed: int, cell: int, nuisance: Floats
    ) -> tuple[SisterTracks, list[WholeMovie]]:
        frames, (low, high) = self._frames[cell], self._errors
        order = np.random.default_rng([seed, _SUBSET_STREAM]).permutation(len(frames.seen))
        some = frames.of_pairs(order[: _run_pairs(frames)])
        error = TrackingError(*(low + nuisance * (high - low)))
        if not scenario.spindle.chromosomes:
            return some.tracked(some.simulated(scenario, seed), error, seed), []
        cells = run_cells(scenario, seed, some.movie, len(some.seen))
        tracks = some.tracked(some.with_gaps(joined([x.arrays for x in cells])), error, seed)
        ends = np.cumsum([len(x.places) for x in cells])
        movies = []
        for one, position in zip(cells, np.split(tracks.position, ends[:-1]), strict=True):
            places = one.places[:, : self._coordinates[cell]]
            own = attrs.evolve(tracks, position=position)
            movies.append(simulated_movie(own, places, one.anaphase, None))
        return tracks, movies

    def _shared_cell_features(
        self, cells: Sequence[ObservedCell], scenarios: Sequence[Scenario]
    ) -> NDArray[np.bool_]:
        """Which of `cell_features` some cell has, and a trial run of each scenario too."""
        if not (scenarios and all(scenario.spindle.chromosomes for scenario in scenarios)):
            return np.zeros(len(cell_units(self._time_scale)), dtype=bool)
        data = [cell_features(cell.movies, self._time_scale) for cell in cells]
        shared = np.asarray(np.isfinite(data).any(axis=0))
        largest = int(np.argmax([frames.pair_frames for frames in self._frames]))
        for scenario in scenarios:
            tracks, movies = self._observed(scenario, 0, largest, nuisance=np.full(3, 0.5))
            shared &= np.isfinite(cell_features(movies, self._time_scale))
            unseen = np.isnan(tracks.position).all(axis=(0, 2))
            if (lacking := unseen.argmin() * tracks.interval) > _LITTLE_TIME:
                self.notes += (
                    f"After its warm-up, {scenario.name} has {lacking:.0f} s less of metaphase "
                    "than the longest tracks, so its runs begin with a gap. Delay its anaphase.",
                )
        return shared

    def transformed(self, features: Floats) -> Floats:
        # A mean separation may lie near zero, and sisters may cross.
        has_scale = [
            (unit == "um" or "kurtosis" in name) and name != "mean_separation"
            for name, unit in zip(self.names, self.units, strict=True)
        ]
        values = np.where(has_scale, logarithm(features), features)
        # Moves at neighbouring lags rise and fall together, so each is taken against the last.
        for moves in self._series_of_moves():
            values[:, moves[1:]] = np.diff(values[:, moves], axis=1)
        return values

    @property
    def transformed_names(self) -> list[str]:
        names = list(self.names)
        for moves in self._series_of_moves():
            for shorter, longer in pairwise(moves):
                names[longer] += f" / {self.names[shorter].rpartition('_')[2]}"
        return names

    def _series_of_moves(self) -> list[NDArray[np.intp]]:
        series = [name.rpartition("_")[0] for name in self.names]
        return [np.flatnonzero(np.equal(series, x)) for x in ("centre_move", "separation_move")]

    def _features(self, tracks: SisterTracks) -> Features:
        """`track_features`, and how much the pairs differ in their speed and their breathing."""
        found = track_features(tracks, self._time_scale)
        moves = [name for name in found.names if name.endswith(f"move_{12 * self._time_scale:g}s")]
        logs = logarithm(found.by_pair[:, [found.names.index(name) for name in moves]])
        return Features(
            (*found.names, *(f"{name}_relative_sd" for name in moves)),
            (*found.units, *["1"] * len(moves)),
            np.column_stack([found.by_pair, *map(sd_pseudo_values, logs.T)]),
        )


def _time_scale(cells: Sequence[SisterTracks]) -> float:
    """The power of two that suits the features' lags to the period, the frames and the length."""
    periods = [x for tracks in cells if (x := summarize(tracks, quick=True)["period"].value)]
    scale = float(np.median(periods)) / _SUITED_PERIOD if periods else 1.0
    scale = min(scale, min(x.frames * x.interval for x in cells) / _LONGEST_LAG)
    scale = max(scale, max(tracks.interval for tracks in cells) / _SUITED_INTERVAL / 2)
    return float(2.0 ** round(math.log2(scale)))


def _is_regular(tracks: SisterTracks) -> bool:
    """Whether its period is one that every release finds.

    An irregular one was missed by earlier releases, whose saved runs then have other lags.
    """
    return any(found.is_significant for found in recurrence.search(tracks.position))


def _on_one_axis(cell: ObservedCell) -> SisterTracks:
    """Pooled cells, each about its own mean, since each movie has its own zero."""
    parts = np.split(cell.tracks.position, np.cumsum(cell.pairs)[:-1])
    return attrs.evolve(cell.tracks, position=np.concatenate([x - np.nanmean(x) for x in parts]))


def _lateral_coordinates(cell: ObservedCell) -> int:
    """One if the tracks have a y and no z, so that runs are seen in that projection too."""
    plates = (movie.plate for movie in cell.movies)
    return max((x.lateral.shape[-1] for x in plates if x.lateral is not None), default=2)


def _is_measured(features: Features, cell: ObservedCell) -> list[bool]:
    """Whether most pairs have each feature, and it tells something of its own."""
    shares = np.isfinite(features.by_pair).mean(axis=0)
    measured = []
    for name, value, share in zip(features.names, features.values, shares, strict=True):
        if name.endswith("_sd"):
            among = min(cell.pairs) if name == "mean_centre_sd" else sum(cell.pairs)
            tells = among >= _FEWEST_PAIRS_FOR_SD and value > 1e-9
        elif "_move_" in name:  # A lag well below a frame only repeats the next.
            lag = float(name.rpartition("_")[2].removesuffix("s"))
            tells = lag > 0.6 * cell.tracks.interval and value > 1e-9
        else:
            tells = True
        measured.append(bool(tells and share >= 0.5))
    return measured


def _run_pairs(frames: Frames) -> int:
    pairs, length, _ = frames.seen.shape
    return min(pairs, _MOST_PAIRS, max(_MOST_PAIR_FRAMES // length, _FEWEST_RUN_PAIRS))


def _error_bounds(observed: Sequence[ObservationModel]) -> Floats:
    """The least and the most `TrackingError` that any of the cells can have, with a margin."""
    own, whole = np.sqrt(np.maximum([x.apparent for x in observed], 0)).max(axis=0)
    noise, jitters = observed[0].noise, [x.jitter for x in observed]
    unmeasured = 1.5 * whole if noise is None else 0.0
    least = 0.3 * min(x or 0.0 for x in jitters)
    most = max(unmeasured if x is None else 2 * x for x in jitters)
    separate = (0.0, 1.5 * max(own, whole / 2)) if noise is None else (noise, noise)
    return np.array([separate, (least, most), (0.0, _LONGEST_MEMORY)]).T


def _differences(cells: Sequence[Frames], timed: bool) -> Floats:
    """Each cell's track length, frame interval, start and ceiling, if they differ, from 0 to 1."""
    rows = []
    for frames in cells:
        start = abs(frames.movie.start) if timed else 0.0  # Only a timed model shows it.
        rows.append((frames.pair_frames / len(frames.seen), frames.movie.interval, 1 + start))
    # The per cent of a Gaussian that a cell's ceiling would blank.
    blanked = [100 * special.ndtr(-x.ceilings).mean() for x in cells]
    logs = np.column_stack([np.log(rows), np.log1p(blanked)])
    logs = logs[:, np.ptp(logs, axis=0) > _ALIKE]
    return np.asarray((logs - logs.min(axis=0)) / np.ptp(logs, axis=0))


def _fingerprint(cells: Sequence[SisterTracks]) -> str:
    checksum = hashlib.sha256()
    for tracks in cells:
        checksum.update(repr((tracks.position.shape, tracks.interval, tracks.start)).encode())
        checksum.update(tracks.position.tobytes())
    return checksum.hexdigest()
