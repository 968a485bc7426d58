"""What a whole cell shows beyond its pairs' own features: its plate and its anaphase.

The poles are not used. A cell that lacks one of these features is fitted to the others.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from kinetochore_abm.analysis import track_features
from kinetochore_abm.analysis.mitosis.anaphase import Anaphase
from kinetochore_abm.analysis.mitosis.plate import Plate, radial_slope
from kinetochore_abm.analysis.mitosis.whole_movie import WholeMovie
from kinetochore_abm.analysis.series import (
    Floats,
    logarithm,
    mean_over,
    median_over,
    robust_sd,
)

_NEIGHBOURS = {"neighbour_correlation": slice(1), "next_neighbour_correlation": slice(1, 4)}
_DISTANCE_TIMES, _WIDTH_TIMES = (0, 30, 60, 120, 180), (60, 120)  # s after the onset
_PAIRS_FOR_A_SPREAD = 3


def cell_units(time_scale: float) -> dict[str, str]:
    """The name and the unit of each of `cell_features`."""
    return {
        "plate_width": "um",
        **dict.fromkeys(_NEIGHBOURS, "1"),
        **{f"radial_slope_of_{name}": "1/um" for name in _radial_names(time_scale)},
        **{f"anaphase_distance_{time}s": "um" for time in _DISTANCE_TIMES},
        **{f"anaphase_width_{time}s": "um" for time in _WIDTH_TIMES},
        "anaphase_asynchrony": "s",
    }


def cell_features(movies: Sequence[WholeMovie], time_scale: float) -> Floats:
    """The means over these cells, each weighted by its pairs; NaN for what none of them shows.

    - `plate_width` and `neighbour_correlation` are those of `analyze`.
      `next_neighbour_correlation` is with the second to the fourth nearest pair.
    - A radial slope is the change of a pair's feature with each µm of its radius. For a length it
      is the relative change.
    - `anaphase_distance` is the median distance between sisters at a time after the onset, and
      `anaphase_width` the robust SD of one side's kinetochores. Both need half of the pairs.
    - `anaphase_asynchrony` is the robust SD of the pairs' onsets.
    """
    found = np.full((len(movies), len(cell_units(time_scale))), np.nan)
    for row, movie in zip(found, movies, strict=True):
        values = list(_of_plate(movie.plate, time_scale))
        if movie.anaphase:
            values += _of_anaphase(movie.anaphase, list(movie.kept))
        row[: len(values)] = values
    by_pair = found.repeat([len(movie.kept) for movie in movies], axis=0)
    return np.asarray(mean_over(by_pair, axis=0)[0])


def _radial_names(time_scale: float) -> list[str]:
    """The pairs' features whose change from the plate's centre to its edge is taken.

    Between them they tell slower motion from a shorter period and from a lost oscillation.
    """
    short, medium, long = (f"{seconds * time_scale:g}s" for seconds in (8, 30, 90))
    return [
        f"centre_move_{short}",
        f"centre_move_{medium}",
        f"centre_move_{long}",
        f"separation_move_{short}",
        f"separation_move_{medium}",
        "mean_separation",
        "step_skewness",
        "centre_step_kurtosis",
        f"speed_separation_{short}_after",
    ]


def _of_plate(plate: Plate, time_scale: float) -> Iterator[float]:
    yield mean_over(plate._widths).item()
    correlations = plate._correlations_by_nearness()
    yield from (mean_over(correlations[:, ranks]).item() for ranks in _NEIGHBOURS.values())
    features, radius = track_features(plate.tracks, time_scale), plate.radius
    for name in _radial_names(time_scale):
        if name not in features.names:  # One side has no separation.
            yield np.nan
            continue
        index = features.names.index(name)
        values = features.by_pair[:, index]
        slope = radial_slope(radius, logarithm(values) if features.units[index] == "um" else values)
        yield np.nan if slope.value is None else slope.value


def _of_anaphase(anaphase: Anaphase, pairs: list[int]) -> Iterator[float]:
    onsets = anaphase.pair_onset[pairs]
    onsets = onsets[np.isfinite(onsets)]
    if 2 * onsets.size <= len(pairs):
        return
    position, time = anaphase.tracks.position[pairs], anaphase.tracks.time - np.median(onsets)
    distance = position[:, :, 1] - position[:, :, 0]
    is_seen = 2 * np.sum(~np.isnan(distance), axis=0) >= len(pairs)

    def at(times: Sequence[int], series: Floats) -> list[float]:
        if not is_seen.any():
            return [np.nan] * len(times)
        return list(np.interp(times, time[is_seen], series[is_seen], left=np.nan, right=np.nan))

    yield from at(_DISTANCE_TIMES, median_over(distance, axis=0)[0])
    if onsets.size >= _PAIRS_FOR_A_SPREAD:
        yield from at(_WIDTH_TIMES, robust_sd(position)[0].mean(axis=1))
        yield robust_sd(onsets).item()
