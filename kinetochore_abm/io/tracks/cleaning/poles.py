"""Telling spindle poles from sisters: they are the two tracks that enclose the others."""

import attrs
import numpy as np

from kinetochore_abm.analysis.series import Floats, centred, median_over, ratio
from kinetochore_abm.core.results.notes import Note
from kinetochore_abm.io.tracks.calibration.movies import Movie
from kinetochore_abm.io.tracks.wording import option

_FEWEST_FRAMES = 5
# In anaphase kinetochores reach the poles, and are seen a little to either side of them.
_MARGIN = 1.1
_SHARE_INSIDE = 0.9
_LEAST_COSINE = 0.8
_LEAST_RATIO, _LEAST_RATIO_ON_A_LINE = 1.5, 2.0
_MOST_WANDER = 1.25


def outermost(tracks: Floats) -> tuple[int, int]:
    """The two of (track, frame, coordinate) that lie furthest apart, as poles would."""
    places = median_over(tracks, axis=1)[:, 0]
    one = _furthest(places, median_over(places, axis=0))
    other = _furthest(places, places[one])
    return min(one, other), max(one, other)


def _furthest(places: Floats, origin: Floats) -> int:
    return int(np.nan_to_num(np.linalg.norm(places - origin, axis=-1)).argmax())


def are_poles(ends: Floats, pairs: Floats) -> bool:
    """Whether `ends` (frame, 2, coordinate) are the poles of `pairs` (pair, frame, 2, coordinate).

    Both are in µm. Nine in ten of the sisters' places lie in the sphere that has the poles at its
    ends, widened by a tenth. The sisters mostly point within 37° of the poles' line. For a quarter
    of the time or more the poles are 1.5 times as far apart as they.

    With one coordinate they must be twice as far apart, and the SD of their midpoint at most a
    quarter above that of the sisters'.
    """
    pair, frame = np.nonzero(np.isfinite(pairs + ends).all(axis=(2, 3)))
    if np.unique(frame).size < _FEWEST_FRAMES:
        return False
    sisters, poles = pairs[pair, frame], ends[frame]
    spindle, link = poles[:, 1] - poles[:, 0], sisters[:, 1] - sisters[:, 0]
    length, distance = np.linalg.norm(spindle, axis=-1), np.linalg.norm(link, axis=-1)
    from_middle = np.linalg.norm(sisters - poles.mean(axis=1, keepdims=True), axis=-1)
    cosine = np.nan_to_num(ratio(np.abs(np.sum(spindle * link, axis=-1)), length * distance))
    least = _LEAST_RATIO
    if np.count_nonzero(np.ptp(sisters, axis=(0, 1))) < 2:
        # One coordinate cannot show that a wide pair lies beside a narrow one, so more is needed.
        least = _LEAST_RATIO_ON_A_LINE
        if _wander(ends[None]) > _MOST_WANDER * _wander(pairs):
            return False
    return bool(
        np.mean(from_middle < _MARGIN * length[:, None] / 2) >= _SHARE_INSIDE
        and np.median(cosine) > _LEAST_COSINE
        and np.mean(length > least * distance) >= 0.25
    )


def _wander(pairs: Floats) -> float:
    """The SD in time of the pairs' midpoints, along their one coordinate."""
    return float(np.nanstd(centred(pairs.mean(axis=2))))


def with_poles_apart(movie: Movie, named_by_user: bool) -> Movie:
    """The widest pair becomes the poles, if it lies as they do. A named pair is only doubted."""
    if movie.poles is not None:
        return movie
    widest = int(np.nan_to_num(median_over(movie.distance, axis=1)).argmax())
    others = np.delete(movie.points, widest, axis=0)
    if not are_poles(movie.points[widest], others):
        return movie
    names = list(movie.pair_names)
    name = names.pop(widest)
    if named_by_user:
        doubt = (
            f"pair {name} encloses the others, as spindle poles do. If it is the poles, name it "
            f"with {option('poles')} in place of {option('pairs')}."
        )
        movie.notes.append(Note(doubt, "warning", flag="poles_kept"))
        return movie
    movie.notes.append(poles_note(f"the two tracks of pair {name}"))
    return attrs.evolve(movie, pair_names=names, points=others, poles=movie.points[widest])


def poles_note(name: str) -> Note:
    text = (
        f"Took for the spindle poles {name}, which enclose the other tracks. If they are sisters, "
        f"name each pair's tracks with {option('pairs', ['A,B'])}."
    )
    return Note(text, flag="poles")
