"""Following the sisters through anaphase, while the spindle turns and the tracker goes astray.

Points are (pair, frame, sister, coordinate) in µm, and poles (frame, 2, coordinate).
"""

import attrs
import numpy as np

from kinetochore_abm.analysis.mitosis.anaphase import Anaphase, find_anaphase
from kinetochore_abm.analysis.mitosis.whole_movie import PairName
from kinetochore_abm.analysis.series import Floats, median_over, ratio
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.io.tracks.calibration.movies import Movie
from kinetochore_abm.io.tracks.cleaning.axis import PAIRS_TO_FOLLOW_TURNING, at_true_distance
from kinetochore_abm.io.tracks.cleaning.faults import until_astray


def followed_anaphase(
    movie: Movie, metaphase: int, rightward: Floats
) -> tuple[Anaphase | None, tuple[PairName, ...]]:
    """The anaphase of a mended movie that has so many frames of `metaphase`, and its pairs' names.

    `rightward` is the spindle's rough direction. The axis of each frame is the poles' line, or else
    the mean link of five pairs or more. Fewer keep one axis, and their true distance along it.
    """
    is_swapped = _points_left(movie.points, metaphase, rightward)
    names = _left_names_first(movie, is_swapped)
    if not 0 < metaphase < movie.time.size:
        return None, names
    points = np.where(is_swapped[:, None, None, None], movie.points[:, :, ::-1], movie.points)
    poles = movie.poles
    if poles is not None and _points_left(poles[None], metaphase, rightward)[0]:
        poles = poles[:, ::-1]
    links = points[:, :, 1] - points[:, :, 0]
    origin = np.nanmean(points, axis=(0, 1, 2))
    if (axis := _turning_axis(links, poles)) is None:
        fixed = np.nansum(links, axis=(0, 1))
        position = at_true_distance((points - origin) @ fixed / np.linalg.norm(fixed), points)
        poles = None
    else:
        position = np.einsum("pfsc,fc->pfs", points - origin, axis)
        poles = None if poles is None else np.einsum("fsc,fc->fs", poles - origin, axis)
    tracks = SisterTracks(position, movie.interval, movie.time[0])
    trusted = attrs.evolve(tracks, position=until_astray(tracks, metaphase))
    return find_anaphase(trusted, poles), names


def _left_names_first(movie: Movie, is_swapped: np.ndarray) -> tuple[PairName, ...]:
    names = []
    for pair, swapped in zip(movie.pair_names, is_swapped, strict=True):
        tracks = movie.track_names[pair]
        names.append(PairName(pair, *(reversed(tracks) if swapped else tracks)))
    return tuple(names)


def _points_left(points: Floats, metaphase: int, rightward: Floats) -> np.ndarray:
    """Whether each pair's second sister is the left one, in metaphase if it is seen there."""
    along = (points[:, :, -1] - points[:, :, 0]) @ rightward
    early, whole = (median_over(x, axis=1)[:, 0] for x in (along[:, : max(metaphase, 1)], along))
    return np.asarray(np.where(np.isnan(early), whole, early) < 0)


def _turning_axis(links: Floats, poles: Floats | None) -> Floats | None:
    """The unit vector in each frame, interpolated between the frames that show one."""
    count = np.isfinite(links).all(axis=-1).sum(axis=0)
    axis = np.where(count[:, None] >= PAIRS_TO_FOLLOW_TURNING, np.nansum(links, axis=0), np.nan)
    if poles is not None and np.isfinite(poles).all(axis=(1, 2)).any():
        axis = poles[:, 1] - poles[:, 0]
    known = np.flatnonzero(np.linalg.norm(axis, axis=-1) > 0)
    if known.size == 0:
        return None
    axis = np.column_stack([np.interp(range(len(axis)), known, x) for x in axis[known].T])
    return ratio(axis, np.linalg.norm(axis, axis=-1, keepdims=True))
